import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { i32, store } from '../../src/backend/wasm/code.js';
import { SolveError, solve, start } from '../../src/node/library.js';
import { example, maxError } from '../support/models.js';

/** The scheme has no error on u = 1 + t + x² + y², so what is left is that of the linear solver. */
const plate = (cells, settings, equation = 'dt(u) = laplace(u) - 3') => ({
  domain: { x: [0, 1], y: [0, 1], cells },
  fields: { u: { equation, exact: '1 + t + x^2 + y^2' } },
  boundary: [{ side: 'all', u: 'u = exact(u)' }],
  solve: { until: 0.1, step: 0.1, levels: 1, threads: 1, ...settings },
});

function iterationsPerSolve(model) {
  const report = solve(model).report();
  expect(maxError(report)).toBeLessThan(1e-6);
  return report.levels[0].linear / report.levels[0].newton;
}

describe('linear solvers', () => {
  it('multigrid takes about as many iterations on 64 times the nodes, and ILU alone far more', () => {
    const [coarse, fine] = [32, 256].map((cells) => iterationsPerSolve(plate(cells, {})));
    expect(fine).toBeLessThan(1.5 * coarse);
    expect(iterationsPerSolve(plate(256, { preconditioner: 'ilu' }))).toBeGreaterThan(5 * fine);
  });

  it('GMRESR gives the results of BiCGSTAB', () => {
    const [first, second] = ['bicgstab', 'gmresr'].map((name) =>
      solve(example('brine-gates', 'solve.until=500', 'solve.levels=2', `solve.linearSolver=${name}`)).measure(),
    );
    expect(second.integrals.salt / first.integrals.salt).toBeCloseTo(1, 4);
    expect(second.probes.low.p / first.probes.low.p).toBeCloseTo(1, 5);
  });
});

describe('threads', () => {
  it('take the parts of a kernel', async () => {
    const machine = new Machine(2);
    const result = machine.heap.zeros(2);
    // Part 0 waits, for a bounded time, for the mark that part 1 sets; on one thread it would never see it.
    const kernel = machine.compile((routine) => {
      const [part] = routine.integers();
      const mark = ['i32.load', 0, 0, i32.constant(result.address)];
      routine.when(
        part,
        () => routine.emit(store('i32', i32.constant(result.address), 0, part)),
        () => routine.count(0, 1e7, 1, () => routine.emit(store('i32', i32.constant(result.address), 4, mark))),
      );
    });
    for (let round = 0; round < 500 && result.integers[1] === 0; round++) {
      result.values.fill(0);
      machine.sideBySide(kernel, [[0], [1]]);
      await setTimeout(10);
    }
    expect([...result.integers.subarray(0, 2)]).toEqual([1, 1]);
  });

  it.each([{}, { method: 'rkc', until: 1e-4, step: 1e-4 }])('give the same bits every time, with %j', (settings) => {
    const [first, second] = [0, 1].map(() => solve(plate(330, { ...settings, threads: 2 })));
    expect(maxError(first.report())).toBeLessThan(1e-6);
    const [a, b] = [first, second].map((run) => Buffer.from(run.baseValues().buffer));
    expect(a.equals(b)).toBe(true);
  });
});

it('a level that is staged slab by slab has second-order accuracy', () => {
  const flux = (u) => `exp(${u} / 4 + dot(grad(${u}), grad(${u})) / 50) * grad(${u})`;
  const report = solve(plate(400, {}, `dt(u) = 1 + div(${flux('u')}) - div(${flux('exact(u)')})`)).report();
  expect(maxError(report)).toBeLessThan(1 / 400 ** 2);
});

it('a run that would pass the memory limit stops, and can be resumed with more', () => {
  const model = (limit) =>
    example('hotspot', 'solve.until=0.242', 'solve.timeTolerance=1e-4', `solve.memoryLimit=${limit}`);
  const run = start(model(5e-4));
  expect(() => run.advance()).toThrow(SolveError);
  expect(run.report()).toMatchObject({
    status: 'failed',
    message: expect.stringMatching(/GiB of memory.*memoryLimit/),
  });
  expect(run.time).toBeGreaterThan(0.2);
  expect(solve(model(1), { resume: run.checkpoint() }).measure()).toEqual(solve(model(1)).measure());
});
