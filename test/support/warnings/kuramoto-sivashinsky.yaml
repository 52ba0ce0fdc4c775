# Against a spectral code.
domain: { x: [0, 32*pi], cells: 2048, periodic: [x] }
fields:
  u: { equation: dt(u) = -dx(u^2/2) - w - dxx(w), initial: cos(x/16) * (1 + sin(x/16)) }
  w: { equation: w = dxx(u) }
solve: { until: 30, levels: 1, timeTolerance: 1e-6 }
output: { integrals: { e: u^2 }, probes: { a: [8*pi+2] } }
