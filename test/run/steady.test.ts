import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { onLine } from '../support/small-models.js';

const steady = { until: 'steady' };

it('ends at once where the start is steady, though any uniform density would be', () => {
  const run = solve(
    onLine(
      {
        p: { equation: 'dt(p) = laplace(p) + div(p * grad(phi))', initial: 1 },
        n: { equation: 'dt(n) = laplace(n) - div(n * grad(phi))', initial: 1 },
        phi: { equation: 'laplace(phi) = n - p' },
      },
      { domain: { x: [0, 10], cells: 50 }, boundary: [{ side: 'all', phi: 'phi = x / 5 - 1' }], solve: steady },
    ),
  );
  expect(run.sample(0).p).toBeCloseTo(1, 8);
  expect(run.report()).toMatchObject({ steady: true, steps: { accepted: 1 }, warnings: [] });
});

it('is not led on by two equations that round one reaction differently', () => {
  const run = solve(
    onLine(
      {
        a: { equation: 'dt(a) = laplace(a) - 1e6 / 3 * a + 1e6 / 7 * b', initial: '1 + cos(pi * x)' },
        b: { equation: 'dt(b) = 0.1 * laplace(b) + a * 1e6 / 3 - b * 1e6 / 7', initial: 0 },
      },
      { solve: { ...steady, levels: 1 } },
    ),
  );
  expect(run.sample(0.2).a).toBeCloseTo(0.3, 5);
  expect(run.report().warnings.join()).not.toMatch(/unstable/);
});

it('waits for a process that is 1e13 times slower than diffusion across a cell', () => {
  const T = { equation: 'dt(T) = laplace(T) + 1e-11 * (400 - T)', initial: 300 };
  expect(solve(onLine({ T }, { solve: steady })).sample(0.5).T).toBeCloseTo(400, 3);
});

it('does not take an induction for steady when its steps have become too long to solve', () => {
  const w = '1e9 * Y * exp(-15000 / T)';
  const fields = {
    T: { equation: `dt(T) = 2e-3 * laplace(T) + 1800 * ${w}`, initial: 220 },
    Y: { equation: `dt(Y) = 2e-3 * laplace(Y) - ${w}`, initial: 1 },
  };
  const run = start(onLine(fields, { domain: { cells: 20 }, solve: { ...steady, check: false } }));
  for (const _ of run.steps()) if (run.sample(0.5).T > 330) break;
  expect(run.sample(0.5).T).toBeGreaterThan(330);
});

describe('Newton finishes', () => {
  const heated = (settings) =>
    onLine(
      { u: { equation: 'dt(u) = div(grad(u)) + 8', initial: 0, exact: '4 * x * (1 - x)' } },
      { boundary: [{ side: 'all', u: 'u = 0' }], solve: { ...steady, levels: 2, ...settings } },
    );

  it.each([{}, { coupling: 'injection' }, { method: 'ros3p', estimateError: true }])(
    'far below the tolerance, under %j',
    (settings) => {
      const { error, budget } = solve(heated(settings)).measure();
      expect(error.u.max).toBeLessThan(1e-7);
      expect(budget.u.rates.outflow).toBeCloseTo(8, 5);
    },
  );

  it('with a budget that closes, and a state to go on from', () => {
    const run = solve(heated());
    expect(Math.abs(run.measure().budget.u.imbalance)).toBeLessThan(1e-10);
    const { error, budget } = run.advance(run.time + 1).measure();
    expect(error.u.max).toBeLessThan(1e-7);
    expect(Math.abs(budget.u.imbalance)).toBeLessThan(1e-10);
  });

  it('with the amount of a closed system', () => {
    const flux = 'grad(u) + [4 * u]';
    const u = { equation: `dt(u) = div(${flux})`, initial: 1, exact: '4 * exp(-4 * x) / (1 - exp(-4))' };
    const boundary = [{ side: 'all', u: `normal(${flux}) = 0` }];
    const { error, budget } = solve(onLine({ u }, { boundary, solve: steady })).measure();
    expect(error.u.max).toBeLessThan(0.01);
    expect(Math.abs(budget.u.stored)).toBeLessThan(1e-7);
  });
});

describe('solve may be left out', () => {
  it('of a model without dt', () => {
    const run = solve(onLine({ u: { equation: 'laplace(u) = -8' } }, { boundary: [{ side: 'all', u: 'u = 0' }] }));
    expect(run.sample(0.5).u).toBeCloseTo(1, 6);
    expect(run.report().steady).toBe(true);
  });

  it.each(['dt(u) = laplace(u)', 'laplace(u) = u - t'])('not of %s', (equation) => {
    expect(() => solve(onLine({ u: { equation, initial: 0 } }))).toThrow(/"until" is missing/);
  });
});
