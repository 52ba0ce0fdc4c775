import { describe, expect, it } from 'vitest';
import { answerOf, lastOf, relativeError } from '../support/models.js';

describe('a flow through a side', () => {
  it('is right beside a thin skin, and so are the velocities', () => {
    const { integrals, probes } = lastOf({
      domain: { x: [0, 1], y: [0, 1], cells: 5 },
      define: { q: '-if(x < 0.01 or abs(x - 0.5) < 0.01, 1e-3, 1) * grad(h)' },
      fields: { h: { equation: 'div(q) = 0' } },
      boundary: [
        { side: 'all', h: 'normal(q) = 0' },
        { side: 'left', h: 'h = 1' },
        { side: 'right', h: 'h = 0' },
      ],
      solve: { until: 'steady', levels: 1 },
      output: {
        integrals: { in: { of: '-normal(q)', side: 'left' }, mean: 'norm(q)' },
        values: { v: 'q' },
        probes: { wall: [0, 0.4], beside: [0.4, 0.4] },
      },
    });
    for (const flow of [integrals.in, integrals.mean, probes.wall.v_x, probes.beside.v_x])
      expect(flow * (30 + 0.97)).toBeCloseTo(1, 4);
  });

  it.each(['bdf2', 'rkc'])('counts what the wall stores under %s, across the borders of levels', (method) => {
    // With u = exp(t + x), the flow in at x = 1 is e² at the end. One-sided differences are 0.5% off.
    const { integrals } = lastOf({
      domain: { x: [0, 1], y: [0, 1], cells: 8 },
      fields: { u: { equation: 'dt(u) = div(grad(u))', exact: 'exp(t + x)' } },
      boundary: [
        { side: 'all', u: 'dn(u) = dn(exact(u))' },
        { side: 'right', u: 'u = exact(u)' },
      ],
      solve: {
        until: 1,
        method,
        levels: 2,
        spaceTolerance: 100,
        timeTolerance: 1e-6,
        refine: [{ where: 'y < 0.1', level: 2 }],
      },
      output: { integrals: { in: { of: 'dn(u)', side: 'right' } } },
    });
    expect(relativeError(integrals.in, Math.E ** 2)).toBeLessThan(0.002);
  });

  it('of a solute is what the budget has, in a boundary layer thinner than a cell', () => {
    const { integrals } = lastOf({
      domain: { x: [0, 1], cells: 10 },
      define: { q: '-grad(h)', J: '-1e-3 * norm(q) * grad(c)' },
      fields: { h: { equation: 'div(q) = 0', initial: '1 - x' }, c: { equation: 'div(upwind(q, c) + J) = 0' } },
      boundary: [
        { side: 'left', h: 'h = 1', c: 'c = 1' },
        { side: 'right', h: 'h = 0', c: 'c = 0' },
      ],
      solve: { until: 'steady', levels: 1 },
      output: { integrals: { out: { of: 'normal(q * c + J)', side: 'right' } } },
    });
    expect(integrals.out).toBeCloseTo(1, 3);
  });
});

it('a squared gradient sums by parts, as it does in the continuum', () => {
  const { integrals } = answerOf('gradient-energy', 'solve.until=1', 'output.times=[]');
  expect(integrals.F).toBeCloseTo(integrals.F_by_parts, 8);
});

describe('the budget has the sign of what is stored', () => {
  it.each(['dt(exp(-u)) = div(grad(exp(-u)))', 'div(grad(exp(-u))) = (x - 1) * dt(exp(-u))'])('in %s', (equation) => {
    const { budget } = lastOf({
      domain: { x: [2, 3], cells: 10 },
      fields: { u: { equation, initial: 0 } },
      boundary: [{ side: 'all', u: 'dn(exp(-u)) = 1' }],
      solve: { until: 0.1, levels: 1 },
    });
    for (const amount of [budget.u.stored, budget.u.inflow]) expect(amount).toBeCloseTo(0.2, 4);
  });
});

it('the estimate counts the error of a condition under an explicit method', () => {
  const { estimate, error } = answerOf('estimate-at-a-wall');
  expect(relativeError(estimate.u.max, error.u.max)).toBeLessThan(0.1);
});

it.each(['bdf2', 'ssprk3'])('upwind keeps its bounds beside a full dispersion tensor under %s', (method) => {
  const { range } = lastOf({
    domain: { x: [0, 1], y: [0, 1], cells: 20 },
    define: { V: '[0.2, 0.1]', J: '-0.2 * V * dot(V, grad(c)) / norm(V)' },
    fields: {
      c: { equation: 'dt(c) + div(upwind(V, c) + J) = 0', initial: 'abs(x - 0.4) < 0.2 and abs(y - 0.4) < 0.2' },
    },
    boundary: [{ side: 'all', c: 'c = 0' }],
    solve: { until: 0.1, levels: 1, method },
  });
  expect(range.c[0]).toBeGreaterThan(-1e-3);
  expect(range.c[1]).toBeLessThan(1 + 1e-3);
});
