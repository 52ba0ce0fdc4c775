title: Two layers
# With storage 1 / k, this is the heat equation in the coordinate depth, the integral of dx / k.
domain: { x: [0, 1], cells: 8 }
parameters: { k: 1, s: 1 / k }
data: { level: level.csv }
zones:
  - { where: x > 7/16, k: 4 }
define:
  depth: min(x, 7/16) + max(x - 7/16, 0) / 4
fields:
  u:
    equation: dt(s * u) = div(k * grad(u))
    exact: t + depth^2 / 2 + exp(-9 * t) * sin(3 * depth)
boundary:
  - { side: all, u: u = exact(u) }
  - { side: left, u: u = level(t) }
solve: { until: 0.2, levels: 3, spaceTolerance: 0.2 }
output:
  times: [0.02, 0.1]
  probes: { middle: 0.5 }
