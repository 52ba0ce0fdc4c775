# The problems on which `npm run bench -- warnings` tries the check. Each is solved with default tolerances on each of
# its `grids`, given as [cells, levels]. The settings under `converged` give the results that those are held against.

heated-rod:
  grids: [[4, 1], [7, 1], [15, 1], [6, 3], [20, 3]]
  converged: { cells: 400 }
  domain: { x: [0, 1] }
  fields: { T: { equation: dt(T) = laplace(T), initial: 290 } }
  boundary: [{ side: left, T: T = 350 }, { side: right, T: dn(T) = 0 }]
  solve: { until: 0.1 }
  output:
    times: [0.01]
    probes: { a: [0.15], b: [0.6] }
    integrals: { heat: T }
    events: { warm: { when: T > 300, at: [0.5] } }

breakthrough:
  grids: [[10, 1], [25, 1], [50, 1], [125, 1], [10, 3], [25, 3], [25, 5]]
  converged: { cells: 2000 }
  domain: { x: [0, 100] }
  fields: { c: { equation: dt(c) + dx(c) = 0.2 * dxx(c), initial: 0 } }
  boundary: [{ side: left, c: c = 1 }, { side: right, c: dn(c) = 0 }]
  solve: { until: 60 }
  output: { times: [45, 50], probes: { well: [50] } }

pulse:
  grids: [[16, 1], [40, 1], [100, 1], [16, 3], [40, 3], [40, 4]]
  converged: { cells: 1500 }
  domain: { x: [0, 1], periodic: [x] }
  fields: { c: { equation: "dt(c) + div(upwind([1], c) - 1e-4 * grad(c)) = 0", initial: exp(-200 * (x - 0.5)^2) } }
  solve: { until: 1, method: ssprk3 }
  output: { probes: { peak: [0.5] }, integrals: { square: c^2 } }

standing-wave:
  grids: [[12, 1], [24, 1], [48, 1], [100, 1], [12, 3], [30, 3]]
  converged: { cells: 800 }
  domain: { x: [0, 1] }
  fields:
    u: { equation: dt(u) = v, initial: sin(3 * pi * x) }
    v: { equation: dt(v) = dxx(u), initial: 0, scale: 10 }
  boundary: [{ side: all, u: u = 0, v: v = 0 }]
  solve: { until: 2.1, method: dirk3 }
  output: { probes: { a: [0.17] } }

fisher:
  grids: [[25, 1], [50, 1], [150, 1], [25, 4], [50, 4], [100, 3], [300, 3]]
  converged: { cells: 2400, timeTolerance: 1e-7 }
  domain: { x: [0, 150] }
  fields: { u: { equation: dt(u) = laplace(u) + u * (1 - u^2), initial: exp(-x^2 / 25) } }
  boundary: [{ side: all, u: dn(u) = 0 }]
  solve: { until: 40 }
  output: { fronts: { edge: u = 0.5 } }

bistable:
  grids: [[10, 1], [20, 1], [40, 1], [80, 1], [10, 3], [25, 4]]
  converged: { cells: 1000 }
  domain: { x: [0, 80] }
  fields: { u: { equation: dt(u) = laplace(u) + u * (1 - u) * (u - 0.3), initial: "if(x < 15, 1, 0)" } }
  boundary: [{ side: all, u: dn(u) = 0 }]
  solve: { until: 120 }
  output: { integrals: { mass: u }, events: { arrival: { when: u > 0.5, at: [35] } } }

ignition:
  grids: [[3, 1], [5, 1], [9, 1], [20, 1], [5, 3]]
  converged: { cells: 200, timeTolerance: 1e-8 }
  domain: { x: [0, 1], coordinates: spherical }
  fields: { T: { equation: dt(T) = laplace(T) + 3.5 * exp(T), initial: 0 } }
  boundary: [{ side: right, T: T = 0 }]
  solve: { until: 10 }
  output: { events: { runaway: { when: T > 5, at: [0], stop: true } } }

deflagration:
  grids: [[20, 1], [60, 1], [150, 1], [15, 3], [30, 3], [30, 5]]
  converged: { cells: 1500 }
  domain: { x: [0, 30] }
  define: { w: 32 * (1 - T) * exp(-8 * (1 - T) / (1 - 0.8 * (1 - T))) }
  fields: { T: { equation: dt(T) = laplace(T) + w, initial: "min(1, exp(4 - x))" } }
  boundary: [{ side: all, T: dn(T) = 0 }]
  solve: { until: 10 }
  output: { fronts: { flame: T = 0.5 } }

porous-medium:
  grids: [[8, 1], [17, 1], [40, 1], [10, 3], [30, 3]]
  converged: { cells: 800 }
  domain: { x: [0, 4], coordinates: axisymmetric }
  fields: { h: { equation: dt(h) = div(h * grad(h)), initial: "max(0, 1 - x^2)" } }
  boundary: [{ side: right, h: dn(h) = 0 }]
  solve: { until: 3 }
  output: { probes: { centre: [0], flank: [1.8] }, fronts: { toe: h = 0.02 } }

traffic:
  grids: [[10, 1], [25, 1], [64, 1], [10, 3], [33, 3]]
  converged: { cells: 1600 }
  domain: { x: [0, 2] }
  fields: { u: { equation: "dt(u) + div(upwind([1], u^2 / 2)) = 0", initial: "if(x > 0.2 and x < 0.6, 1, 0)" } }
  boundary: [{ side: left, u: u = 0 }, { side: right, u: dn(u) = 0 }]
  solve: { until: 1.5, method: ssprk3 }
  output: { probes: { fan: [0.9] }, fronts: { shock: u = 0.3 } }

boundary-layer:
  grids: [[8, 1], [20, 1], [64, 1], [200, 1], [10, 3], [20, 5]]
  converged: { cells: 4000 }
  domain: { x: [0, 1] }
  fields: { u: { equation: dt(u) + dx(u) = 0.01 * dxx(u) + 1, initial: 0 } }
  boundary: [{ side: all, u: u = 0 }]
  solve: { until: steady }
  output: { probes: { a: [0.5], b: [0.9] }, integrals: { total: u } }

catalyst:
  grids: [[5, 1], [15, 1], [50, 1], [150, 1], [10, 3], [10, 6]]
  converged: { cells: 3000 }
  domain: { x: [0, 1], coordinates: spherical }
  fields: { c: { equation: dt(c) = div(grad(c)) - 900 * c^2, initial: 0 } }
  boundary: [{ side: right, c: c = 1 }]
  solve: { until: steady }
  output: { integrals: { rate: 900 * c^2 } }

brusselator:
  grids: [[6, 1], [12, 1], [30, 1], [80, 1], [10, 3], [30, 3]]
  converged: { cells: 500, timeTolerance: 1e-7 }
  domain: { x: [0, 1] }
  fields:
    u: { equation: dt(u) = 0.02 * dxx(u) + 1 + u^2 * v - 4 * u, initial: 1 + sin(2 * pi * x) }
    v: { equation: dt(v) = 0.02 * dxx(v) + 3 * u - u^2 * v, initial: 3 }
  boundary: [{ side: all, u: u = 1, v: v = 3 }]
  solve: { until: 10 }
  output: { times: [5], probes: { a: [0.4] } }

soil-wave:
  grids: [[6, 1], [15, 1], [40, 1], [6, 3], [20, 3]]
  converged: { cells: 600 }
  domain: { x: [0, 10] }
  fields: { T: { equation: dt(T) = 2 * laplace(T), initial: 10 } }
  boundary: [{ side: left, T: T = 10 + 8 * sin(2 * pi * t) }, { side: right, T: dn(T) = 0 }]
  solve: { until: 2 }
  output: { every: 0.25, probes: { cellar: [1] }, values: { flux: -2 * dx(T) } }

long-steps:
  grids: [[10, 1], [40, 1], [20, 3]]
  converged: { cells: 400, step: 0.002 }
  domain: { x: [0, 1] }
  fields: { u: { equation: dt(u) = 0.1 * laplace(u) + 4 * u * (1 - u), initial: 0.01 * sin(pi * x) } }
  boundary: [{ side: all, u: u = 0 }]
  solve: { until: 1.2, step: 0.1 }
  output: { probes: { a: [0.5] } }

melting:
  grids: [[8, 1], [20, 1], [50, 1], [10, 3]]
  converged: { cells: 500 }
  domain: { x: [0, 1] }
  fields: { T: { equation: dt(T + 1 + tanh(T / 0.05)) = div(grad(T)), initial: -0.3 } }
  boundary: [{ side: left, T: T = 1 }, { side: right, T: dn(T) = 0 }]
  solve: { until: 0.3 }
  output: { probes: { a: [0.2] }, fronts: { melt: T = 0 } }

no-outputs:
  grids: [[10, 1], [20, 1], [50, 1], [150, 1], [10, 3], [30, 3]]
  converged: { cells: 1500 }
  domain: { x: [0, 1] }
  fields: { u: { equation: dt(u) + u * dx(u) = 0.01 * dxx(u), initial: sin(pi * x) } }
  boundary: [{ side: all, u: u = 0 }]
  solve: { until: 0.8 }

plume:
  grids: [[8, 1], [16, 1], [32, 1], [8, 3], [16, 3]]
  converged: { cells: 160, timeTolerance: 1e-5 }
  domain: { x: [0, 1], y: [0, 1] }
  fields:
    c:
      equation: dt(c) + dx(c) + 0.5 * dy(c) = 0.01 * laplace(c)
      initial: exp(-((x - 0.25)^2 + (y - 0.3)^2) / 0.01)
  boundary: [{ side: all, c: c = 0 }]
  solve: { until: 0.4, method: rkc }
  output: { probes: { a: [0.65, 0.5] } }

corner:
  grids: [[4, 1], [8, 1], [10, 1], [32, 1], [8, 3], [10, 4]]
  converged: { cells: 192, timeTolerance: 1e-2 }
  domain: { x: [0, 1], y: [0, 1], remove: { notch: { x: [0.5, 1], y: [0.5, 1] } } }
  fields: { u: { equation: div(grad(u)) = -1, initial: 0 } }
  boundary: [{ side: all, u: u = 0 }]
  solve: { until: steady }
  output: { probes: { a: [0.45, 0.45] }, integrals: { torsion: u } }

well:
  grids: [[7, 1], [15, 1], [40, 1], [10, 3]]
  converged: { cells: 40, levels: 4, spaceTolerance: 5e-4, timeTolerance: 1e-5 }
  domain: { x: [0, 1000], y: [0, 1000] }
  fields: { s: { equation: "dt(1e-3 * s) = div(100 * grad(s)) + 500 * point([420, 530])", initial: 0 } }
  boundary: [{ side: all, s: s = 0 }]
  solve: { until: 0.5 }
  output: { probes: { near: [480, 500], far: [700, 400] } }

droplet:
  grids: [[10, 1], [20, 1], [40, 1], [10, 3]]
  converged: { cells: 128, timeTolerance: 1e-5 }
  domain: { x: [0, 1], y: [0, 1] }
  fields: { u: { equation: dt(u) = laplace(u) + (u - u^3) / 0.05^2, initial: tanh((0.7 - sqrt(x^2 + 1.5 * y^2)) / 0.07) } }
  boundary: [{ side: all, u: dn(u) = 0 }]
  solve: { until: 0.1, method: rkc }
  output: { fronts: { rim: u = 0 } }
