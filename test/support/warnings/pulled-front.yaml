# A front that its leading edge pulls; the position is extrapolated from fine uniform grids.
domain: { x: [0, 400], cells: 100 }
fields:
  u: { equation: dt(u) = laplace(u) + u * (1 - u), initial: 1 / (1 + exp(2 * (x - 10))) }
boundary:
  - { side: all, u: dn(u) = 0 }
solve: { until: 100, levels: 8 }
output:
  every: 25
  fronts: { f: u = 0.5 }
