title: Chemotaxis
description: >
  Bacteria swim up the gradient of a signal that they give off, and gather in spots (Keller and Segel, with logistic
  growth). Their density must stay positive.

domain:
  x: [0, 5]
  y: [0, 5]
  cells: [24, 24]

parameters:
  D: 0.25    # diffusion of the bacteria
  chi: 5     # their sensitivity
  r: 1       # their growth rate

fields:
  u:
    equation: dt(u) + div(upwind(chi * grad(v), u) - D * grad(u)) = r * u * (1 - u)
    initial: 1 + 0.01 * cos(0.6 * pi * x) * cos(0.4 * pi * y)
    scale: 10
  v:
    equation: dt(v) = div(grad(v)) + u - v
    initial: 1
    scale: 1

boundary:
  - { side: all, u: dn(u) = 0, v: dn(v) = 0 }

solve:
  until: 6
  method: splitting
  levels: 3
  spaceTolerance: 0.002
  maxStep: 0.02   # the first ripple is no larger than the tolerance, which therefore does not see it

output:
  every: 1
  probes:
    corner: [0, 0]
  integrals:
    cells: u
  fronts:
    spots: u = 2
