# Ignition after a long induction, at 1.8085e10 by quadrature.
domain: { x: [0, 0.1], cells: 20 }
parameters: { A: 1e9, Ta: 15000, Q: 1800, D: 2e-5, T0: 300 }
define: { w: A * Y * exp(-Ta / T) }
fields:
  T: { equation: dt(T) = D * laplace(T) + Q * w, initial: T0 }
  Y: { equation: dt(Y) = D * laplace(Y) - w, initial: 1 }
boundary:
  - { side: all, T: dn(T) = 0, Y: dn(Y) = 0 }
solve: { until: steady }
output: { events: { ign: { when: T > 1400 } } }
