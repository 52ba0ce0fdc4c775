# A linear solution must be exact.
domain: { x: [0, 1], y: [0, 1], cells: 8, remove: { step: { x: [0, 0.5], y: [0.5, 1] } } }
parameters: { k: 1 }
zones: [{ where: y > 0.5, k: 100 }]
fields:
  u: { equation: div(k * grad(u)) = 0, exact: x }
boundary:
  - { side: all, u: "dn(u) = normal([1, 0])" }
  - { side: right, u: u = 1 }
solve: { until: 1, levels: 6 }
