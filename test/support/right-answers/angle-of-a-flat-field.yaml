# A dendrite as PFHub 3 defines it. The slope of atan2(0, 0) is needed where the field is flat.
domain: { x: [0, 960], y: [0, 960], cells: 30 }
parameters: { eps: 0.05, D: 10, lam: D / 0.6267 }
define:
  th: atan2(dy(phi), dx(phi))
  a: 1 + eps * cos(4 * th)
  ap: -4 * eps * sin(4 * th)
fields:
  phi:
    equation: a^2 * dt(phi) = (phi - lam * U * (1 - phi^2)) * (1 - phi^2) + div(a^2 * grad(phi) + a * ap * [-dy(phi), dx(phi)])
    initial: -tanh((sqrt(x^2 + y^2) - 8) / sqrt(2))
  U:
    equation: dt(U) = D * laplace(U) + dt(phi) / 2
    initial: -0.3
boundary:
  - { side: all, phi: dn(phi) = 0, U: dn(U) = 0 }
solve: { until: 25, levels: 7 }
output:
  every: 25
  fronts: { f: phi = 0 }
  integrals: { solid: (phi + 1) / 2, H: U + 0.3 - (phi + 1) / 2 }
