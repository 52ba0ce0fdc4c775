title: Oblique Burgers front
domain: { x: [0, 1], y: [0, 0.25], cells: [8, 2] }
parameters: { nu: 0.05 }
fields:
  u:
    equation: dt(u) + div([u^2 / 2, u^2 / 2]) = nu * laplace(u)
    exact: 0.5 - 0.5 * tanh((x + y - 0.3 - t) / (4 * nu))
boundary:
  - { side: all, u: u = exact(u) }
solve: { until: 0.5, levels: 2, spaceTolerance: 0.05 }
output:
  times: [0.05, 0.25]
  probes: { middle: [0.5, 0.125] }
  fronts: { half: u = 0.5 }
