# Dwyer and Sanders, converged; the speed is by shooting.
domain: { x: [0, 1], cells: 20 }
define: { w: 3.52e6 * rho * exp(-4 / T) }
fields:
  rho: { equation: dt(rho) = laplace(rho) - w, initial: 1 }
  T: { equation: dt(T) = laplace(T) + w, initial: 0.2 }
boundary:
  - { side: all, rho: dn(rho) = 0, T: dn(T) = 0 }
  - { side: right, T: "T = min(1.2, 0.2 + t / 2e-4)" }
solve: { until: 0.006, levels: 7, spaceTolerance: 0.001, timeTolerance: 1e-5 }
output:
  times: [0.003, 0.006]
  fronts: { flame: rho = 0.5 }
