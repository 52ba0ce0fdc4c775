# The driven cavity at Re = 100 (Ghia, Ghia and Shin).
domain: { x: [0, 1], y: [0, 1], cells: 16 }
parameters: { Re: 100 }
define: { V: "[dy(psi), -dx(psi)]" }
fields:
  w: { equation: "dt(w) + dot(V, grad(w)) = laplace(w) / Re", initial: 0 }
  psi: { equation: laplace(psi) = -w }
boundary:
  - { side: all, w: psi = 0, psi: dn(psi) = 0 }
  - { side: top, psi: dn(psi) = 1 }
solve: { until: steady }
output:
  values: { U: V }
  probes: { a: [0.5, 0.4531], b: [0.8047, 0.5] }
