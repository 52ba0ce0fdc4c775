# Problem 2 of MT3DMS, against 400 uniform cells.
domain: { x: [0, 16], cells: 25 }
parameters: { n: 0.37, rb: 1.587, v: 0.1, aL: 1, c0: 0.05, Kf: 0.3, a: 0.7, Kl: 100, Sm: 0.003, Kd: 0.933, beta: 0.01 }
define:
  q: [n * v]
  cin: if(t < 160, c0, 0)
  Jf: -n * aL * v * grad(f)
  Jl: -n * aL * v * grad(l)
  Jk: -n * aL * v * grad(k)
fields:
  f: { equation: dt(n * f + rb * Kf * sign(f) * abs(f)^a) + div(q * f + Jf) = 0, initial: 0, scale: 0.05 }
  l: { equation: dt(n * l + rb * Kl * Sm * l / (1 + Kl * l)) + div(q * l + Jl) = 0, initial: 0, scale: 0.05 }
  k: { equation: dt(n * k + rb * s) + div(q * k + Jk) = 0, initial: 0, scale: 0.05 }
  s: { equation: rb * dt(s) = beta * (k - s / Kd), initial: 0, scale: 0.05 }
boundary:
  - side: left
    f: normal(q * f + Jf) = -n * v * cin
    l: normal(q * l + Jl) = -n * v * cin
    k: normal(q * k + Jk) = -n * v * cin
  - { side: right, f: dn(f) = 0, l: dn(l) = 0, k: dn(k) = 0 }
solve: { until: 1500 }
output:
  times: [100, 200, 300, 500, 800]
  probes: { mid: [8] }
