import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { withExactSolution } from '../support/models.js';

const MODELS = [
  ['cone'],
  ['skew-wave'],
  ['burgers', 'parameters.eps=0.01'],
  ['cube'],
  ['fisher'],
  ['nonlinear'],
  ['plume'],
  ['sphere'],
  ['wave'],
];

describe.each([1e-2, 1e-3])('an accuracy of %d is met, and not by far', (asked) => {
  it.each(MODELS)('%s', (name, ...set) => {
    const { outputs, scales, accuracy } = solve(withExactSolution(name, `solve.accuracy=${asked}`, ...set)).report();
    const error = Math.max(
      ...outputs.flatMap(({ error }) => Object.entries(error).map(([field, { max }]) => max / scales[field])),
    );
    expect(accuracy.met).toBe(true);
    expect(error).toBeLessThan(1.5 * asked);
    expect(error).toBeGreaterThan(asked / 10);
  });
});

describe('solve.accuracy', () => {
  const fisher = (...set) => withExactSolution('fisher', 'solve.accuracy=1e-2', ...set);

  it.each(['solve.monitor=curvature', 'solve.method=rkc', 'solve.method=ros3p', 'solve.step=1'])(
    'is met with %s',
    (set) => {
      expect(solve(fisher(set)).measure().error.u.max).toBeLessThan(1.5e-2);
    },
  );

  it('tells a program when the run begins again, and is resumed anywhere bit for bit', () => {
    const whole = start(fisher());
    const [checkpoints, beginnings] = [[], []];
    let count = 0;
    for (const { t, step } of whole.steps()) {
      if (step === 0) beginnings.push(t);
      if (++count % 40 === 0 || step === 0 || t === 8) checkpoints.push(whole.checkpoint());
    }
    const { accuracy, outputs } = whole.report();
    expect(beginnings.length).toBeGreaterThan(0);
    expect(beginnings).toEqual(accuracy.attempts.slice(1).map(() => 0));
    for (const resume of checkpoints) expect(solve(fisher(), { resume }).report()).toMatchObject({ accuracy, outputs });
  });

  it('finds a pulse between the nodes of the base grid', () => {
    const run = solve({
      domain: { x: [0, 1], cells: 10 },
      fields: {
        u: {
          equation: 'dt(u) = 1e-4 * laplace(u)',
          exact: 'exp(-(x - 0.55)^2 / (1e-4 * (1 + 4 * t))) / sqrt(1 + 4 * t)',
          scale: 1,
        },
      },
      boundary: [{ side: 'all', u: 'u = 0' }],
      solve: { until: 1, accuracy: 1e-2 },
    });
    expect(run.sample(0.55).u).toBeCloseTo(1 / Math.sqrt(5), 1.8);
  });

  it.each([
    ['a source', 'dt(u) = laplace(u) + if(x < 0.5, 8, 0)', 'if(x < 0.5, 3 * x - 4 * x^2, 1 - x)', undefined],
    [
      'a zone between grid lines',
      'dt(u) = div(k * grad(u))',
      'if(x < 0.37, x, 0.37 + 10 * (x - 0.37)) / 6.67',
      [{ where: 'x > 0.37', k: 0.1 }],
    ],
  ])('is met where %s makes an error of first order', (_, equation, exact, zones) => {
    const { accuracy, outputs } = solve({
      domain: { x: [0, 1], cells: 10 },
      parameters: { k: 1 },
      zones,
      fields: { u: { equation, exact, scale: 1 } },
      boundary: [
        { side: 'left', u: 'u = 0' },
        { side: 'right', u: `u = ${zones ? 1 : 0}` },
      ],
      solve: { until: 'steady', accuracy: 2e-3 },
    }).report();
    const { error, estimate } = outputs.at(-1);
    expect([accuracy.met, estimate.u.trusted]).toEqual([true, false]);
    expect(error.u.max).toBeLessThan(1.5 * 2e-3);
  });

  it('says why it cannot be met at a jump', () => {
    const { status, accuracy, warnings } = solve({
      domain: { x: [0, 1], cells: 20, periodic: 'x' },
      fields: { u: { equation: 'dt(u) + div(upwind([1], u)) = 0', initial: 'if(x > 0.21 and x < 0.52, 1, 0)' } },
      solve: { until: 0.02, method: 'ssprk3', accuracy: 1e-3 },
    }).report();
    expect([status, accuracy.met]).toEqual(['ok', false]);
    expect(warnings).toContainEqual(expect.stringMatching(/^The accuracy of 0.001 was not .*does not fall/));
  });

  it('cannot be added on resuming', () => {
    const resume = start(withExactSolution('fisher')).advance(1).checkpoint();
    expect(() => start(fisher(), { resume })).toThrow(/solve.accuracy: needs the errors of the whole run/);
  });
});
