# Seawater has c = 1, and MODFLOW 6 stays below 1.0001.
domain: { x: [0, 53], y: [0, 26], cells: [26, 13] }
parameters: { K: 1050 * 100 / 86400, n: 0.385, aL: 0.1, aT: 0.01, e: 0.026, hf: 26.7 }
define:
  q: -K * (grad(h) + [0, e * c])
  v: norm(q)
  J: -(aT * v * grad(c) + (aL - aT) * q * dot(q, grad(c)) / v)
fields:
  h: { equation: div(q) = 0, initial: 26, scale: 1 }
  c: { equation: "dt(n * c) + div(upwind(q, c) + J) = 0", initial: 0, scale: 1 }
boundary:
  - { side: all, h: normal(q) = 0, c: normal(J) = 0 }
  - { side: right, h: h = hf, c: c = 0 }
  - side: left
    h: h = 25.5 + e * (25.5 - y)
    c: if(normal(q) < 0, c = 1, dn(c) = 0)
solve: { until: 6000, levels: 3 }
output:
  fronts: { wedge: c = 0.5 }
  integrals: { salt: c }
