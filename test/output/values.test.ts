import { expect, it } from 'vitest';
import { start } from '../../src/index.js';

const plate = (values) => ({
  domain: { x: [0, 1], y: [0, 1], cells: 4 },
  fields: { u: { equation: 'dt(u) = 0', initial: 'x^2 + 3 * y' } },
  solve: { until: 1 },
  output: { probes: { here: [0.3, 0.6] }, values },
});

it('saves derived scalars and vectors beside the fields', () => {
  const run = start(plate({ twice: '2 * u', q: '-grad(u)' }));
  expect(run.solution().columns).toEqual(['u', 'twice', 'q_x', 'q_y']);
  expect(Object.values(run.measure().probes.here)).toEqual(
    [1.89, 3.78, -0.6, -3].map((value) => expect.closeTo(value, 12)),
  );
});

it('refuses a name that is taken', () => {
  expect(() => start(plate({ u: '2 * u' }))).toThrow(/output\.values\.u: .*already/);
});
