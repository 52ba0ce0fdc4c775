import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { brusselator, convection, onLine, spiral } from '../support/small-models.js';

/** The computed amplitude of `spiral` over the exact one. */
function gain(run, since = 0) {
  const { u, v } = run.sample(0.5);
  return Math.hypot(u, v) / (1e-9 * Math.exp(0.5 * (run.time - since)));
}

const foldingTime = ({ warnings }) => Number(/unstable.* in a time of ([\d.e-]+\d)/.exec(warnings.join())?.[1]);

describe('an oscillation that grows below the tolerance is followed', () => {
  it.each(['bdf2', 'dirk3', 'rkc'])('by %s', (method) => {
    expect(gain(solve(spiral({ until: 12, method })))).toBeCloseTo(1, 1);
  });

  it('after a late kick', () => {
    const model = spiral({ until: 50 });
    const equation = `${model.fields.u.equation} + if(t > 40 and t < 40.001, 1e-6, 0)`;
    const fields = { ...model.fields, u: { equation, initial: 0, scale: 1 } };
    expect(gain(solve({ ...model, fields }), 40)).toBeCloseTo(1, 1);
  });

  it('by a resumed run as by an unbroken one', () => {
    const model = spiral({ until: 4 });
    const whole = start(model);
    const checkpoints = [...Array(3)].map((_, index) => {
      const steps = whole.steps();
      for (let count = 0; count < 8 * (index + 1); count++) steps.next();
      return whole.checkpoint();
    });
    whole.advance();
    for (const resume of checkpoints) expect(solve(model, { resume }).sample(0.5)).toEqual(whole.sample(0.5));
  });
});

it('growth is followed where the changes of another field hide it', () => {
  const fields = {
    a: { equation: 'dt(a) = 0.001 * laplace(a)', initial: 'cos(pi * x)' },
    u: { equation: 'dt(u) = u * (1 - u) / 2', exact: '1 / (1 + 1e10 * exp(-t / 2))', scale: 1 },
  };
  expect(solve(onLine(fields, { solve: { until: 46, levels: 1 } })).measure().error.u.max).toBeLessThan(0.02);
});

describe('an unstable steady state', () => {
  const fisher = (initial) =>
    onLine(
      { u: { equation: 'dt(u) = 1e-9 * (laplace(u) + u * (1 - u))', initial, scale: 1 } },
      { solve: { until: 'steady' } },
    );

  it('is left if it is disturbed', () => {
    const run = solve(fisher(1e-12));
    expect(run.sample(0.5).u).toBeCloseTo(1, 6);
    expect(run.report().warnings).toEqual([]);
  });

  it('is told, with its rate, if it is not', () => {
    expect(foldingTime(solve(fisher(0)).report()) / 1e9).toBeCloseTo(1, 2);
  });

  it('is told past a Hopf point', () => {
    // Half the trace of the first mode's matrix.
    const rate = (5.45 - 1 - 4 - (0.012 / 0.36) * Math.PI ** 2) / 2;
    expect(foldingTime(solve(brusselator(0, { until: 'steady' })).report()) * rate).toBeCloseTo(1, 1);
  });

  it('is told above the onset of convection, and not below it', () => {
    const [below, above] = [36, 100].map((Ra) => solve(convection(Ra, 0, { until: 'steady', levels: 1 })).report());
    expect(foldingTime(below)).toBeNaN();
    expect(foldingTime(above) * (50 - 2 * Math.PI ** 2)).toBeCloseTo(1, 1);
  });
});
