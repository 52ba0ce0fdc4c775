# Flow along layers: (100 * 10 + 1 * 30) / 40.
domain: { x: [0, 40], y: [0, 40], cells: 4 }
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
