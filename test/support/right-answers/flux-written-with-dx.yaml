# A closed box keeps its mass of 1.
domain: { x: [-2.2, 2.2], cells: 88 }
fields:
  p: { equation: dt(p) + dx((0.3 * x - 0.5 * x^3) * p) = 0.125 * dxx(p), initial: 1 / 4.4 }
boundary:
  - { side: all, p: (0.3 * x - 0.5 * x^3) * p - 0.125 * dx(p) = 0 }
solve: { until: steady }
output: { integrals: { m: p }, probes: { o: [0] } }
