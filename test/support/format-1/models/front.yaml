title: Burgers front
domain: { x: [0, 1], cells: 10 }
parameters: { nu: 0.02 }
fields:
  u:
    equation: dt(u) + div([u^2 / 2]) = nu * laplace(u)
    exact: 0.5 - 0.5 * tanh((x - 0.3 - 0.5 * t) / (4 * nu))
boundary:
  - { side: all, u: u = exact(u) }
solve: { until: 0.8, levels: 3, spaceTolerance: 0.02 }
output:
  times: [0.1, 0.4]
  probes: { middle: 0.5 }
  integrals: { mass: u }
  events: { arrival: { when: u > 0.5, at: 0.6 } }
