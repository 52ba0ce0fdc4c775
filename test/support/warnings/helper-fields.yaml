# Against the closed form, log 2.
domain: { x: [-1, 1], cells: 40 }
parameters: { lam: 4 }
fields:
  u: { equation: dt(u) = laplace(u) + lam * exp(-u) / I^2, initial: 0 }
  c: { equation: dxx(c) = dx(exp(-u)), initial: x + 1 }
  I: { equation: dxx(I) = 0, initial: 2 }
boundary:
  - { side: left, u: u = 0, c: c = 0, I: dn(I) = 0 }
  - { side: right, u: u = 0, c: dx(c) = exp(-u), I: I = c }
solve: { until: steady }
output: { probes: { m: [0] } }
