title: Combustion hot spot
description: >
  A one-step reaction warms a square, ignites at the insulated corner and
  sends a thin flame to the cold walls (Adjerid and Flaherty; Trompert and Verwer 1991).

domain:
  x: [0, 1]
  y: [0, 1]
  cells: [20, 20]

parameters:
  d: 0.1 # diffusion
  alpha: 1 # heat release
  delta: 20 # activation energy
  R: 5 # reaction rate

define:
  damkohler: R * exp(delta) / (alpha * delta)

fields:
  u:
    equation: dt(u) = d * laplace(u) + damkohler * (1 + alpha - u) * exp(-delta / u)
    initial: 1
    scale: 2

boundary:
  - side: [left, bottom]
    u: dn(u) = 0
  - side: [right, top]
    u: u = 1

solve:
  until: 0.35
  method: rkc
  levels: 4
  timeTolerance: 1e-6

output:
  times: [0.23, 0.245, 0.25, 0.255]
  probes:
    corner: [0, 0]
  integrals:
    heat: u - 1
  events:
    ignition: { when: u > 1.5, at: [0, 0] }
