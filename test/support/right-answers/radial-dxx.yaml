# The value in the test is from 400 uniform cells.
domain: { x: [1, 2], cells: 80, coordinates: axisymmetric }
fields:
  u: { equation: dt(u) = dxx(u) + dx(u) / x, initial: sin(pi * (x - 1)) }
boundary:
  - { side: all, u: u = 0 }
solve:
  until: 0.1
  levels: 2
  coupling: conservative
  refine: [{ where: x < 1.3, level: 2 }]
output: { probes: { mid: [1.5] } }
