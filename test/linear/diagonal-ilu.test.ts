import fc from 'fast-check';
import { inverse, Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { Vectors } from '../../src/backend/vectors.js';
import { gmresr } from '../../src/linear/krylov/gmresr.js';
import { factorDiagonalIlu } from '../../src/linear/precondition/diagonal-ilu.js';
import { multiplication } from '../../src/linear/product.js';
import { randomNumbers, seeds } from '../support/arbitraries.js';
import { blockMatrixOf, bufferOf, randomSystem, relativeGap, scattered, shapesOf } from '../support/matrices.js';
import { range } from '../support/points.js';

const machine = new Machine();
const vectors = new Vectors(machine);
const { heap } = machine;
const ROWS = 9;
const fivePoints = (row, column) => [0, 1, 3].includes(Math.abs(row - column));

/** (D + L) D⁻¹ (D + U), from its definition. */
function factored(dense, size) {
  const block = (i, j) => dense.subMatrix(i * size, (i + 1) * size - 1, j * size, (j + 1) * size - 1);
  const [pivots, lower, upper] = range(0, 3).map(() => Matrix.zeros(dense.rows, dense.rows));
  const known = [];
  for (const i of range(0, ROWS)) {
    known.push(
      range(0, i).reduce((pivot, j) => pivot.sub(block(i, j).mmul(inverse(known[j])).mmul(block(j, i))), block(i, i)),
    );
    for (const j of range(0, ROWS))
      (j < i ? lower : j > i ? upper : pivots).setSubMatrix(j === i ? known[i] : block(i, j), i * size, j * size);
  }
  return lower.add(pivots).mmul(inverse(pivots)).mmul(upper.add(pivots));
}

it.each([1, 2, 3, 4])('the diagonal ILU and the product agree with dense algebra, for blocks of size %i', (size) => {
  fc.assert(
    fc.property(fc.constantFrom(...shapesOf(size)), fc.boolean(), seeds, (shape, isRegular, seed) =>
      heap.scoped(() => {
        const random = randomNumbers(seed);
        const system = randomSystem(
          { ...shape, usual: [2, 2] },
          ROWS,
          isRegular ? fivePoints : scattered(ROWS, random),
          random,
        );
        const given = Matrix.columnVector(range(0, ROWS * size).map(() => random() - 0.5));
        const [matrix, vector, result] = [
          blockMatrixOf(heap, system),
          bufferOf(heap, given.to1DArray()),
          heap.allocate(ROWS * size),
        ];
        multiplication(machine, matrix)(vector, result);
        expect(relativeGap(result.values, system.dense.mmul(given).to1DArray())).toBeLessThan(1e-13);
        factorDiagonalIlu(machine, matrix).apply(vector, result);
        expect(relativeGap(result.values, solve(factored(system.dense, size), given).to1DArray())).toBeLessThan(1e-10);
      }),
    ),
    { numRuns: 20 },
  );
});

it.each([
  [
    'a rotation, on which BiCGSTAB breaks down',
    new Matrix([
      [0, 1],
      [-1, 0],
    ]),
  ],
  [
    'convection, over several outer iterations',
    new Matrix(range(0, 60).map((i) => range(0, 60).map((j) => ({ 0: 2, 1: -0.4, [-1]: -1.6 })[j - i] ?? 0))),
  ],
])('GMRESR solves %s', (_name, dense) => {
  const matrix = blockMatrixOf(heap, {
    dense,
    shape: { size: 1, entries: [0] },
    hasBlock: (i, j) => dense.get(i, j) !== 0,
  });
  const source = range(0, dense.rows).map(Math.cos);
  const solution = heap.allocate(dense.rows);
  const stopping = { target: (first) => 1e-11 * first, mostIterations: 200 };
  const { converged } = gmresr(
    vectors,
    multiplication(machine, matrix),
    (from, to) => vectors.copy(from, to),
    bufferOf(heap, source),
    solution,
    stopping,
  );
  expect(converged).toBe(true);
  expect(relativeGap(solution.values, solve(dense, Matrix.columnVector(source)).to1DArray())).toBeLessThan(1e-9);
});
