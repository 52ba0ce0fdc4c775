# A 2 m clay, thinner than the finest cells: 2000 / (2 / 1e-3 + 98 / 20).
domain: { x: [0, 2000], y: [0, 100], cells: [40, 10] }
parameters: { K: 20, th: 2 }
zones:
  - { where: "abs(y - 40 - 0.01 * x) < th / 2", K: 1e-3 }
define: { q: -K * grad(h) }
fields:
  h: { equation: div(q) = 0, initial: 0 }
boundary:
  - { side: all, h: normal(q) = 0 }
  - { side: top, h: h = 1 }
  - { side: bottom, h: h = 0 }
solve: { until: steady }
