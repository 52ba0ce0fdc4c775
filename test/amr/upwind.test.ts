import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { example, fittedOrder, maxError, PUBLISHED_BRINE } from '../support/models.js';

/** A block that the flow takes once around a periodic box. */
const block = (dimension, settings) => {
  const axes = ['x', 'y', 'z'].slice(0, dimension);
  return {
    domain: {
      ...Object.fromEntries(axes.map((axis) => [axis, [0, 1]])),
      cells: [0, 40, 12, 8][dimension],
      periodic: axes,
    },
    fields: {
      u: {
        equation: `dt(u) + div(upwind([${[1, -1, 1].slice(0, dimension)}], u)) = 0`,
        initial: `if(${axes.map((axis) => `abs(${axis} - 0.51) < 0.15`).join(' and ')}, 1, 0)`,
      },
    },
    solve: { until: dimension === 1 ? 1 : 0.1, levels: 2, ...settings },
    output: { times: [0], probes: { centre: axes.map(() => 0.51) }, integrals: { mass: 'u' } },
  };
};

describe('a block in a uniform flow', () => {
  it.each([
    [1, { method: 'ssprk3' }, 1e-12],
    [1, { method: 'ssprk3', limiter: 'van-leer' }, 1e-12],
    [1, { method: 'euler', limiter: 'first-order', maxChange: 1 }, 1e-12],
    [1, { method: 'tvb33', step: 0.0025 }, 1e-6],
    [1, { method: 'splitting', maxChange: 1 }, 1e-3],
    [1, { method: 'theta-bdf2' }, 1e-3],
    [1, { method: 'bdf2' }, 1e-3],
    [1, { method: 'rkc' }, 1e-3],
    [1, { method: 'rk25' }, 1e-3],
    [2, { method: 'ssprk3', levels: 3 }, 1e-12],
    [3, { method: 'ssprk3' }, 1e-12],
  ])('keeps its bounds and its mass in %iD with %j', (dimension, settings, slack) => {
    const {
      outputs: [first, last],
      levels,
    } = solve(block(dimension, settings)).report();
    expect(levels.length).toBeGreaterThan(1);
    expect(last.range.u[0]).toBeGreaterThan(-slack);
    expect(last.range.u[1]).toBeLessThan(1 + slack);
    expect(last.integrals.mass / first.integrals.mass).toBeCloseTo(1, settings.method.match(/bdf2|splitting/) ? 4 : 11);
    if (dimension === 1) expect(last.probes.centre.u).toBeGreaterThan(settings.limiter === 'first-order' ? 0.7 : 0.99);
  });

  it.each([{ method: 'tvb44', step: 0.002 }, { method: 'ssprk3' }, { method: 'rkc' }, { method: 'theta-bdf2' }])(
    'resumes bit for bit with %j',
    (settings) => {
      const model = block(1, { ...settings, until: 0.2 });
      const whole = start(model);
      for (const { t } of whole.steps()) if (t > 0.1) break;
      const resume = whole.checkpoint();
      expect(solve(model, { resume }).measure()).toEqual(whole.advance().measure());
    },
  );
});

it('upwind has second order from an inflow and across levels', () => {
  const sizes = [20, 40, 80];
  const errors = sizes.map(
    (cells) =>
      solve({
        domain: { x: [0, 1], cells },
        fields: { u: { equation: 'dt(u) + div(upwind(1, u)) = 0', exact: 'exp(x - t)' } },
        boundary: [
          { side: 'left', u: 'u = exact(u)' },
          { side: 'right', u: 'dn(u) = 0' },
        ],
        solve: {
          until: 1,
          method: 'ssprk3',
          levels: 2,
          spaceTolerance: 10,
          refine: [{ where: 'abs(x - 0.4) < 0.15', level: 2 }],
        },
        output: { probes: { late: 0.8 } },
      }).measure().probes.late.u - Math.exp(-0.2),
  );
  expect(-fittedOrder(sizes, errors.map(Math.abs))).toBeGreaterThan(1.8);
});

it('brine with a tenth of the dispersivities stays within its bounds', () => {
  const run = start(
    example(
      'brine-block',
      ...PUBLISHED_BRINE,
      'parameters.aL=0.001',
      'parameters.aT=0.0002',
      'define.saltFlux=upwind(rho * q, w) + rho * J',
      'output.every=2000',
    ),
  );
  const ranges = run
    .advance()
    .report()
    .outputs.flatMap(({ range }) => range.w);
  expect(Math.min(...ranges)).toBeGreaterThan(-1e-3);
  expect(Math.max(...ranges)).toBeLessThan(0.251);
});

describe('conservative RKC', () => {
  const plate = (settings, stored = 'u') => ({
    domain: { x: [0, 1], y: [0, 1], cells: 16 },
    define: { mode: 'exp(-2 * pi^2 * t) * cos(pi * x) * cos(pi * y) + 2' },
    fields: {
      u: {
        equation: `dt(${stored}) = div(grad(u)) + dt(${stored.replaceAll('u', 'mode')}) - laplace(mode)`,
        exact: 'mode',
      },
    },
    boundary: [
      { side: 'all', u: 'dn(u) = 0' },
      { side: 'left', u: 'u = mode' },
    ],
    solve: {
      until: 0.1,
      method: 'rkc',
      spaceTolerance: 10,
      refine: [{ where: 'x < 0.3 and y < 0.4', level: 3 }],
      ...settings,
    },
  });

  it.each([
    [{ timeTolerance: 1e-5 }, 'u'],
    [{ step: 0.005 }, 'u'],
    [{}, 'u^2'],
  ])('closes the budget with %j, storing %s', (settings, stored) => {
    const report = solve(plate(settings, stored)).report();
    expect(Math.abs(report.outputs[0].budget.u.imbalance)).toBeLessThan(1e-9);
    // π²h²/6 is the truncation error of the base grid.
    expect(maxError(report)).toBeLessThan((Math.PI / 16) ** 2 / 6);
    if (settings.timeTolerance) expect(report.levels[2].steps).toBeGreaterThan(1.5 * report.levels[0].steps);
  });
});

describe('what cannot work is refused, and what may not is warned of', () => {
  const withEquation = (equation, settings) => ({
    ...block(1, settings),
    fields: { u: { ...block(1, {}).fields.u, equation } },
  });

  it.each([
    ['dt(u) + upwind(1, u) = 0', {}, /inside div/],
    ['dt(u) + div(upwind(1, dx(u))) = 0', {}, /no derivative/],
    ['dt(u) = laplace(u)', { method: 'splitting' }, /has none/],
    ['dt(u) + dx(u) = 0', { method: 'tvb33' }, /fixed steps/],
    ['dt(u) + dx(u) = 0', { method: 'tvb33', step: 0.001, coupling: 'injection' }, /conservative/],
  ])('%s with %j', (equation, settings, message) => {
    expect(() => start(withEquation(equation, settings))).toThrow(message);
  });

  it('gives the cell Péclet number, and the Courant number of a long fixed step', () => {
    const said = (kind, ...given) =>
      solve(withEquation(...given))
        .report()
        [kind].join();
    // |a| h / D = (1/80) / 0.002
    expect(said('notes', 'dt(u) + dx(u) = 0.002 * laplace(u)', { until: 0.1 })).toMatch(
      /Péclet number of u .* 6\.[23] /,
    );
    expect(said('notes', 'dt(u) + dx(u) = 0.01 * laplace(u)', { until: 0.1 })).not.toMatch(/Péclet/);
    expect(said('warnings', 'dt(u) + div(upwind(1, u)) = 0', { until: 0.1, method: 'ssprk3', step: 0.01 })).toMatch(
      /fixed step was 1\.6 times/,
    );
  });
});
