# A capacity that jumps at a node, and a stored quantity that falls as its field rises.
domain: { x: [0, 1], cells: 10 }
fields:
  u: { equation: "if(x < 0.5, 1, 3) * dt(u) = div(grad(u)) + if(x < 0.5, 1, 3)", exact: 300 + t }
  v: { equation: "dt(2 - v) = div(grad(2 - v))", exact: -t - x^2 / 2 }
boundary:
  - { side: all, u: dn(u) = 0, v: dn(v) = dn(exact(v)) }
solve: { until: 1, levels: 2 }
