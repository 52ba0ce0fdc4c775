# A linear solution must be exact.
domain: { x: [0, 1], y: [0, 1], cells: 32, coordinates: axisymmetric }
fields:
  u: { equation: div(grad(u)) = 0, exact: y }
boundary:
  - { side: all, u: u = y }
solve:
  until: 1
  levels: 2
  refine: [{ where: y < 0.3, level: 2 }]
