title: Two wells beside a river
description: >
  Two wells pump a confined aquifer to a schedule, and draw water from the river on its
  left. The data are made up. Metres and days.

domain:
  x: [0, 1000]
  y: [0, 800]
  cells: [10, 8]

parameters:
  S: 2e-3 # storativity

data:
  T: wellfield-transmissivity.asc
  north: { file: wellfield-rates.csv, column: north, interpolation: step }
  south: { file: wellfield-rates.csv, column: south, interpolation: step }

define:
  q: -T(x, y) * grad(h)
  wells: north(t) * point([430, 590]) + south(t) * point([660, 240])

fields:
  h:
    equation: dt(S * h) + div(q) = -wells
    initial: 20
    scale: 5

boundary:
  - { side: all, h: normal(q) = 0 }
  - { side: left, h: h = 20 }

solve:
  until: 30

output:
  times: [10, 20]
  probes:
    between: [550, 400]
  integrals:
    river: { of: -normal(q), side: left }
