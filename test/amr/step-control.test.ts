/** A case for each special rule of step control, which fails without that rule. */

import { describe, expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { example, maxError, PUBLISHED_BRINE, reportOf } from '../support/models.js';

const uniform = (fields, settings) => ({ domain: { x: [0, 1], cells: 4, periodic: 'x' }, fields, solve: settings });
const attempts = ({ steps }) => steps.accepted + steps.rejected;

it('a disturbance far below the tolerance grows as it should', () => {
  const u = { equation: 'dt(u) = u * (1 - u)', exact: '1 / (1 + (1e10 - 1) * exp(-t))', scale: 1 };
  expect(maxError(solve(uniform({ u }, { until: 25 })).report())).toBeLessThan(0.005);
});

it('a step cut short by an output time does not upset the ones after it', () => {
  const times = [0.1, 0.2, 0.3, 0.4, 0.5].flatMap((t) => [t, t + 1e-11]);
  const { steps } = solve({ ...example('burgers', 'solve.until=0.6'), output: { times } }).report();
  expect(steps.rejected).toBe(0);
});

it('a pressure does not spike in a very short step after regridding', () => {
  const times = [100, 200, 300, 400, 500, 600].flatMap((t) => [t, t + 1e-7]);
  const model = example('brine-gates', ...PUBLISHED_BRINE, 'solve.coupling=conservative', 'solve.until=700');
  const { outputs, scales } = solve({ ...model, output: { times } }).report();
  for (let n = 0; n < times.length; n += 2)
    for (const end of [0, 1])
      expect(Math.abs(outputs[n].range.p[end] - outputs[n + 1].range.p[end])).toBeLessThan(1e-6 * scales.p);
});

it.each(['dirk3', 'ros3p'])(
  '%s follows a stiff field between the ends of its steps, and so finds the first event',
  (method) => {
    const u = { equation: 'dt(u) = -1e6 * (u - sin(t) * t / 10)', initial: 0, scale: 1 };
    const model = uniform({ u }, { until: 200, method });
    const { events } = solve({ ...model, output: { events: { high: { when: 'u > 0.78', stop: true } } } }).report();
    // t sin t first passes 7.8 just before its peak of 7.917 at t = 7.979.
    expect(events.high).toBeCloseTo(7.808, 2);
  },
);

describe('what is no error in time', () => {
  it.each([{ maxChange: 0.05 }, { timeTolerance: 1e-4 }])('a field without dt may jump, under %j', (control) => {
    const fields = {
      u: { equation: 'dt(u) = 1', initial: 0, scale: 1 },
      p: { equation: 'p = if(u > 0.5, 1, 0)', initial: 0, scale: 1 },
    };
    const run = solve(uniform(fields, { until: 1, ...control }));
    expect(run.sample(0.5).p).toBeCloseTo(1, 10);
    expect(attempts(run.report())).toBeLessThan(100);
  });

  it('a value that a condition sets may jump', () => {
    const run = solve({
      domain: { x: [0, 1], cells: 10 },
      fields: {
        clock: { equation: 'dt(clock) = 1', initial: 0 },
        u: { equation: 'dt(u) = laplace(u)', initial: 0, scale: 1 },
      },
      boundary: [{ side: 'all', u: 'u = if(clock > 0.3, 1, 0)' }],
      solve: { until: 0.5, levels: 1 },
    });
    // The first term of the Fourier series, 0.2 after the jump.
    expect(Math.abs(run.sample(0.5).u - (1 - (4 / Math.PI) * Math.exp(-0.2 * Math.PI ** 2)))).toBeLessThan(0.005);
  });

  it('the error of a coarse level under a finer one costs no steps', () => {
    const [refined, fine] = [[], ['solve.levels=1', 'domain.cells=40']].map((set) =>
      reportOf('cone', 'solve.method=bdf2', 'solve.timeTolerance=1e-5', 'solve.until=0.3', ...set),
    );
    expect(attempts(refined)).toBeLessThan(1.5 * attempts(fine));
  });

  it('the relaxation at the edge of a level does not cut the steps of the base grid', () => {
    const [loose, tight] = [1e-3, 1e-5].map((tolerance) =>
      reportOf('burgers', 'solve.method=rkc', `solve.timeTolerance=${tolerance}`),
    );
    expect(attempts(tight)).toBeLessThan(1.5 * attempts(loose));
  });

  it('the amounts that regridding moves cost fewer steps than injection does', () => {
    const [conservative, injection] = ['conservative', 'injection'].map((coupling) =>
      reportOf(
        'burgers',
        'solve.spaceTolerance=0.1',
        `solve.coupling=${coupling}`,
        'solve.timeTolerance=1e-5',
        'solve.until=0.5',
      ),
    );
    expect(attempts(conservative)).toBeLessThan(0.7 * attempts(injection));
  });

  it('a front that a limiter holds is passed at nearly the stable step', () => {
    const [controlled, stable] = [1e-4, 1].map((tolerance) =>
      reportOf('buckley-leverett', `solve.timeTolerance=${tolerance}`),
    );
    expect(attempts(controlled)).toBeLessThan(1.5 * attempts(stable));
  });
});
