import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { example, relativeError, reportOf, withExactSolution } from '../support/models.js';

const ON = 'solve.estimateError=true';
const last = (model) => solve(model).report().outputs.at(-1);

function expectRatios({ estimate, error }, low, high) {
  expect(Object.keys(estimate)).toEqual(Object.keys(error));
  for (const name of Object.keys(error)) {
    expect(estimate[name].max / error[name].max).toBeGreaterThan(low);
    expect(estimate[name].max / error[name].max).toBeLessThan(high);
  }
}

/** u = exp(-π²t) sin(πx) */
const rod = (solve = {}, rest = {}) => ({
  domain: { x: [0, 1], cells: 20 },
  fields: { u: { equation: 'dt(u) = div(grad(u))', exact: 'exp(-pi^2 * t) * sin(pi * x)', scale: 1 } },
  boundary: [{ side: 'all', u: 'u = 0' }],
  solve: { until: 0.1, levels: 1, estimateError: true, ...solve },
  ...rest,
});

describe('the estimate beside published ones', () => {
  it.each([1, 2, 3, 4])('is within 15%% of the error of the coupled cone on %d levels', (levels) => {
    expectRatios(last(example('coupled-cone', ON, `solve.levels=${levels}`)), 0.85, 1.15);
  });

  it('has the quality of Lang and Verwer, Table 4.1', () => {
    const field = (equation, exact) => ({ equation, exact: `${exact}(t^2) * sqrt(1 + t)`, scale: 3 });
    const { estimate, error } = last({
      domain: { x: [0, 1], cells: 2 },
      fields: {
        a: field('dt(a) = a / (2 * (1 + t)) - 2 * t * b', 'cos'),
        b: field('dt(b) = 2 * t * a + b / (2 * (1 + t))', 'sin'),
      },
      solve: { until: 10, levels: 1, method: 'ros3p', timeTolerance: 1e-3, firstStep: 1e-5, estimateError: true },
    });
    const size = ({ a, b }) => Math.hypot(a.max, b.max);
    expect(Math.abs(size(error) / size(estimate) - 1.02)).toBeLessThan(0.05);
  });

  it('is that of Debrabant and Lang, Table 4, on 51 interior points', () => {
    const { estimate } = last({
      domain: { x: [0, 1], cells: 52 },
      parameters: { eps: 0.015 },
      define: {
        r1: 'exp(0.45 * x / eps)',
        r2: 'exp(0.01 * (10 + 6 * t + 25 * x) / eps)',
        r3: 'exp(0.025 * (6.5 + 9.9 * t) / eps)',
      },
      fields: {
        u: { equation: 'dt(u) = eps * dxx(u) - u * dx(u)', exact: '(r1 + 5 * r2 + 10 * r3) / (10 * (r1 + r2 + r3))' },
      },
      boundary: [{ side: 'all', u: 'u = exact(u)' }],
      solve: { until: 1, levels: 1, method: 'ros3p', timeTolerance: 1e-4, estimateError: true },
    });
    expect(relativeError(estimate.u.l2, 2.73e-3)).toBeLessThan(0.05);
  });
});

describe('the estimate is within a factor 1.5 of the error', () => {
  it.each([
    ['cone'],
    ['skew-wave', 'solve.levels=3'],
    ['burgers', 'parameters.eps=0.01'],
    ['cube'],
    ['fisher'],
    ['nonlinear'],
    ['plume'],
    ['sphere'],
    ['wave'],
  ])('%s', (name, ...set) => expectRatios(last(withExactSolution(name, ON, ...set)), 1 / 1.5, 1.5));

  it('with a full tensor along walls', () => {
    const equation = 'dt(u) = div([[2, 0.7], [0.7, 1]] * grad(u))';
    const model = {
      domain: { x: [0, 1], y: [0, 1], cells: 24 },
      fields: { u: { equation, exact: 'exp(-2 * t) * cos(x) + exp(-t) * cos(y) + x * y + 1.4 * t' } },
      boundary: [{ side: 'all', u: 'dn(u) = dn(exact(u))' }],
      solve: { until: 0.3, levels: 1, estimateError: true },
    };
    expectRatios(last(model), 1 / 1.5, 1.5);
  });

  const cases = ['bdf2', 'implicit-euler', 'rkc', 'dirk3', 'ros3p'].flatMap((method) =>
    ['injection', 'conservative'].map((coupling) => [method, coupling]),
  );
  it.each(cases)('by %s with %s coupling', (method, coupling) => {
    const set = [`solve.method=${method}`, `solve.coupling=${coupling}`, 'solve.levels=3'];
    expectRatios(last(example('cone', ON, ...set)), 1 / 1.5, 1.5);
  });
});

describe('the parts of the estimate', () => {
  // With three-point differences the mode decays at the rate (2 sin(πh/2) / h)² in place of π².
  const semidiscrete = Math.exp(-0.1 * (40 * Math.sin(Math.PI / 40)) ** 2);

  it.each(['bdf2', 'implicit-euler', 'dirk3', 'ros3p', 'rkc'])('are those of space and of time, by %s', (method) => {
    const run = solve(rod({ method, step: 0.005 }));
    const { space, time } = run.measure().estimate.u;
    expect(relativeError(space, semidiscrete - Math.exp(-0.1 * Math.PI ** 2))).toBeLessThan(0.05);
    expect(relativeError(time, Math.abs(run.sample(0.5).u - semidiscrete))).toBeLessThan(0.3);
  });

  it('give error bars that count differences and sums over boxes too', () => {
    const output = {
      probes: { p: 0.23 },
      values: { slope: 'dx(u)' },
      integrals: { all: 'u', energy: 'dx(u)^2', flux: { of: 'dn(u)', side: 'left' } },
    };
    const { probes, integrals, errorBars } = last(rod({ until: 0.02, timeTolerance: 1e-9 }, { output }));
    const [size, angle] = [Math.exp(-0.02 * Math.PI ** 2), 0.23 * Math.PI];
    for (const [value, exact, bar] of [
      [probes.p.u, size * Math.sin(angle), errorBars.probes.p.u],
      [probes.p.slope, size * Math.PI * Math.cos(angle), errorBars.probes.p.slope],
      [integrals.all, (2 * size) / Math.PI, errorBars.integrals.all],
      [integrals.energy, (size * Math.PI) ** 2 / 2, errorBars.integrals.energy],
      [integrals.flux, -size * Math.PI, errorBars.integrals.flux],
    ])
      expect(relativeError(bar, Math.abs(value - exact))).toBeLessThan(0.25);
  });

  it('give error bars that cover an integrand which the grid does not resolve', () => {
    const { integrals, errorBars } = last(rod({ until: 0.05 }, { output: { integrals: { hot: 'u > 0.5' } } }));
    const exact = 1 - (2 / Math.PI) * Math.asin(0.5 * Math.exp(0.05 * Math.PI ** 2));
    expect(errorBars.integrals.hot).toBeGreaterThan(Math.abs(integrals.hot - exact));
    expect(errorBars.integrals.hot).toBeLessThan(0.1);
  });

  it('give the error bar of an integral over a ball', () => {
    const { integrals, errorBars } = last({
      domain: { x: [0, 1], cells: 16, coordinates: 'spherical' },
      fields: { u: { equation: 'dt(u) = 0', initial: 'x^2' } },
      solve: { until: 1, levels: 1, estimateError: true },
      output: { integrals: { all: 'u' } },
    });
    expect(relativeError(errorBars.integrals.all, Math.abs(integrals.all - (4 * Math.PI) / 5))).toBeLessThan(0.1);
  });

  it('make a field of computed minus exact', () => {
    const { columns, values } = solve(rod()).solution();
    expect(columns).toEqual(['u', 'u_error']);
    expect(relativeError(values[0][21], values[0][20] - Math.exp(-0.1 * Math.PI ** 2))).toBeLessThan(0.05);
  });
});

describe('an estimate', () => {
  it('never looks at the exact solution', () => {
    const fields = {
      u: { equation: 'dt(u) = div(grad(u))', initial: 'exp(-pi^2 * t) * sin(pi * x)', exact: 7, scale: 1 },
    };
    expect(last(rod({}, { fields })).estimate).toEqual(last(rod()).estimate);
  });

  it.each([
    ['burgers', 'solve.levels=3', 'solve.until=0.3'],
    ['hotspot', 'solve.levels=2', 'solve.until=0.243'],
    ['brine-gates', 'solve.levels=2', 'solve.until=600'],
  ])('changes no bit of %s, and is resumed bit for bit', (name, ...set) => {
    const model = example(name, ON, ...set);
    const whole = start(model);
    const checkpoints = [];
    let count = 0;
    for (const _ of whole.steps()) if (++count % 7 === 0) checkpoints.push(whole.checkpoint());
    const { outputs, levels } = whole.report();
    const plain = reportOf(name, ...set);
    expect([outputs.map(({ estimate, errorBars, ...rest }) => rest), levels]).toEqual([plain.outputs, plain.levels]);
    expect(solve(model, { resume: checkpoints[checkpoints.length >> 1] }).report().outputs).toEqual(outputs);
  });

  it('says so if it begins at a checkpoint', () => {
    const resume = start(rod({ estimateError: false }))
      .advance(0.05)
      .checkpoint();
    expect(solve(rod(), { resume }).report().warnings.join()).toContain('only the errors made from t = 0.05 on');
  });

  it('is not given for a field without dt before the first step', () => {
    expect(Object.keys(start(example('coupled-cone', ON, 'solve.levels=1')).measure().estimate)).toEqual(['u']);
  });

  it.each([
    ['does not resolve', 'burgers', 'solve.levels=2', 'solve.until=0.3'],
    ['level limit', 'cone', 'solve.levels=1'],
    ['limiter', 'buckley-leverett', 'solve.levels=2'],
    ['point source', 'theis', 'solve.levels=2'],
  ])('says where it cannot be trusted: %s', (reason, name, ...set) => {
    const { notes, outputs } = reportOf(name, ON, ...set);
    expect(notes.find((note) => note.includes('estimate is in doubt'))).toContain(reason);
    expect(Object.values(outputs.at(-1).estimate).map(({ trusted }) => trusted)).not.toContain(true);
  });

  it('is trusted on a resolved solution', () => {
    expect(reportOf('cone', ON).outputs.at(-1).estimate.u.trusted).toBe(true);
  });

  it('refuses a name that its field would take', () => {
    expect(() => start(rod({}, { output: { values: { u_error: 'u' } } }))).toThrow(
      /output.values.u_error: the estimated error/,
    );
  });
});
