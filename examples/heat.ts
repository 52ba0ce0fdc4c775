// A first result: the heat equation on a square, solved in one call.
import { solve } from 'lugr';

const run = solve({
  domain: { x: [0, 1], y: [0, 1], cells: [20, 20] },
  fields: { u: { equation: 'dt(u) = laplace(u)', initial: 'sin(pi * x) * sin(pi * y)' } },
  boundary: [{ side: 'all', u: 'u = 0' }],
  solve: { until: 0.05 },
});

console.log(`u in the centre: ${run.sample([0.5, 0.5]).u.toFixed(4)}`);
