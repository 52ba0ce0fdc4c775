# A zone asks for a raster where it has no values.
domain: { x: [0, 80], y: [0, 40], cells: 4 }
data:
  K:
    interpolation: step
    text: |
      ncols 4
      nrows 4
      xllcorner 0
      yllcorner 0
      cellsize 10
      1 1 1 1
      1 1 1 1
      1 1 1 1
      100 100 100 100
parameters: {k: 1}
zones: [{where: "K(x,y) > 10", k: 100}]
define: { q: "-k * grad(h)" }
fields:
  h: { equation: div(q) = 0, initial: 0 }
boundary:
  - { side: all, h: normal(q) = 0 }
  - { side: left, h: h = 1 }
  - { side: right, h: h = 0 }
solve: { until: steady }
output:
  integrals: { Qout: { of: normal(q), side: right }, Qin: { of: -normal(q), side: left } }
