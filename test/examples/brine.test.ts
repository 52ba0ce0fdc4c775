import { expect, it } from 'vitest';
import { beside, reportOf } from '../support/models.js';

it.each([
  ['brine-gates', 230],
  ['brine-block', 350],
])('%s with injection meets the references in at most %i steps', (name, steps) => {
  const report = reportOf(name, 'solve.coupling=injection');
  expect(report.steps.accepted).toBeLessThanOrEqual(steps);
  for (const { label, value, expected } of beside(report, name, 'w'))
    expect(Math.abs(value - expected), label).toBeLessThan(0.015);
});
