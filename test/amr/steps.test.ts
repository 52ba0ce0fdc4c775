import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SolveError, solve, start } from '../../src/index.js';
import { checkModel } from '../../src/model/model.js';
import { Solver } from '../../src/run/solver.js';

const line = (equation, settings = {}, rest = {}) => ({
  domain: { x: [0, 1], cells: 10 },
  fields: { u: { equation, initial: 1 } },
  boundary: [{ side: 'all', u: 'dn(u) = 0' }],
  solve: { until: 1, ...settings },
  ...rest,
});

const contents = ({ time, clocks, levels, extents }) => ({
  time,
  clocks,
  extents,
  levels: levels.map(({ level, history, own }) => ({
    cells: [...level.cells.bounds],
    values: [...history, own].map(({ values }) => [...values]),
  })),
});

it('a rejected step leaves no trace', () => {
  const cases = fc.record({
    dimension: fc.integer({ min: 1, max: 2 }),
    method: fc.constantFrom('bdf2', 'implicit-euler', 'rkc'),
    centre: fc.double({ min: 0.2, max: 0.6, noNaN: true }),
    lead: fc.integer({ min: 3, max: 8 }),
  });
  fc.assert(
    fc.property(cases, ({ dimension, method, centre, lead }) => {
      const model = checkModel({
        ...line('', { method, until: 10 }),
        domain: { x: [0, 1], y: dimension > 1 ? [0, 1] : undefined, cells: 10 },
        fields: { u: { equation: 'dt(u) + dx(u) = 0.02 * laplace(u)', initial: `exp(-80 * (x - ${centre})^2)` } },
      });
      const [solver, other] = [new Solver(model), new Solver(model)];
      const leadIn = (which) =>
        Array.from({ length: lead }).reduce((state) => which.step(state, 10, 10), which.start().state);
      const withStep = (state, step) => {
        const controller = { ...state.controller, step };
        return {
          ...state,
          controller,
          levels: state.levels.map((level, depth) =>
            depth || !level.stepState
              ? level
              : { ...level, stepState: { ...level.stepState, controller, age: Infinity } },
          ),
        };
      };

      const before = leadIn(solver);
      const kept = contents(before);
      const after = solver.step(withStep(before, 2), 10, 10);
      expect(after.statistics.levels[0].rejected).toBeGreaterThan(before.statistics.levels[0].rejected);
      expect(contents(before)).toEqual(kept);
      // The step that was accepted in the end, taken at once by a solver that has seen no rejection.
      expect(contents(other.step(withStep(leadIn(other), 2 * (after.time - before.time)), after.time, 10))).toEqual(
        contents(after),
      );
    }),
    { numRuns: 12 },
  );
});

it.each(['bdf2', 'rkc'])('memory does not grow with the steps of %s', (method) => {
  const solver = new Solver(
    checkModel(line('dt(u) = 0.01 * laplace(u) + sin(20 * t) * exp(-200 * (x - 0.5)^2)', { method, step: 0.002 })),
  );
  const used = [];
  for (let { state } = solver.start(); state.time < 1; ) {
    state = solver.step(state, 1, 1);
    solver.keepOnly(state);
    used.push(solver.discrete.machine.heap.bytesInUse);
  }
  expect(Math.max(...used.slice(250))).toBeLessThan(1.5 * Math.max(...used.slice(0, 250)));
});

describe.each(['bdf2', 'rkc'])('with %s', (method) => {
  it.each([
    ['t > 0.5 and t < 0.5001', 1e-4],
    ['abs(t - 0.7) <= 1e-6', 2e-6],
    ['sin(10 * pi * t) > 0.999', (5 * (Math.PI - 2 * Math.asin(0.999))) / (10 * Math.PI)],
  ])('a pulse while %s is never stepped over', (condition, duration) => {
    const run = solve(line(`dt(u) = laplace(u) + if(${condition}, 1 / ${duration}, 0)`, { method }));
    expect(run.sample(0.5).u).toBeCloseTo(2, 6);
  });

  it('boundary values that disagree with the initial ones act at once', () => {
    const run = solve({
      ...line('dt(u) = laplace(u)', { method, until: 0.002, levels: 5, spaceTolerance: 0.002 }),
      boundary: [{ side: 'all', u: 'u = 0' }],
    });
    // erf(x / 2√t) at x = 2√t
    expect(run.sample(2 * Math.sqrt(0.002)).u).toBeCloseTo(0.8427008, 2);
  });

  it('output times may lie a hair apart', () => {
    const times = [0.5, 0.5 + 1e-15, 0.5 + 1e-9, 0.75];
    const { outputs } = solve(
      line('dt(u) = laplace(u) - u', { method, timeTolerance: 1e-6 }, { output: { times } }),
    ).report();
    expect(outputs.map(({ t }) => t)).toEqual([...times, 1]);
    for (const { t, range } of outputs) expect(range.u[1]).toBeCloseTo(Math.exp(-t), 4);
  });

  it('an event is located within its step, and can stop the run', () => {
    const events = {
      half: { when: 'u < 0.5', at: 0.3 },
      third: { when: 'u <= 1/3', stop: true },
      never: { when: 'u > 2' },
    };
    const run = solve(line('dt(u) = laplace(u) - u', { method, until: 5, step: 0.01 }, { output: { events } }));
    const report = run.report();
    expect(report.events.half).toBeCloseTo(Math.log(2), 3);
    expect(report.events.third).toBeCloseTo(Math.log(3), 3);
    expect(report).toMatchObject({ status: 'ok', time: report.events.third, events: { never: null } });
    expect(run.advance().time).toBe(5);
  });

  it('blow-up fails at its time, and keeps the results so far', () => {
    const run = start(
      line('dt(u) = laplace(u) + u^2', { method, until: 2, timeTolerance: 1e-4 }, { output: { times: [0.5] } }),
    );
    expect(() => run.advance()).toThrow(SolveError);
    const { status, message, time, outputs } = run.report();
    expect(status).toBe('failed');
    expect(time).toBeCloseTo(1, 1);
    expect(message).toMatch(/At t = .*near x = .*\bu\b.*blow/);
    expect(outputs[0].range.u[1]).toBeCloseTo(2, 2);
  });

  it('a function out of its range is named with its place in the model', () => {
    const run = start(line('dt(u) = laplace(u) + s', { method }, { define: { s: '1 + log(u - 2)' } }));
    expect(() => run.advance()).toThrow('log(-1) in define.s');
    expect(run.report().place).toEqual({ path: ['define', 's'], within: 4 });
  });
});

it('solves an equation that is nonlinear in dt', () => {
  expect(solve(line('dt(u)^3 + dt(u) = laplace(u) + 10')).sample(0.5).u).toBeCloseTo(3, 4);
});

it.each([
  ['laplace(u) = u', /no dt\(u\).*bdf2/],
  ['dt(u)^3 + dt(u) = laplace(u)', /not linear.*bdf2/],
])('rkc refuses %s with the remedy', (equation, message) => {
  expect(() => start(line(equation, { method: 'rkc' }))).toThrow(message);
});

it('finds an initial peak that lies between the base nodes', () => {
  const model = line('', { until: 0.01, levels: 7 }, { output: { integrals: { total: 'u' } } });
  const fields = { u: { equation: 'dt(u) = 1e-3 * laplace(u)', initial: 'exp(-((x - 0.55) / 0.005)^2)' } };
  expect(solve({ ...model, fields }).measure().integrals.total / (0.005 * Math.sqrt(Math.PI))).toBeCloseTo(1, 2);
});

it('warns of a moving source that lies between the base nodes, and notes the level limit', () => {
  expect(solve(line('dt(u) = laplace(u) + exp(-((x - 0.55 - t / 1000) / 0.005)^2)')).report().warnings.join()).toMatch(
    /x = 0.55.*between the nodes/,
  );
  const steep = { ...line('dt(u) = 1e-6 * laplace(u)'), boundary: [{ side: 'all', u: 'u = 0' }] };
  expect(solve(steep).report().notes.join()).toMatch(/level limit.*spaceTolerance/);
});
