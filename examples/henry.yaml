title: Henry's seawater intrusion
description: Fresh water flows to the sea over a wedge of salt water, run to its steady state. SI units.

domain:
  x: [0, 2]
  y: [0, 1]
  cells: [20, 10]

parameters:
  K: 0.01 # hydraulic conductivity
  n: 0.35 # porosity
  nD: 6.6e-6 # porosity times diffusion
  Q: 6.6e-5 # fresh inflow
  excess: 0.025 # relative density excess of seawater

define:
  q: -K * (grad(h) + [0, excess * c])
  J: -nD * grad(c)

fields:
  h:
    equation: div(q) = 0
    initial: 1
    scale: 0.025
  c:
    equation: dt(n * c) + div(c * q + J) = 0
    initial: 0
    scale: 1

boundary:
  - side: [bottom, top]
    h: normal(q) = 0
    c: normal(J) = 0
  - side: left
    h: normal(q) = -Q
    c: c = 0
  - side: right
    h: h = 1 + excess * (1 - y)
    c: c = 1

solve:
  until: 86400
  method: bdf2
  levels: 3
  spaceTolerance: 0.02

output:
  probes:
    a: [1.2, 0]
    b: [1.4, 0]
    c: [1.6, 0]
    d: [1.8, 0.5]
  integrals:
    salt: c
