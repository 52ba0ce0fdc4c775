# Zaidel's aquifer; the flow is by Dupuit on the first tread.
domain: { x: [2.5, 997.5], cells: 199 }
parameters: { K: 1, Sy: 0.2, H2: 1 }
define:
  bot: if(x<200,20,if(x<400,15,if(x<600,10,if(x<800,5,0))))
  b: max(h - bot, 0)
  q: -K * b * grad(h)
fields:
  h: { equation: dt(Sy*h) + div(q) = 0, initial: 23, scale: 5 }
boundary:
  - { side: left, h: h = 23 }
  - { side: right, h: h = H2 }
solve: { until: steady, levels: 3 }
output:
  probes: { a: [100], b: [300], c: [500], d: [700], e: [900] }
