import { describe, expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { fittedOrder, maxError } from '../support/models.js';

/** Differences are exact on this solution, so all of the error is that in time. */
const heat = (axes, boundary, settings) => ({
  domain: { ...Object.fromEntries(axes.map((axis) => [axis, [0, 1]])), cells: 8 },
  define: { f: `sin(2 * t + 1) * ${axes.map((axis) => `(1 + ${axis} - ${axis}^2 / 2)`).join(' * ')}` },
  fields: { u: { equation: 'dt(u) = laplace(u - f) + dt(f) + f^2 - u^2', exact: 'f' } },
  boundary,
  solve: { until: 1, levels: 1, method: 'douglas', ...settings },
});

describe.each([[['x', 'y']], [['x', 'y', 'z']]])('on the axes %j', (axes) => {
  it.each([
    ['values', 'u = f'],
    ['fluxes', 'dn(u) = dn(f)'],
  ])('has order two far beyond the explicit limit, with %s on the boundary', (_, u) => {
    const steps = [0.02, 0.01, 0.005];
    const errors = steps.map((step) => maxError(solve(heat(axes, [{ side: 'all', u }], { step })).report()));
    expect(fittedOrder(steps, errors)).toBeGreaterThan(1.7);
    expect(errors[2]).toBeLessThan(1e-3);
  });
});

it('controls its error on a line, where it is the trapezoidal rule', () => {
  const [loose, tight] = [1e-4, 1e-7].map((timeTolerance) =>
    maxError(
      solve({
        ...heat(['x'], [{ side: 'all', u: 'dn(u) = dn(f)' }], { timeTolerance, maxStep: 1 }),
        fields: { u: { equation: 'dt(u) = laplace(u - f) + dt(f)', exact: 'f' } },
      }).report(),
    ),
  );
  expect(loose).toBeLessThan(2e-3);
  expect(tight).toBeLessThan(loose / 40);
});

it.each([
  [{ solve: { until: 'steady', method: 'douglas' } }, /steps that grow; set solve.method to bdf2/],
  [{ fields: { u: { equation: 'laplace(u) = 1' } } }, /needs a dt\(u\); set solve.method to bdf2/],
  [{ solve: { until: 1, method: 'verlet' } }, /depends only on other fields.*use rkc/],
])('what cannot work is refused: %j', (change, message) => {
  expect(() => solve({ ...heat(['x'], [{ side: 'all', u: 'u = f' }], {}), ...change })).toThrow(message);
});
