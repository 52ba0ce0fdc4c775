# Against Theis.
domain: { x: [0, 10240], cells: 64, coordinates: axisymmetric }
parameters: { T: 462.6, S: 1.779e-4, Q: 788 }
fields:
  s: { equation: "dt(S * s) = div(T / 1440 * grad(s)) + Q / 1440 * point([0])", initial: 0, scale: 1 }
boundary:
  - { side: right, s: s = 0 }
solve: { until: 845, levels: 8, spaceTolerance: 0.002 }
output:
  times: [10, 100]
  probes: { p30: [30], p90: [90] }
