# Robertson's reactions with their conservation law.
domain: { x: [0, 1], cells: 2 }
fields:
  a: { equation: dt(a) = -0.04 * a + 1e4 * b * c, initial: 1 }
  b: { equation: dt(b) = 0.04 * a - 1e4 * b * c - 3e7 * b^2, initial: 0 }
  c: { equation: a + b + c = 1 }
solve: { until: 40, timeTolerance: 1e-6 }
