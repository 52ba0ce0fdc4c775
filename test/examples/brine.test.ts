import { describe, expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { beside, example, PUBLISHED_BRINE, relativeError, reportOf } from '../support/models.js';

function expectWithin(pairs, bound, distance = (value, expected) => Math.abs(value - expected)) {
  for (const { label, value, expected } of pairs) expect.soft(distance(value, expected), label).toBeLessThan(bound);
}

const reports = new Map();
const sharedReport = (name) => reports.get(name) ?? reports.set(name, reportOf(name, ...PUBLISHED_BRINE)).get(name);

describe.each([
  ['brine-gates', 230],
  ['brine-block', 350],
])('%s meets the references in at most %i steps', (name, steps) => {
  it('with the default coupling', () => {
    expect.soft(sharedReport(name).steps.accepted).toBeLessThanOrEqual(steps);
    expectWithin(beside(sharedReport(name), name, 'w'), 0.01);
  });

  it('with injection', () => {
    const report = reportOf(name, ...PUBLISHED_BRINE, 'solve.coupling=injection');
    expect(report.steps.accepted).toBeLessThanOrEqual(steps);
    expectWithin(beside(report, name, 'w'), 0.015);
  });
});

it('brine-block holds the injected salt, and its budget balances', () => {
  const { outputs } = sharedReport('brine-block');
  expect(outputs.map(({ t }) => t)).toEqual([1e4, 2e4, 3e4, 6e4, 1e5]);
  expect(relativeError(outputs[0].integrals.salt, 23.78716)).toBeLessThan(1e-4);
  for (const { budget } of outputs) expect(Math.abs(budget.w.imbalance)).toBeLessThan(1e-4 * budget.w.inflow);
});

it('brine-zones meets the references, and agrees with one level of 80 x 80 cells', () => {
  const run = solve(example('brine-zones', 'solve.spaceTolerance=0.05'));
  const pairs = (quantity) => beside(run.report(), 'brine-zones', quantity, 1000);
  expectWithin(pairs('salt'), 0.02, relativeError);
  expectWithin(pairs('p'), 0.03, relativeError);
  expectWithin(pairs('w'), 0.02);
  const uniform = solve(example('brine-zones', 'solve.levels=1', 'domain.cells=[80,80]'));
  const nodes = Array.from({ length: 81 * 81 }, (_, n) => [(n % 81) / 80, Math.floor(n / 81) / 80]);
  const gap = Math.max(...nodes.map((point) => Math.abs(run.sample(point).w - uniform.sample(point).w)));
  expect(gap).toBeLessThanOrEqual(0.01);
});

it('henry meets the references', () => expectWithin(beside(reportOf('henry'), 'henry', 'c'), 0.003));

it('elder meets the references', () => expectWithin(beside(reportOf('elder'), 'elder', 'salt'), 0.005, relativeError));
