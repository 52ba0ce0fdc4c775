# The two integrals are equal in the continuum, 136.46 by a spectral code.
domain: { x: [0, 200], y: [0, 200], cells: 100, periodic: [x, y] }
parameters: { ca: 0.3, cb: 0.7, rs: 5, kappa: 2, M: 5 }
fields:
  c:
    equation: dt(c) = div(M * grad(mu))
    initial: 0.5 + 0.01 * (cos(0.105*x) * cos(0.11*y) + (cos(0.13*x) * cos(0.087*y))^2 + cos(0.025*x - 0.15*y) * cos(0.07*x - 0.02*y))
  mu:
    equation: mu = 2 * rs * (c - ca) * (cb - c) * (ca + cb - 2 * c) - kappa * laplace(c)
solve: { until: 100, levels: 1 }
output:
  times: [0, 5, 10, 20, 50]
  integrals: { F: "rs * (c - ca)^2 * (cb - c)^2 + kappa / 2 * dot(grad(c), grad(c))", F_by_parts: "rs * (c - ca)^2 * (cb - c)^2 - kappa / 2 * c * laplace(c)" }
