# A thin layer, by resistances in series.
domain: { x: [0, 1], cells: 20 }
parameters: { d: 0.005, hc: 1000 }
define: { k: "if(abs(x - 0.5) < d / 2, hc * d, 200)" }
fields:
  T: { equation: div(k * grad(T)) = 0 }
boundary:
  - { side: left, T: T = 0 }
  - { side: right, T: k * dx(T) = 1000 }
solve: { until: steady }
output: { probes: { e: [1] } }
