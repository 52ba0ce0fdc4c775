import { expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { pulledFront } from '../support/small-models.js';

/** A straight field, which asks for no refinement itself. */
const ramp = (refineOn, settings = {}) => ({
  domain: { x: [0, 1], cells: 20 },
  fields: { u: { equation: 'dt(u) = -u', initial: 'x + 0.01' } },
  solve: { until: 1, levels: 3, refineOn, ...settings },
});

function finest(run) {
  const { levels } = run.snapshot();
  const [x] = levels.at(-1).coordinates;
  return { count: levels.length, low: Math.min(...x), high: Math.max(...x) };
}

it('refines where a logarithm is steep, whatever its factor', () => {
  const [plain, scaled] = ['log(u)', '-1e-6 * log10(u)'].map((text) => finest(start(ramp(text))));
  // On level 2, 2 (h/u)² is a quarter of the tolerance at u = 0.71. The buffer adds two cells.
  expect(plain).toMatchObject({ count: 3, low: 0 });
  expect(plain.high).toBeCloseTo(0.75, 1);
  expect(scaled).toEqual(plain);
});

it('refines around a narrow peak of any size, and lets it go once it has died down', () => {
  const run = start(ramp(['1e-20 * exp(-400 * (x - 0.5)^2 - 20 * t) * u', 'sqrt(u - 2)']));
  const { count, low, high } = finest(run);
  expect([count, low > 0.2, high < 0.8]).toEqual([3, true, true]);
  expect(finest(run.advance()).count).toBe(1);
});

it('keeps the sizes through a checkpoint', () => {
  const model = ramp('exp(-400 * (x - 0.5)^2 - 20 * t) * u', { coupling: 'conservative' });
  const whole = start(model);
  const steps = whole.steps();
  while (whole.time < 0.3) steps.next();
  const resumed = solve(model, { resume: whole.checkpoint() });
  expect(resumed.snapshot()).toEqual(whole.advance().snapshot());
});

it('a pulled front gets a warning unless its edge is refined', () => {
  const [plain, refined] = [{}, { refineOn: 'log(u)' }].map((settings) =>
    solve(pulledFront(80, { until: 20, levels: 4, timeTolerance: 1e-3, ...settings }))
      .report()
      .warnings.join(),
  );
  expect(plain).toMatch(/leading edge.*refineOn to log\(u\)/);
  expect(refined).not.toMatch(/leading edge/);
});
