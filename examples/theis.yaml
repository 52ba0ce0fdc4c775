title: A pumping test
description: >
  A well pumps a confined aquifer at a constant rate for a day. The drawdown s follows
  Theis's solution until the cone reaches the outer boundary. Metres and days.

domain:
  x: [0, 4000] # the distance from the well
  cells: 100
  coordinates: axisymmetric

parameters:
  T: 200 # transmissivity
  S: 1e-3 # storativity
  Q: 1000 # pumping rate

fields:
  s:
    equation: dt(S * s) = div(T * grad(s)) + Q * point([0])
    initial: 0
    scale: 1

boundary:
  - { side: right, s: s = 0 }

solve:
  until: 1
  levels: 6
  spaceTolerance: 0.002

output:
  times: [0.01, 0.1]
  probes:
    near: [10]
    middle: [30]
    far: [100]
