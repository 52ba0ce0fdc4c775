# A source far narrower than a cell; the heat is its integral.
domain: { x: [-20e-6, 20e-6], y: [-400e-6, 400e-6], cells: [10, 200] }
parameters: { w: 0.2e-6, a: 1e-6 }
fields:
  T: { equation: dt(T) = a * laplace(T) + 1e7 * exp(-2 * (x^2 + y^2) / w^2), initial: 0 }
boundary:
  - { side: all, T: dn(T) = 0 }
solve: { until: 1e-6 }
output: { probes: { o: [0, 0] }, integrals: { heat: T } }
