import { describe, expect, it } from 'vitest';
import { checkModel } from '../../src/model/model.js';
import { answerOf, lastOf, relativeError } from '../support/models.js';

describe('the default coupling', () => {
  const couplingOf = (equation, until, condition = 'u = 0') =>
    checkModel({
      domain: { x: [0, 1], cells: 4 },
      fields: { u: { equation, initial: 0 } },
      boundary: [{ side: 'all', u: condition }],
      solve: { until },
    }).settings.coupling;

  it.each([
    ['dt(u) = laplace(u) + u^2', 1, 'injection'],
    ['dt(u) + u * dx(u) = dxx(u)', 1, 'injection'],
    ['dt(u) = abs(div(grad(u)))', 1, 'injection'],
    ['dt(u) + dx(u^2 / 2) = dxx(u)', 1, 'conservative'],
    ['dt(u) = dx(u * dx(u))', 1, 'conservative'],
    ['dt(u) = laplace(u) + point([0.3])', 1, 'conservative'],
    ['dt(u) = laplace(u) + if(x < 0.3, 1, 0)', 1, 'conservative'],
    ['laplace(u) = 1', 1, 'conservative'],
    ['dt(u) = laplace(u) + 1', 'steady', 'conservative'],
  ])('of %s until %s is %s', (equation, until, coupling) => expect(couplingOf(equation, until)).toBe(coupling));

  it('of a closed box is conservative', () =>
    expect(couplingOf('dt(u) = laplace(u)', 1, 'dn(u) = 0')).toBe('conservative'));

  it('keeps the mass of a flux that is written with dx', () => {
    const { integrals, probes } = answerOf('flux-written-with-dx');
    expect(integrals.m).toBeCloseTo(1, 6);
    expect(relativeError(probes.o.p, 0.3247)).toBeLessThan(0.002);
  });
});

describe('an automatic scale', () => {
  it("does not come from rounding in Robertson's reactions", () => {
    const { range } = answerOf('scale-from-rounding');
    expect(relativeError(range.a[0], 0.715827)).toBeLessThan(1e-4);
    expect(relativeError(range.b[0], 9.18553e-6)).toBeLessThan(1e-3);
  });

  it.each([
    ['a source', 'dt(u) = laplace(u) + S * sin(pi * x)', 'u = 0', (1 - Math.exp(-(Math.PI ** 2) / 10)) / Math.PI ** 2],
    ['a pulse', 'dt(u) = laplace(u) - 30 * u + if(t > 0.09, S, 0)', 'dn(u) = 0', (1 - Math.exp(-0.3)) / 30],
    ['a wall', 'dt(u) = laplace(u)', 'u = S * t', 0.1 - 1 / 8 + (4 * Math.exp(-(Math.PI ** 2) / 10)) / Math.PI ** 3],
  ])('of a field that %s drives from zero follows its units', (_, equation, condition, value) => {
    for (const S of [1e-18, 1, 1e18]) {
      const { probes, report } = lastOf({
        domain: { x: [0, 1], cells: 10 },
        parameters: { S },
        fields: { u: { equation, initial: 0 } },
        boundary: [{ side: 'all', u: condition }],
        solve: { until: 0.1 },
        output: { probes: { middle: [0.5] } },
      });
      expect(relativeError(probes.middle.u / S, value)).toBeLessThan(0.005);
      expect(report.steps.accepted).toBeLessThan(400);
    }
  });

  it('is not made too large by a fast reaction', () => {
    const { report } = lastOf({
      domain: { x: [0, 1], cells: 2 },
      fields: { a: { equation: 'dt(a) = -1e12 * a', initial: 1e-9 }, b: { equation: 'dt(b) = 1e12 * a', initial: 0 } },
      solve: { until: 1 },
    });
    expect(report.scales.b / 1e-9).toBeCloseTo(1, 3);
  });
});

describe('the clock', () => {
  it('has the digits for an ignition after a long induction', () => {
    const { report, range } = answerOf('late-ignition', 'domain.cells=2');
    expect(relativeError(report.events.ign, 1.8085e10)).toBeLessThan(0.003);
    expect(range.T[0]).toBeCloseTo(2100, 2);
  });

  it.each(['bdf2', 'rkc'])('has them for a late start under %s', (method) => {
    // The steps are near 1e-7, which is the spacing of doubles at this time.
    const { range } = lastOf({
      domain: { x: [0, 1], cells: 20 },
      fields: { u: { equation: 'dt(u) = 2^13 * laplace(u) / pi^2', initial: 'sin(pi * x)' } },
      boundary: [{ side: 'all', u: 'u = 0' }],
      solve: { from: '2^30', until: '2^30 + 2^-12', method, timeTolerance: 1e-6 },
    });
    expect(relativeError(range.u[1], Math.exp(-2))).toBeLessThan(0.005);
  });
});

describe('a law with a kink', () => {
  it.each([0.7, 0.3])('runs as Freundlich sorption max(c, 0)^%d, and agrees with the odd form', (power) => {
    const at = (sorbed) =>
      lastOf({
        domain: { x: [0, 8], cells: 16 },
        define: { q: '[0.037]', J: '-0.037 * grad(c)' },
        fields: { c: { equation: `dt(0.37 * c + 0.1 * ${sorbed}) + div(q * c + J) = 0`, initial: 0, scale: 0.05 } },
        boundary: [
          { side: 'left', c: 'normal(q * c + J) = -0.037 * 0.05' },
          { side: 'right', c: 'dn(c) = 0' },
        ],
        solve: { until: 20, levels: 1 },
        output: { probes: { a: [0.5] } },
      });
    const { probes, budget } = at(`max(c, 0)^${power}`);
    expect(relativeError(budget.c.stored, 0.037)).toBeLessThan(1e-3);
    expect(relativeError(probes.a.c, at(`sign(c) * abs(c)^${power}`).probes.a.c)).toBeLessThan(1e-3);
  });

  const soil = (initial, bottom, top, until) =>
    lastOf({
      domain: { x: [0, 100], cells: 10 },
      define: {
        Se: 'if(psi < 0, (1 + (0.0335 * psi)^2)^-0.5, 1)',
        q: '-0.00922 * sqrt(Se) * (1 - sqrt(1 - Se^2))^2 * (grad(psi) + [1])',
      },
      fields: { psi: { equation: 'dt(0.102 + 0.266 * Se) + div(q) = 0', initial } },
      boundary: [
        { side: 'left', psi: bottom },
        { side: 'right', psi: top },
      ],
      solve: { until, levels: 2, timeTolerance: 1e-3 },
    });

  it("runs as Richards' equation without storage, while a column fills", () => {
    const { range, budget } = soil(-200, 'normal(q) = 0', 'psi = 5', 2e4);
    expect(range.psi[1]).toBeCloseTo(105, 2);
    expect(relativeError(budget.psi.stored, 26.6 * (1 - 1 / Math.hypot(1, 6.7)))).toBeLessThan(1e-4);
  });

  it('and while a full one drains', () => {
    const { range, budget } = soil('100 - x', 'psi = 0', 'normal(q) = 0', 1e8);
    expect(range.psi[0]).toBeCloseTo(-100, 1);
    expect(relativeError(budget.psi.outflow, 0.266 * (100 - Math.asinh(3.35) / 0.0335))).toBeLessThan(0.005);
  });

  // Neumann's front is at 2 λ √t. For one phase, λ exp(λ²) erf(λ) = St / √π, where St is the wall's distance from melting
  // over the latent heat that is left.
  it.each([
    ['T = 1', 0, 'bdf2', 0.620063],
    ['T = -0.5', 0.5, 'bdf2', 0.620063],
    ['T = 0.1', -1e-6, 'rkc', 0.220016],
    ['T = min(0.1, 1e5 * t - 1)', -1e-6, 'bdf2', 0.220016],
  ])(
    "gives Neumann's front in the enthalpy form, with %s at the wall and H = %d, under %s",
    (wall, initial, method, lambda) => {
      const { fronts } = lastOf({
        domain: { x: [0, 0.5], cells: 40 },
        define: { T: 'min(H, 0) + max(H - 1, 0)' },
        fields: { H: { equation: 'dt(H) = laplace(T)', initial, scale: 1 } },
        boundary: [
          { side: 'left', H: wall },
          { side: 'right', H: 'dn(T) = 0' },
        ],
        solve: { until: 0.1, levels: 1, timeTolerance: 1e-3, method },
        output: { fronts: { melt: initial > 0 ? 'H = 0.25' : 'H = 0.5' } },
      });
      expect(relativeError(fronts.melt.positions[0], 2 * lambda * Math.sqrt(0.1))).toBeLessThan(0.02);
    },
  );

  it.each(['max(h - bot, 0)', 'if(h > bot, h - bot, 0)'])('lets water pass a step, with the thickness %s', (b) => {
    const { budget } = answerOf('stepped-base', `define.b=${b}`, 'solve.levels=2');
    expect(relativeError(budget.h.rates.outflow, 0.02278)).toBeLessThan(0.005);
  });
});

it('a dispersion tensor has a value in still water', () => {
  const { probes } = lastOf({
    domain: { x: [0, 1], y: [0, 1], cells: 16 },
    define: { q: '-grad(h)', J: '-((0.1 + 0.5 * norm(q)) * grad(c) + 4.5 * q * dot(q, grad(c)) / norm(q))' },
    fields: {
      h: { equation: 'div(q) = 0', initial: 1 },
      c: { equation: 'dt(c) + div(upwind(q, c) + J) = 0', initial: 'cos(pi * x)' },
    },
    boundary: [{ side: 'all', h: 'h = 1', c: 'dn(c) = 0' }],
    solve: { until: 1, levels: 1 },
    output: { probes: { wall: [0, 0.5] } },
  });
  expect(relativeError(probes.wall.c, Math.exp(-0.1 * Math.PI ** 2))).toBeLessThan(0.005);
});
