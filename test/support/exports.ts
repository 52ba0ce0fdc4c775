import { start } from '../../src/index.js';
import { Results } from '../../src/node/results.js';

/** Solves a model and writes its results into a folder. Gives the run, and the snapshots of its outputs. */
export function exportRun(model, folder) {
  const run = start(model);
  const results = new Results(folder, run, {});
  const snapshots = run.isAtOutput ? [run.solution()] : [];
  for (const progress of run.steps()) {
    results.record(progress);
    if (run.isAtOutput) snapshots.push(run.solution());
  }
  results.finish();
  results.close();
  return { run, snapshots };
}

/** A hump that drifts, on three levels. */
export function drift(domain, output = {}) {
  const axes = ['x', 'y', 'z'].filter((axis) => axis in domain);
  const square = axes.map((axis, index) => `sin(pi * (${axis} - ${0.1 * (index + 1)}) / 2)^2`).join(' + ');
  const isClosed = domain.periodic?.length !== axes.length;
  return {
    title: 'Drift',
    domain,
    fields: { u: { equation: 'dt(u) + dx(u) = div(0.02 * grad(u))', initial: `exp(-40 * (${square}))`, scale: 1 } },
    ...(isClosed && { boundary: [{ side: 'all', u: 'dn(u) = 0' }] }),
    solve: { until: 0.02, step: 0.005, levels: 3, spaceTolerance: 0.2 },
    output: { times: [0, 0.01], ...output },
  };
}
