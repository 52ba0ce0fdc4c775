import { expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { maxError } from '../support/models.js';

/** The scheme is exact for this solution. The condition can change its kind, so it replaces the balance on two sides. */
function iterations(factor, preconditioner) {
  const report = solve({
    domain: { x: [0, 1], y: [0, 1], cells: 96 },
    fields: { u: { equation: `${factor} * (dt(u) - laplace(u) + 3) = 0`, exact: '1 + t + x^2 + y^2' } },
    boundary: [
      { side: 'all', u: 'u = exact(u)' },
      { side: ['right', 'top'], u: 'if(t > 5, u = 0, dn(u) = 2)' },
    ],
    solve: { until: 1, step: 1, levels: 1, preconditioner },
  }).report();
  expect(maxError(report)).toBeLessThan(1e-4);
  return report.levels[0].linear;
}

it('multigrid is not hindered by conditions in other units than the balances', () => {
  const [plain, tiny] = [1, 1e-10].map((factor) => iterations(factor, 'multigrid'));
  expect(tiny).toBeLessThan(1.5 * plain);
  expect(tiny).toBeLessThan(iterations(1e-10, 'ilu') / 3);
});
