# Sod, against the exact solution.
domain: { x: [0, 1], cells: 50 }
parameters: { g: 1.4, a: 2.3 }
define: { u: m / r, p: (g - 1) * (E - m * u / 2) }
fields:
  r: { equation: "dt(r) + div(upwind([1], (m + a * r) / 2) + upwind([-1], (a * r - m) / 2)) = 0", initial: "if(x < 0.5, 1, 0.125)" }
  m: { equation: "dt(m) + div(upwind([1], (m * u + p + a * m) / 2) + upwind([-1], (a * m - m * u - p) / 2)) = 0", initial: 0 }
  E: { equation: "dt(E) + div(upwind([1], (u * (E + p) + a * E) / 2) + upwind([-1], (a * E - u * (E + p)) / 2)) = 0", initial: "if(x < 0.5, 2.5, 0.25)" }
boundary:
  - { side: all, r: dn(r) = 0, m: m = 0, E: dn(E) = 0 }
solve: { until: 0.2, levels: 4, method: ssprk3 }
output:
  probes: { a: [0.6], b: [0.77] }
  values: { vel: u, pres: p }
  fronts: { shock: r = 0.195 }
