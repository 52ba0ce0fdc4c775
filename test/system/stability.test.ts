import { expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { brusselator, convection, outcomeOf, pulledFront, spiral } from '../support/small-models.js';

it('a disturbance of 1e-6 past a Hopf point grows into its cycle', () => {
  const times = Array.from({ length: 60 }, (_, index) => 297 + index / 20);
  const model = { ...brusselator(1e-6, { until: 300, estimateError: true }), output: { probes: { c: [0.5] }, times } };
  const values = solve(model)
    .report()
    .outputs.map(({ probes }) => probes.c.u);
  // From LSODA on the same grid.
  expect(Math.min(...values)).toBeCloseTo(1.42, 1);
  expect(Math.max(...values)).toBeCloseTo(2.84, 1);
});

it('and is not called steady', () => {
  expect(outcomeOf(brusselator(1e-7, { until: 'steady' }, 10)).message).toMatch(/no steady state/);
});

it.each([
  { method: 'ros3p' },
  { method: 'douglas' },
  { method: 'ssprk3' },
  { maxChange: 0.05 },
  { refine: [{ where: 'x < 0.3', level: 3 }], coupling: 'injection' },
  { refine: [{ where: 'x < 0.3', level: 3 }], coupling: 'conservative' },
  { refine: [{ where: 'x < 0.3', level: 3 }], method: 'rkc' },
])('a faint oscillation grows at its rate under %j', (settings) => {
  const { u, v } = solve(spiral({ until: 20, ...settings })).sample(0.5);
  expect(Math.hypot(u, v) / (1e-9 * Math.exp(10))).toBeCloseTo(1, 1);
});

it('convection sets in at the rate of linear theory', () => {
  const run = solve(convection(100, 1e-8, { until: 0.3, refine: [{ where: '1 > 0', level: 2 }], levels: 2 }));
  const rate = Math.log((run.sample([0, 0.5]).T - 0.5) / 1e-8) / 0.3;
  expect(rate / (50 - 2 * Math.PI ** 2)).toBeCloseTo(1, 1);
});

it.each(['bdf2', 'rkc'])('a pulled front gets its speed from refineOn, by %s', (method) => {
  const run = solve(pulledFront(400, { until: 100, levels: 6, refineOn: 'log(u)', method }));
  // Extrapolated from fine uniform grids.
  expect(Math.abs(run.measure().fronts.f.positions[0] / 201.7 - 1)).toBeLessThan(0.015);
});

it('the wedge of Goswami and Clement, under a limiter and a switching condition, is found steady', () => {
  const wedge = (until, settings = {}) =>
    solve({
      domain: { x: [0, 53], y: [0, 26], cells: [26, 13] },
      parameters: { K: '1050 * 100 / 86400', n: 0.385, aL: 0.1, aT: 0.01, e: 0.026 },
      define: {
        q: '-K * (grad(h) + [0, e * c])',
        v: 'norm(q)',
        J: '-(aT * v * grad(c) + (aL - aT) * q * dot(q, grad(c)) / v)',
      },
      fields: {
        h: { equation: 'div(q) = 0', initial: 26, scale: 1 },
        c: { equation: 'dt(n * c) + div(upwind(q, c) + J) = 0', initial: 0, scale: 1 },
      },
      boundary: [
        { side: 'all', h: 'normal(q) = 0', c: 'normal(J) = 0' },
        { side: 'right', h: 'h = 26.7', c: 'c = 0' },
        { side: 'left', h: 'h = 25.5 + e * (25.5 - y)', c: 'if(normal(q) < 0, c = 1, dn(c) = 0)' },
      ],
      solve: { until, levels: 2, check: false, ...settings },
      output: { integrals: { salt: 'c' } },
    });
  const [steady, late] = [wedge('steady'), wedge(1e5)];
  expect(steady.report().steady).toBe(true);
  // Newton's tolerance is looser under maxChange, and the long steps jitter.
  expect(wedge('steady', { levels: 1, maxChange: 0.1 }).report().steady).toBe(true);
  expect(steady.time).toBeLessThan(1e5);
  expect(steady.measure().integrals.salt / late.measure().integrals.salt).toBeCloseTo(1, 3);
});
