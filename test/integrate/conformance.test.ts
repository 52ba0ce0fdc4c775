/** What every method of the registry must do. A new method is tested here with no change to this file. */

import { describe, expect, it } from 'vitest';
import { ModelError, solve, start } from '../../src/index.js';
import { checkModel } from '../../src/model/model.js';
import { couplingsOf } from '../../src/model/read/settings.js';
import { methods, solveOde } from '../../src/ode.js';
import { Solver } from '../../src/run/solver.js';
import { fittedOrder, maxError } from '../support/models.js';

const COUPLINGS = ['conservative', 'injection', 'none'];

describe.each(methods)('$name on an ODE', (method) => {
  // Nonlinear, driven, and with each rate depending on both entries. The solution is (exp(sin t), cos t).
  const exact = (t) => [Math.exp(Math.sin(t)), Math.cos(t)];
  const f = (t, [q, p], out) => out.set([p * q, -Math.log(q) + (Math.cos(t) ** 2 - p * p) / 2]);
  const errorOf = ({ t, y }) => Math.hypot(...exact(t).map((value, n) => value - y[n]));

  it(`has order ${method.order}`, () => {
    const steps = [1 / 40, 1 / 80, 1 / 160];
    const errors = steps.map((step) => errorOf(solveOde({ f, y0: exact(0), until: 2, method: method.name, step })));
    expect(Math.abs(fittedOrder(steps, errors) - method.order)).toBeLessThan(0.2);
  });

  it.skipIf(method.needs.includes('fixedStep'))('gets closer as the tolerance falls', () => {
    const [loose, tight] = [1e-4, 1e-7].map((tolerance) =>
      errorOf(solveOde({ f, y0: exact(0), until: 2, method: method.name, tolerance, maxStep: 2 })),
    );
    expect(loose).toBeLessThan(0.05);
    expect(tight).toBeLessThan(loose / 15);
  });
});

/** A hump that moves over the grid. Its rate is a field too, so that the methods for waves have positions. */
function travelling(method, settings) {
  const isAdvected = method.needs.some((need) => need.endsWith(':advection'));
  const flux = isAdvected ? 'upwind([0.3, 0], v) - 0.002 * grad(v)' : '[0.3, 0] * v - 0.002 * grad(v)';
  return {
    domain: { x: [0, 1], y: [0, 0.5], cells: [12, 6] },
    define: { hump: 'exp(-60 * ((x - 0.25 - 0.3 * t)^2 + (y - 0.1)^2))' },
    fields: {
      u: { equation: 'dt(u) = v - hump + dt(hump)', exact: 'hump' },
      v: {
        equation: `dt(v) + div(${flux}) = dt(hump) + 0.3 * dx(hump) - 0.002 * laplace(hump) + hump - u`,
        exact: 'hump',
      },
    },
    boundary: [{ side: 'all', v: 'v = exact(v)' }],
    solve: { until: 0.8, levels: 3, spaceTolerance: 0.15, method: method.name, ...settings },
  };
}

const settingsFor = (method) => (method.needs.includes('fixedStep') ? { step: 0.002 } : { timeTolerance: 2e-4 });
const pairs = (admitted) =>
  methods.flatMap((method) =>
    COUPLINGS.filter((coupling) => couplingsOf(method).includes(coupling) === admitted).map((coupling) => ({
      method,
      coupling,
    })),
  );

const errorOnBaseGrid = maxError(solve(travelling(methods[0], { levels: 1 })).report());

describe.each(pairs(true))('$method.name with coupling $coupling', ({ method, coupling }) => {
  const model = travelling(method, { ...settingsFor(method), coupling });

  it('follows a hump on moving levels, keeps its budget, and restarts bit for bit', () => {
    const whole = start(model);
    const sizes = new Set();
    let checkpoint: Uint8Array | undefined;
    for (const { t, nodes } of whole.steps()) {
      sizes.add(nodes.join());
      if (t > 0.7) checkpoint ??= whole.checkpoint();
    }
    const report = whole.report();
    expect(report.levels).toHaveLength(3);
    expect(sizes.size).toBeGreaterThan(2);
    // Two more levels gain a factor of 16 at best.
    expect(maxError(report)).toBeLessThan(errorOnBaseGrid / 6);

    const { stored, inflow, outflow, source, sink, imbalance } = report.outputs.at(-1).budget.v;
    const moved = Math.abs(stored) + inflow + outflow + source + 2 * sink;
    const isExact = coupling === 'conservative' && !method.needs.includes('linearize');
    expect(Math.abs(imbalance) / moved).toBeLessThan(isExact ? 1e-5 : 0.05);

    const resumed = solve(model, { resume: checkpoint });
    expect(resumed.snapshot()).toEqual(whole.snapshot());
    expect({ ...resumed.report(), seconds: 0 }).toEqual({ ...report, seconds: 0 });
  });

  it.skipIf(method.needs.includes('fixedStep'))('leaves no trace of a rejected step', () => {
    const checked = checkModel(travelling(method, { coupling, maxStep: 1, timeTolerance: 1e-6 }));
    const leadIn = (solver) => [1, 2, 3].reduce((state) => solver.step(state, 1, 1), solver.start().state);
    const withStep = (state, step) => {
      const controller = { ...state.controller, step };
      const levels = state.levels.map(({ stepState, ...level }) => ({
        ...level,
        stepState: stepState && { ...stepState, controller, age: Infinity },
      }));
      return { ...state, controller, levels };
    };
    const contents = ({ clocks, levels, budget }) => ({
      clocks,
      totals: budget.totals,
      densities: budget.densities.map(({ values }) => [...values]),
      levels: levels.map(({ level, history }) => [
        [...level.cells.bounds],
        ...history.map(({ values }) => [...values]),
      ]),
    });
    const [solver, other] = [new Solver(checked), new Solver(checked)];
    const before = withStep(leadIn(solver), 0.3);
    const kept = contents(before);
    const after = solver.step(before, 1, 1);
    expect(after.statistics.levels[0].rejected).toBeGreaterThan(before.statistics.levels[0].rejected);
    expect(contents(before)).toEqual(kept);
    // The step that was accepted in the end, taken at once by a solver that has seen no rejection.
    expect(contents(other.step(withStep(leadIn(other), 0.3), after.time, 1))).toEqual(contents(after));
  });
});

it.each(pairs(false))(
  '$method.name is refused with coupling $coupling, and another is named',
  ({ method, coupling }) => {
    const model = travelling(method, { ...settingsFor(method), coupling });
    let refusal: ModelError | undefined;
    try {
      start(model);
    } catch (error) {
      refusal = error;
    }
    expect(refusal).toBeInstanceOf(ModelError);
    expect(refusal.place.path).toEqual(['solve', 'coupling']);
    const [, other] = refusal.message.match(/remove this key, or use (\S+)$/);
    expect(() => start({ ...model, solve: { ...model.solve, method: other } })).not.toThrow();
  },
);
