# Nothing flows.
domain: { x: [0, 2], y: [0, 1], cells: [20, 10] }
define:
  q: -0.01 * (grad(h) + [0, 0.025 * c])
  J: -1e-8 * grad(c)
fields:
  h: { equation: div(q) = 0, initial: 0 }
  c: { equation: dt(0.35 * c) + div(c * q + J) = 0, initial: (1 - tanh((y - 0.5) / 0.05)) / 2 }
boundary:
  - { side: all, h: normal(q) = 0, c: normal(J) = 0 }
solve: { until: 20000, refine: [{ where: x < 0.7, level: 3 }] }
output: { integrals: { speed: norm(q), salt: c }, probes: { a: [0.3, 0.55], b: [1.7, 0.55] } }
