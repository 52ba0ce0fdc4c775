# Layered brine at rest, with a well that never pumps; only diffusion acts.
domain: { x: [0, 400], y: [0, 100], cells: [20, 10] }
parameters: { K: 20, n: 0.25, aL: 5, aT: 0.5, e: 0.2, Dm: 1e-4 }
define:
  q: -K * (grad(h) + [0, e * c])
  v: sqrt(dot(q, q) + 1e-20)
  J: -((n * Dm + aT * v) * grad(c) + (aL - aT) * q * dot(q, grad(c)) / v)
fields:
  h: { equation: "div(q) = if(t > 4000, -10, 0) * point([200, 60])", initial: 0, scale: 10 }
  c: { equation: "dt(n * c) + div(upwind(q, c) + J) = 0", initial: (1 - tanh((y - 40) / 20)) / 2, scale: 1 }
boundary:
  - { side: all, h: normal(q) = 0, c: normal(J) = 0 }
solve: { until: 3650, levels: 3, spaceTolerance: 0.2 }
output:
  times: [1]
  probes: { up: [200, 70], side: [20, 70] }
  integrals: { meanq: norm(q) / 40000 }
