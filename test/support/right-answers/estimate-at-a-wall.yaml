# A condition that replaces the equation, under an explicit method.
domain: { x: [0, 1], cells: 40 }
fields:
  u: { equation: dt(u) = laplace(u), exact: exp(-9 * t) * sin(3 * x) }
boundary:
  - { side: left, u: "if(t < 0.01, u = 0, dx(u) = 3 * exp(-9 * t))" }
  - { side: right, u: u = exact(u) }
solve: { until: 0.1, levels: 1, method: rkc, timeTolerance: 1e-7, estimateError: true }
