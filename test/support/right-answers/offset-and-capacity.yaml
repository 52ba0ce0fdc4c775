# A capacity that varies, and a large offset. The values in the test are from 320 uniform cells.
domain: { x: [0, 1], cells: 10 }
parameters: { T0: 300 }
fields:
  u:
    equation: (1 + 4 * x^2) * dt(u) = div(0.1 * grad(u))
    initial: T0 + cos(pi * x)
boundary:
  - { side: all, u: dn(u) = 0 }
solve: { until: 2, levels: 4 }
output: { probes: { left: [0], mid: [0.5] } }
