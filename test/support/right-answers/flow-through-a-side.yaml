# Flow through a lognormal raster; finite volumes on 6 x 6 cells a pixel give 1.01.
domain: { x: [0, 640], y: [0, 640], cells: 16 }
data:
  K: { file: lognormal-k.asc, interpolation: step }
define: { q: "-K(x, y) * grad(h)" }
fields:
  h: { equation: div(q) = 0, initial: 0 }
boundary:
  - { side: all, h: normal(q) = 0 }
  - { side: left, h: h = 1 }
  - { side: right, h: h = 0 }
solve: { until: steady }
output:
  integrals: { Qout: { of: normal(q), side: right }, Qin: { of: -normal(q), side: left } }
