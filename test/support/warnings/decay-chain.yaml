# Three species, against the closed form.
domain: { x: [0, 400], cells: 40 }
parameters: { v: 0.4, D: 4, k1: 0.01, k2: 0.005, k3: 0.002 }
fields:
  a: { equation: "dt(a) + div(upwind([v], a) - D * grad(a)) = -k1 * a", initial: 0 }
  b: { equation: "dt(b) + div(upwind([v], b) - D * grad(b)) = k1 * a - k2 * b", initial: 0 }
  c: { equation: "dt(c) + div(upwind([v], c) - D * grad(c)) = k2 * b - k3 * c", initial: 0 }
boundary:
  - { side: left, a: a = 1, b: b = 0, c: c = 0 }
  - { side: right, a: dn(a) = 0, b: dn(b) = 0, c: dn(c) = 0 }
solve: { until: steady }
output:
  probes: { m: [100] }
