# 4.11 cm of water enter at the top (Celia and others; 1000 uniform cells).
domain: { x: [0, 100], cells: 25 }
parameters: { al: 0.0335, ts: 0.368, tr: 0.102, n: 2, m: 0.5, Ks: 0.00922 }
define:
  Se: (1 + (al*abs(psi))^n)^(-m)
  theta: tr + (ts-tr)*Se
  K: Ks*sqrt(Se)*(1-(1-Se^(1/m))^m)^2
  q: -K*(grad(psi) + [1])
fields:
  psi: { equation: dt(theta + 1e-6 * psi) + div(q) = 0, initial: -1000 }
boundary:
  - { side: left, psi: psi = -1000 }
  - { side: right, psi: psi = -75 }
solve: { until: 86400, levels: 5 }
output:
  probes: { d20: [80], d40: [60], d50: [50] }
  fronts: { wet: psi = -500 }
