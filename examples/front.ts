// Stepping through a run: watch a front until it reaches a point, then go on to a later time.
import { start } from 'lugr';

const run = start({
  domain: { x: [0, 1], cells: 40 },
  parameters: { D: 1e-4, a: 0.25 },
  fields: { u: { equation: 'dt(u) = D * laplace(u) + u * (1 - u) * (u - a)', initial: 'x < 0.1' } },
  boundary: [{ side: 'all', u: 'dn(u) = 0' }],
  solve: { until: 100, levels: 5, spaceTolerance: 0.002 },
  output: { integrals: { burnt: 'u' } },
});

for (const { t, nodes } of run.steps()) {
  if (run.sample(0.3).u < 0.5) continue;
  console.log(`the front passes x = 0.3 at t = ${t.toFixed(1)}, with nodes ${nodes.join(' + ')}`);
  break;
}

const before = run.measure();
const after = run.advance(200).measure();
console.log(`its speed: ${((after.integrals.burnt - before.integrals.burnt) / (after.t - before.t)).toFixed(6)}`);
