import { expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { example } from '../support/models.js';

const square = (cells) => ({ x: [0, 1], y: [0, 1], cells });
const _leftToRight = [
  { side: 'all', h: 'dn(h) = 0' },
  { side: 'left', h: 'h = 1' },
  { side: 'right', h: 'h = 0' },
];

it("settles Henry's problem with a sea side that follows the flow", () => {
  const run = solve(example('henry', 'solve.levels=2', 'boundary.2.c=if(normal(q) < 0, c = 1, dn(c) = 0)'));
  // Sea water enters at the foot; at the top, nearly fresh water leaves with no gradient across the side.
  expect(run.sample([2, 0.1]).c).toBeCloseTo(1, 6);
  expect(run.sample([2, 0.95]).c).toBeLessThan(0.5);
  expect(run.sample([2, 0.9]).c).toBeCloseTo(run.sample([1.99, 0.9]).c, 2);
});

it.each(['steady', 1e5])('a source that starts late on a field at zero with no scale is followed until %s', (until) => {
  const run = solve({
    domain: { x: [0, 1], cells: 10 },
    fields: { h: { equation: 'dt(h) = div(grad(h)) + if(t > 25920, 8, 0)', initial: 0 } },
    boundary: [{ side: 'all', h: 'h = 0' }],
    solve: { until, levels: 1 },
  });
  // h = 4x(1 - x)
  expect(run.sample(0.5).h).toBeCloseTo(1, 3);
  expect(run.report().steady).toBe(until === 'steady' ? true : undefined);
});

it('gives sources and sinks apart, and as rates, for a balanced pair of wells', () => {
  const { warnings, outputs } = solve({
    domain: square(8),
    fields: { h: { equation: 'div(-grad(h)) = 5 * point([0.3, 0.3]) - 5 * point([0.7, 0.6])' } },
    boundary: [{ side: 'all', h: 'dn(h) = 0' }],
    solve: { until: 'steady', levels: 2 },
  }).report();
  const { rates } = outputs.at(-1).budget.h;
  expect(rates.sink).toBeCloseTo(5, 9);
  expect(rates.source).toBeCloseTo(0, 9);
  expect(warnings.join()).not.toMatch(/budget/);
});

it('a stored quantity keeps its amount when its factor jumps', () => {
  const run = solve({
    domain: { x: [0, 1], cells: 4 },
    fields: { u: { equation: 'dt(if(t > 0.5, 2, 1) * u) = laplace(u)', initial: 1 } },
    boundary: [{ side: 'all', u: 'dn(u) = 0' }],
    solve: { until: 1 },
  });
  expect(run.sample(0.5).u).toBeCloseTo(0.5, 8);
});
