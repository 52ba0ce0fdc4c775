import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { Vectors } from '../../src/backend/vectors.js';
import { solve } from '../../src/index.js';
import { explicitDefect } from '../../src/integrate/error-estimates.js';
import { bdf, bdfStep } from '../../src/integrate/methods/multistep/bdf.js';
import { METHODS } from '../../src/integrate/methods/registry.js';
import { rkcStep, stagesFor } from '../../src/integrate/methods/stabilized/rkc.js';
import { OdeSystem } from '../../src/integrate/ode/ode-system.js';
import { checkProblem } from '../../src/integrate/ode/problem.js';
import { spectralRadius } from '../../src/integrate/spectral-radius.js';
import { fittedOrder, maxError } from '../support/models.js';

const vectors = new Vectors(new Machine());
const { heap } = vectors.machine;
const vectorOf = (...entries) => {
  const vector = heap.allocate(entries.length);
  vector.values.set(entries);
  return vector;
};
const at = (time) => ({ time, midStep: time });

// u' = -2 t u², solved by u = 1/(1 + t²).
const rate = (t, u) => -2 * t * u * u;
const exact = (t) => 1 / (1 + t * t);
const ode = new OdeSystem(
  vectors,
  checkProblem({ f: (t, [u], out) => out.set([rate(t, u)]), y0: [1], until: 2, step: 0.1 }),
);

/** Steps that are alternately long and short. */
const unevenTimes = (count) => Array.from({ length: count }, (_, n) => (2 * (n + (n % 2 ? 1 : 1.3))) / count);

const bdfAdvance = (order, history, time) => ({ clock: at(time), ...bdfStep(order, ode, history, at(time)) });
const rkcAdvance = (start, time, stages) => ({ clock: at(time), values: rkcStep(ode, start, at(time), stages) });

describe('on an ODE with uneven steps', () => {
  const counts = [80, 160, 320];
  const orderOf = (advance) => {
    const errors = counts.map((count) =>
      heap.scoped(() => {
        const history = [{ clock: at(0), values: vectorOf(1) }];
        for (const time of unevenTimes(count)) history.unshift(advance(history, time));
        return Math.max(...history.map(({ clock, values }) => Math.abs(values.values[0] - exact(clock.time))));
      }),
    );
    return -fittedOrder(counts, errors);
  };

  it.each([1, 2])('BDF%i has its order', (order) => {
    expect(orderOf((history, time) => bdfAdvance(order, history, time))).toBeCloseTo(order, 1);
  });

  it.each([2, 3, 10, 40])('RKC with %i stages has order two', (stages) => {
    expect(orderOf(([last], time) => rkcAdvance(last, time, stages))).toBeCloseTo(2, 1);
  });
});

describe('error estimates', () => {
  const exactAt = (time) => ({ clock: at(time), values: vectorOf(exact(time)) });

  it.each([1, 2])('that of BDF%i is the true local error', (order) => {
    const history = [0.5, 0.499, 0.4975].slice(0, order + 1).map(exactAt);
    const error = bdfAdvance(order, history, 0.5012).values.values[0] - exact(0.5012);
    const defect = bdf('bdf', order).defect(vectors, [exactAt(0.5012), ...history]);
    expect(defect.values[0] / error).toBeCloseTo(1, 1);
  });

  it('that of RKC goes with the cube of the step', () => {
    const steps = [0.02, 0.01, 0.005];
    const estimates = steps.map((step) => {
      const start = exactAt(0.5);
      return Math.abs(explicitDefect(ode, start, rkcAdvance(start, 0.5 + step, 5)).values[0]);
    });
    expect(fittedOrder(steps, estimates)).toBeCloseTo(3, 1);
  });
});

describe('stability of RKC', () => {
  const decay = (speeds) => ({
    vectors,
    constrain() {},
    rhs: (_clock, { values }, result) => result.values.set(speeds.map((speed, n) => -speed * values[n])),
  });

  it.each([1, 30, 1e3, 4e4])('holds for all eigenvalues down to -%f with the stages chosen', (radius) => {
    const speeds = Array.from({ length: 400 }, (_, n) => (radius * (n + 1)) / 400);
    const start = { clock: at(0), values: vectorOf(...speeds.map(() => 1)) };
    const end = rkcStep(decay(speeds), start, at(1), stagesFor(1, radius));
    expect(vectors.maxNorm(end)).toBeLessThan(1);
  });

  it('the spectral radius is bounded closely, even if one entry alone is stiff', () => {
    const speeds = Array.from({ length: 2000 }, (_, n) => (n === 777 ? 5000 : n / 2));
    const start = { clock: at(0), values: vectorOf(...speeds.map(() => 1)) };
    const radius = spectralRadius(
      vectors,
      decay(speeds),
      start,
      vectorOf(...speeds.map((speed) => -speed)),
      [1],
    ).radius;
    expect(radius).toBeGreaterThan(5000);
    expect(radius).toBeLessThan(6500);
  });
});

describe('on a hierarchy, with a solution that the grid holds exactly', () => {
  it.each([
    ['implicit-euler', 1],
    ['bdf2', 2],
    ['rkc', 2],
  ])('%s has order %i in time', (method, order) => {
    const steps = [0.02, 0.01, 0.005];
    const errors = steps.map((step) => {
      const run = solve({
        domain: { x: [0, 1], y: [0, 1], cells: 8 },
        define: { f: 'sin(3 * t) * (x^2 + y) + exp(-t)' },
        fields: { u: { equation: 'dt(u) = 0.01 * laplace(u - f) + dt(f) + f^2 - u^2', exact: 'f' } },
        boundary: [{ side: 'all', u: 'u = exact(u)' }],
        solve: { until: 1, method, step, levels: 2, spaceTolerance: 10, refine: [{ where: 'x < t / 2', level: 2 }] },
      });
      return maxError(run.report());
    });
    expect(Math.abs(fittedOrder(steps, errors) - order)).toBeLessThan(0.15);
  });
});

describe('in a run with advection, on a solution that the grid holds exactly', () => {
  it.each(METHODS.filter(({ needs }) => !needs.includes('split:field')))(
    '$name has its order in time',
    ({ name: method, order }) => {
      const steps = [0.02, 0.01, 0.005];
      const errors = steps.map((step) => {
        const run = solve({
          domain: { x: [0, 1], cells: 4, periodic: 'x' },
          fields: { u: { equation: 'dt(u) + div(upwind([0.1], u)) = 3 * cos(3 * t) * u', exact: 'exp(sin(3 * t))' } },
          solve: { until: 2, method, step, levels: 1 },
          output: { every: 0.2 },
        });
        return Math.max(...run.report().outputs.map(({ error }) => error.u.max));
      });
      expect(Math.abs(fittedOrder(steps, errors) - order)).toBeLessThan(0.3);
    },
  );
});
