import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { compileSweep } from '../../src/backend/sweep.js';
import { element, position } from '../../src/backend/sweep-plan.js';
import { evaluate } from '../../src/expr/evaluate.js';
import { add, apply, callExternal, constant, divide, multiply, subtract, symbol } from '../../src/expr/graph.js';

import { randomNumbers, seeds, trees } from '../support/arbitraries.js';
import { bufferOf } from '../support/matrices.js';
import { graphOf, lookupIn, MEANINGS, tameValue } from '../support/trees.js';

const machine = new Machine();
const { heap } = machine;
const UNTOUCHED = -12345;

const untouched = (length) => bufferOf(heap, Array(length).fill(UNTOUCHED));
const tableOf = (...records) => heap.resident(new Int32Array(records.flat()));

/** Sweeps one run over rows of inputs, and gives the values of the roots for each. */
function sweepRows(roots, rows) {
  const sweep = compileSweep(machine, {
    columns: 1,
    layouts: [{ width: rows[0].length }, { width: roots.length }],
    stores: roots.map((root, index) => [element(1, 0, index), root]),
  });
  const result = untouched(rows.length * roots.length);
  sweep(tableOf([rows.length, 0, 0, 0, 0]), [bufferOf(heap, rows.flat()), result], () => Number.NaN);
  return rows.map((_, row) => [...result.values.subarray(row * roots.length, (row + 1) * roots.length)]);
}

describe('a sweep', () => {
  it('agrees with the plain evaluator on random expressions, and writes only to its runs', () => {
    // Each way for a variable to vary: by node (packed or strided), by run, or not at all.
    const sources = [
      { leaf: element(0, 0, 0), at: ({ packed, node }) => packed[node] },
      { leaf: element(1, 1, 2), at: ({ strided, other }) => strided[3 * other + 2] },
      { leaf: element(1, 0, 0), at: ({ strided, node }) => strided[3 * node] },
      { leaf: multiply(0.13, position(0)), at: ({ i }) => 0.13 * i },
      { leaf: multiply(0.37, position(1)), at: ({ j }) => 0.37 * j },
      { leaf: symbol('input', 0), at: ({ uniform }) => uniform },
    ];
    const choices = fc.noBias(fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 3, maxLength: 3 }));
    const lengths = fc.noBias(fc.shuffledSubarray([1, 1, 2, 3, 4, 7], { minLength: 4 }));
    let [compared, all] = [0, 0];
    fc.assert(
      fc.property(
        fc.array(trees(4), { minLength: 1, maxLength: 8 }),
        choices,
        lengths,
        seeds,
        (list, chosen, counts, seed) => {
          const [a, b, c] = chosen.map((index) => sources[index]);
          const sweep = compileSweep(machine, {
            columns: 2,
            layouts: [{ width: 1 }, { width: 3 }, { width: list.length }],
            stores: list.map((tree, index) => [
              element(2, 0, index),
              graphOf(tree, (name) => ({ a, b, c })[name].leaf),
            ]),
          });
          const random = randomNumbers(seed);
          const numbers = (length) => Array.from({ length }, () => 5 * random() - 2);
          const size = 8 * counts.length;
          const data = { packed: numbers(size), strided: numbers(3 * size), uniform: numbers(1)[0] };
          const records = counts.map((count, run) => [count, 3 * run - 5, run + 1, 0, 8 * run, size - 8 * run - count]);
          const result = untouched(size * list.length);
          sweep(
            tableOf(...records),
            [bufferOf(heap, data.packed), bufferOf(heap, data.strided), result],
            () => data.uniform,
          );

          const graphs = list.map((tree) => graphOf(tree));
          for (let node = 0; node < size; node++) {
            const [[count, i, j, , , other], step] = [records[node >> 3], node % 8];
            const place = { ...data, node, other: other + step, i: i + step, j };
            const values = { a: a.at(place), b: b.at(place), c: c.at(place) };
            list.forEach((tree, index) => {
              const actual = result.values[node * list.length + index];
              if (step >= count) {
                expect(actual).toBe(UNTOUCHED);
                return;
              }
              all++;
              if (tameValue(tree, values) === undefined) return;
              compared++;
              expect(actual).toBeCloseTo(evaluate(graphs[index], lookupIn(values)), 9);
            });
          }
        },
      ),
      { numRuns: 80 },
    );
    expect(compared).toBeGreaterThan(all / 3);
  });

  const EXACT = 'add subtract multiply divide negate sqrt abs sign min max less lessOrEqual equal and or not select';
  it.each(EXACT.split(' '))('computes %s exactly, on special values too', (operator) => {
    const values = [0, 1, -1, 0.1, -2.5, 5e-324, 1e308, Infinity, -Infinity, Number.NaN];
    const rows = values.flatMap((a) => values.flatMap((b) => [0, 7, Number.NaN].map((c) => [a, b, c])));
    const meaning = MEANINGS[operator];
    const root = apply(operator, ...[0, 1, 2].slice(0, meaning.length).map((offset) => element(0, 0, offset)));
    expect(sweepRows([root], rows).flat()).toEqual(rows.map((row) => meaning(...row.slice(0, meaning.length))));
  });

  it('keeps the branch not taken out of the result, and uses truth as a number', () => {
    const x = element(0, 0, 0);
    const [isPositive, root] = [apply('less', 0, x), apply('sqrt', x)];
    const roots = [
      apply('select', isPositive, root, 0),
      apply('select', apply('not', isPositive), 0, root),
      apply('select', isPositive, root, apply('equal', x, -1)),
      add(isPositive, 10),
      isPositive,
    ];
    expect(sweepRows(roots, [[4], [-1], [-9]])).toEqual([
      [2, 2, 2, 11, 1],
      [0, 0, 1, 10, 0],
      [0, 0, 0, 10, 0],
    ]);
  });

  it('calls a JavaScript function once for each node, and for no other', () => {
    const calls = [];
    const call = (a, b) => {
      calls.push([a, b]);
      return 10 * a + b;
    };
    const node = callExternal({ name: 'f', call, order: 0 }, [element(0, 0, 0), element(0, 0, 1)]);
    const rows = [
      [1, 2],
      [3, 4],
      [5, 6],
    ];
    expect(sweepRows([node, add(node, 1)], rows).flat()).toEqual([12, 13, 34, 35, 56, 57]);
    expect(calls).toEqual(rows);
  });

  it('calls a JavaScript function that has no arguments', () => {
    const node = callExternal({ name: 'f', call: () => 7, order: 0 }, []);
    expect(sweepRows([add(node, element(0, 0, 0))], [[1], [2], [3]]).flat()).toEqual([8, 9, 10]);
  });

  it('gives each node its position, and divides positions exactly', () => {
    const roots = [position(0), position(1), position(2), divide(position(0), symbol('input', 0)), constant(8)];
    const sweep = compileSweep(machine, {
      columns: 1,
      layouts: [{ width: 5 }],
      stores: roots.map((root, index) => [element(0, 0, index), root]),
    });
    const result = untouched(20);
    // 49 · (1/49) is not 1.
    sweep(tableOf([3, 47, 5, 6, 0], [1, -49, 7, 8, 3]), [result], () => 49);
    expect([...result.values]).toEqual([47, 5, 6, 47 / 49, 8, 48, 5, 6, 48 / 49, 8, 49, 5, 6, 1, 8, -49, 7, 8, -1, 8]);
  });

  it('steps by the stride, and starts by the width', () => {
    const sweep = compileSweep(machine, {
      columns: 1,
      layouts: [{ width: 1, stride: 3 }],
      stores: [[element(0, 0, 1), position(0)]],
    });
    const result = heap.zeros(10);
    sweep(tableOf([3, 5, 0, 0, 1]), [result], () => 0);
    expect([...result.values]).toEqual([0, 0, 5, 0, 0, 6, 0, 0, 7, 0]);
  });

  it('takes new uniform values and arrays at each call, also after the memory has grown', () => {
    const sweep = compileSweep(machine, {
      columns: 1,
      layouts: [{ width: 1 }],
      stores: [[element(0, 0, 0), subtract(element(0, 0, 0), apply('sqrt', symbol('input', 0)))]],
    });
    const [first, second] = [bufferOf(heap, [10, 20, 30]), bufferOf(heap, [1, 2, 3])];
    sweep(tableOf([3, 0, 0, 0, 0]), [first], () => 4);
    heap.allocate(heap.memory.buffer.byteLength / 8);
    sweep(tableOf([3, 0, 0, 0, 0]), [second], () => 9);
    expect([...first.values, ...second.values]).toEqual([8, 18, 28, -2, -1, 0]);
  });
});
