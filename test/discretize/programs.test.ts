/** The arrays that a kernel declares, and the kernel that is too large. */
import { expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { ImplicitForm } from '../../src/discretize/implicit.js';
import { Semidiscretization } from '../../src/discretize/semidiscretization.js';
import { neighbour, own, unknown } from '../../src/discretize/symbols.js';
import { add, joinInPairs, multiply } from '../../src/expr/graph.js';
import { meshOf } from '../../src/grid/mesh.js';
import { instant } from '../../src/integrate/time.js';
import { ModelError } from '../../src/model/errors.js';
import { checkModel } from '../../src/model/model.js';
import { bufferOf, relativeGap } from '../support/matrices.js';
import { range } from '../support/points.js';

const model = checkModel({
  domain: { x: [0, 1], cells: 5, periodic: 'x' },
  fields: { u: { equation: 'dt(u) = -u', initial: 1 } },
  solve: { until: 1 },
});
const discrete = new Semidiscretization(model, new Machine());
const { heap } = discrete.machine;
const run = (stores, arrays) => discrete.program(stores, stores)({ level: model.base, clock: instant(0), arrays });

const SHIFT = {
  layouts: { pairs: { width: 2 }, sums: { width: 1 } },
  stores: [[own('sums', 0), add(own('pairs', 0), neighbour('pairs', 1, [1, 0, 0]))]],
};

it('a kernel reads and writes arrays of its own names and widths', () => {
  const arrays = { pairs: bufferOf(heap, [1, 10, 2, 20, 3, 30, 4, 40, 5, 50]), sums: heap.zeros(5) };
  run(SHIFT, arrays);
  expect([...arrays.sums.values]).toEqual([21, 32, 43, 54, 15]);
});

it('an array that is not declared, or not given, is named', () => {
  const arrays = { pairs: heap.zeros(10), sums: heap.zeros(5) };
  expect(() => run({ ...SHIFT, layouts: { sums: { width: 1 } } }, arrays)).toThrow(
    '"pairs", which it does not declare',
  );
  expect(() => run(SHIFT, { pairs: arrays.pairs })).toThrow('without its array "sums"');
});

it('a kernel with more variables than WebAssembly allows is a fault of the model', () => {
  const squares = range(1, 51_000).map((n) => multiply(add(unknown(0), n), add(unknown(0), n)));
  const stores = [[own('result', 0), joinInPairs(squares, add)]];
  const call = () => run({ stores }, { values: heap.zeros(5), result: heap.zeros(5) });
  expect(call).toThrow(
    new ModelError(
      'the expressions are too large to compile; use fewer terms inside div(...), or put tables under "data"',
      [],
    ),
  );
});

it.each(['theta-bdf2', 'splitting'])('under %s, upwind carries the values in a stage that has no blend', (method) => {
  const blended = checkModel({
    domain: { x: [0, 1], cells: 5, periodic: 'x' },
    fields: { u: { equation: 'dt(u) + div(upwind([1], u)) = 0', initial: 1 } },
    solve: { until: 1, method, limiter: 'first-order' },
  });
  const machine = new Machine();
  const [values, result] = [bufferOf(machine.heap, [1, 2, 4, 8, 16]), machine.heap.zeros(5)];
  const stage = { clock: instant(0), weight: 1, past: values };
  new ImplicitForm(new Semidiscretization(blended, machine)).residual(meshOf(blended.base), stage, values, result);
  // (uᵢ - uᵢ₋₁) / h
  expect(relativeGap(result.values, [-75, 5, 10, 20, 40])).toBeLessThan(1e-14);
});
