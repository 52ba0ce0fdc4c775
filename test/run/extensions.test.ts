/** What a program can add to a run, or take from it. */

import { describe, expect, it, vi } from 'vitest';
import { compile, ModelError, solve, start } from '../../src/index.js';
import { solveOde } from '../../src/ode.js';
import { fittedOrder, maxError } from '../support/models.js';

/** A hump that spreads while it moves. */
const hump = (settings = {}, rest = {}) => ({
  domain: { x: [0, 1], cells: 20 },
  parameters: { D: 0.002, speed: 0.4 },
  fields: {
    u: {
      equation: 'dt(u) + div([speed] * u - D * grad(u)) = 0',
      exact: 'exp(-(x - 0.3 - speed * t)^2 / (4 * D * (t + 1))) / sqrt(t + 1)',
    },
  },
  boundary: [{ side: 'all', u: 'u = exact(u)' }],
  solve: { until: 1, levels: 4, ...settings },
  ...rest,
});

const heun = {
  name: 'heun',
  order: 2,
  needs: ['rhs'],
  stableStep: ({ radius }) => 1.5 / radius,
  step(system, [start], to) {
    const { vectors } = system;
    const step = to.time - start.clock.time;
    const [first, second, values] = [0, 1, 2].map(() => vectors.like(start.values));
    system.rhs(start.clock, start.values, first, step / 2);
    system.constrain(to, vectors.combine(values, [1, start.values], [step, first]));
    system.rhs(to, values, second, step / 2);
    system.constrain(to, vectors.combine(values, [1, start.values], [step / 2, first], [step / 2, second]));
    return { values };
  },
};

const midpoint = {
  name: 'midpoint',
  order: 2,
  needs: ['solve'],
  step(system, [start], to) {
    const step = to.time - start.clock.time;
    const stage = { clock: { ...to, time: start.clock.time + step / 2 }, weight: 2 / step, past: system.stored(start) };
    const middle = system.solve(stage, start.values).values;
    const values = system.vectors.fromDifferences(start.values, 1, [[2, middle]]);
    system.constrain(to, values);
    return { values, quadrature: { stages: [{ weight: step, stage, values: middle }] } };
  },
};

describe.each([heun, midpoint])("a program's own method, $name", (method) => {
  it.each(['conservative', 'injection'])('runs with %s coupling, its estimate and a restart', (coupling) => {
    const model = hump({ method, coupling, estimateError: true });
    const run = start(model).advance(0.5);
    const checkpoint = run.checkpoint();
    const [output] = run.advance().report().outputs.slice(-1);
    expect(output.error.u.max).toBeLessThan(0.01);
    expect(output.estimate.u.max / output.error.u.max).toBeCloseTo(1, 0);
    expect(Math.abs(output.budget.u.imbalance)).toBeLessThan(coupling === 'conservative' ? 1e-5 : 2e-3);
    expect(solve(model, { resume: checkpoint }).snapshot()).toEqual(run.snapshot());
  });

  it('has its error controlled without an estimate of its own, even where it is the trapezoidal rule', () => {
    const tolerances = [1e-5, 1e-7, 1e-9];
    const f = (t, [y], out) => out.set([method === heun ? 5 * Math.cos(5 * t) : 2 * y]);
    const exact = method === heun ? 1 + Math.sin(5) : Math.exp(2);
    const errors = tolerances.map((tolerance) =>
      Math.abs(solveOde({ f, y0: [1], until: 1, maxStep: 1, method, tolerance }).y[0] - exact),
    );
    expect(fittedOrder(tolerances, errors)).toBeCloseTo(2 / 3, 0.7);
  });
});

it.each([
  [{ name: 'rkc' }, ModelError, /name of a built-in method/],
  [{ order: undefined }, ModelError, /"order" of heun/],
  [{ needs: ['rhs', 'magic'] }, ModelError, /needs "magic", which is not known/],
  [{ needs: ['rhs', 'solve'] }, ModelError, /explicit or implicit/],
  [{ needs: ['solve'] }, TypeError, /uses "rhs" without naming it/],
  [{ step: (_system, [start]) => start.values }, TypeError, /must return \{ values \}/],
  [
    { step: (system, [start]) => ({ values: system.vectors.copy(start.values) }) },
    TypeError,
    /must add up to the step/,
  ],
])('a faulty method is refused: %#', (change, kind, message) => {
  const run = () => solve(hump({ method: { ...heun, ...change } }));
  expect(run).toThrow(kind);
  expect(run).toThrow(message);
});

it('a monitor can follow the gradient', () => {
  const monitor = ({ gradient, spacing }) => Math.abs(gradient.u[0] * spacing[0]) / 0.05;
  const run = solve(hump(), { monitor });
  const [x] = run.snapshot().levels[3].coordinates;
  // The flanks of the hump, at 0.7 ± 0.09.
  expect([x[0] < 0.61, x[0] > 0.35, x.at(-1) > 0.79]).toEqual([true, true, true]);
  expect(maxError(run.report())).toBeLessThan(0.02);
});

it('a snapshot has the nodes of each level, and holds each point once among the uncovered', () => {
  const { t, levels } = start({
    domain: { x: [1, 3], y: [0, 1], cells: [4, 2] },
    fields: { u: { equation: 'dt(u) = 0', initial: 'x + 10 * y' } },
    solve: { until: 1, levels: 3, refine: [{ where: 'x < 1.1 and y < 0.1', level: 3 }] },
    output: { values: { twice: '2 * u' } },
  }).snapshot();
  expect([t, ...levels.map(({ spacing }) => spacing)]).toEqual([0, [0.5, 0.5], [0.25, 0.25], [0.125, 0.125]]);
  const points = levels.flatMap(({ coordinates: [x, y], values: { u, twice }, isCovered }) =>
    [...x].map((_, node) => {
      expect([u[node], twice[node]]).toEqual([x[node] + 10 * y[node], 2 * u[node]]);
      return { key: `${x[node]} ${y[node]}`, isCovered: isCovered[node] };
    }),
  );
  const uncovered = points.filter(({ isCovered }) => !isCovered).map(({ key }) => key);
  expect(uncovered.sort()).toEqual([...new Set(points.map(({ key }) => key))].sort());
});

describe('an observer', () => {
  const dose = {
    observe({ step, sample }, state = { total: 0, last: 0, looks: 0 }) {
      const { u } = sample(0.5);
      return { total: state.total + (step * (state.last + u)) / 2, last: u, looks: state.looks + 1 };
    },
    report: ({ total, looks }) => ({ values: { total, looks }, warnings: total > 0.1 ? ['The dose is high.'] : [] }),
  };
  const model = hump({}, { output: { times: [0.1], events: { passing: { when: 'u > 0.5', at: 0.5 } } } });

  it('sees each accepted step once, and adds to the outputs and the warnings', () => {
    const { outputs, steps, warnings } = solve(model, { observers: { dose } }).report();
    const exact = (t) => Math.exp(-((0.2 - 0.4 * t) ** 2) / (0.008 * (t + 1))) / Math.sqrt(t + 1);
    const integral = Array.from({ length: 1000 }, (_, n) => exact((n + 0.5) / 1000) / 1000).reduce((a, b) => a + b);
    expect(outputs[1].observed.dose.total).toBeCloseTo(integral, 2);
    expect(outputs[1].observed.dose.looks).toBe(steps.accepted + 1);
    expect(outputs[0].observed.dose.total).toBeLessThan(0.01);
    expect(warnings).toContain('The dose is high.');
  });

  it('goes on from a checkpoint', () => {
    const run = start(model, { observers: { dose } }).advance(0.5);
    const resumed = solve(model, { observers: { dose }, resume: run.checkpoint() });
    expect(resumed.measure().observed).toEqual(run.advance().measure().observed);
  });

  it('is refused if it is none, and so is a state that a checkpoint would lose', () => {
    expect(() => start(model, { observers: [dose] })).toThrow(/observers by name/);
    expect(() => start(model, { observers: { dose: () => 0 } })).toThrow(/"dose" needs a function observe/);
    const run = start(model, { observers: { seen: { observe: () => new Set() } } });
    expect(() => run.checkpoint()).toThrow(/"seen" cannot go into a checkpoint/);
  });
});

describe('a compiled model', () => {
  const model = hump({}, { data: { pull: { text: 't,v\n0,0\n1,0' } } });
  model.fields.u.equation = 'dt(u) + div([speed] * u - D * grad(u)) = pull(t) + none(u)';
  const functions = { none: (u) => 0 * u };

  it('gives the bits of a fresh solve, and compiles nothing after its first run', () => {
    const compiled = compile(model, { functions });
    const first = compiled.solve();
    const modules = vi.spyOn(WebAssembly, 'Module');
    const second = compiled.solve({ D: 0.003, speed: '0.1 * 3' });
    expect(modules).not.toHaveBeenCalled();
    const fresh = solve({ ...model, parameters: { D: 0.003, speed: '0.1 * 3' } }, { functions });
    expect(modules).toHaveBeenCalled();
    modules.mockRestore();
    expect(second.snapshot()).toEqual(fresh.snapshot());
    for (const run of [first, second]) expect(maxError(run.report())).toBeLessThan(0.02);
    expect(compiled.solve().snapshot()).toEqual(first.snapshot());
  });

  it('follows a parameter that changes the equations or the domain', () => {
    const compiled = compile({
      domain: { x: [0, 'L'], cells: 10 },
      parameters: { L: 1, S: 1 },
      fields: { h: { equation: 'S * dt(h) = laplace(h) + 2', initial: 0 } },
      boundary: [{ side: 'all', h: 'h = 0' }],
      solve: { until: 0.001 },
    });
    expect(compiled.solve().sample(0.5).h).toBeCloseTo(0.002, 5);
    expect(compiled.solve({ S: 0, L: 2 }).sample(1).h).toBeCloseTo(1, 5);
    expect(() => compiled.solve({ s: 0 })).toThrow(/parameters.s: there is no such parameter; did you mean "?S/);
  });
});
