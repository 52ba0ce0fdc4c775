import fc from 'fast-check';
import { inverse, Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { factorIlu } from '../../src/linear/precondition/ilu.js';
import { randomNumbers, seeds } from '../support/arbitraries.js';
import {
  blockMatrixOf,
  bufferOf,
  randomSystem,
  relativeGap,
  scattered,
  shapesOf,
  tridiagonal,
} from '../support/matrices.js';
import { range } from '../support/points.js';

const machine = new Machine();
const { heap } = machine;

/** The product L U of the textbook's block ILU(0): elimination that drops whatever falls outside the pattern. */
function incompleteProduct({ dense, shape: { size }, hasBlock }) {
  const rows = range(0, dense.rows / size);
  const blocks = rows.map((i) =>
    rows.map((j) => dense.subMatrix(i * size, (i + 1) * size - 1, j * size, (j + 1) * size - 1)),
  );
  const [lower, upper] = [Matrix.eye(dense.rows), Matrix.zeros(dense.rows, dense.rows)];
  for (const i of rows) {
    for (const k of range(0, i).filter((column) => hasBlock(i, column))) {
      const factor = blocks[i][k].mmul(inverse(blocks[k][k]));
      lower.setSubMatrix(factor, i * size, k * size);
      for (const j of rows.slice(k + 1)) if (hasBlock(i, j)) blocks[i][j].sub(factor.mmul(blocks[k][j]));
    }
    for (const j of rows.slice(i)) upper.setSubMatrix(blocks[i][j], i * size, j * size);
  }
  return lower.mmul(upper);
}

describe.each([
  ['double', 1e-12],
  ['single', 2e-5],
])('ILU in %s precision', (precision, tolerance) => {
  const factor = (system) => factorIlu(machine, blockMatrixOf(heap, system), precision);

  describe.each(range(1, 8))('with blocks of size %i', (size) => {
    const shapes = shapesOf(size);
    const forSystems = (patternOf, check) =>
      fc.assert(
        fc.property(
          fc.constantFrom(...shapes),
          fc.noBias(fc.integer({ min: 1, max: 9 })),
          seeds,
          (shape, rows, seed) => {
            const random = randomNumbers(seed);
            const system = randomSystem(shape, rows, patternOf(rows, random), random);
            heap.scoped(() =>
              check(
                system,
                range(0, rows * size).map(() => random() - 0.5),
                random,
              ),
            );
          },
        ),
        { numRuns: 10 },
      );

    it('is exact for a block tridiagonal matrix, whatever the units of its equations', () => {
      forSystems(
        () => tridiagonal,
        (system, vector, random) => {
          const expected = solve(system.dense, Matrix.columnVector(vector)).to1DArray();
          const units = vector.map(() => 10 ** (120 * random() - 60));
          const ilu = factor({ ...system, dense: system.dense.clone().mulColumnVector(units) });
          const inPlace = bufferOf(
            heap,
            vector.map((value, n) => value * units[n]),
          );
          ilu.apply(inPlace, inPlace);
          expect(relativeGap(inPlace.values, expected)).toBeLessThan(tolerance);
          expect(ilu.singularRow()).toBe(-1);
        },
      );
    });

    it("is the textbook's incomplete factorization on any pattern", () => {
      forSystems(scattered, (system, vector) => {
        const [given, result] = [bufferOf(heap, vector), heap.allocate(vector.length)];
        factor(system).apply(given, result);
        const expected = solve(incompleteProduct(system), Matrix.columnVector(vector)).to1DArray();
        expect(relativeGap(result.values, expected)).toBeLessThan(tolerance);
        expect([...given.values]).toEqual(vector);
      });
    });

    it('finds an equation that is empty or not finite', () => {
      for (const value of [0, Number.NaN]) {
        forSystems(scattered, (system, vector, random) => {
          const row = Math.floor(random() * vector.length);
          system.dense.mulRow(row, value);
          expect(factor(system).singularRow()).toBe(row);
        });
      }
    });

    it('finds the node of an unknown that no equation holds', () => {
      forSystems(
        () => tridiagonal,
        (system, vector, random) => {
          const column = Math.floor(random() * vector.length);
          system.dense.mulColumn(column, 0);
          const emptyRow = system.dense.to2DArray().findIndex((row) => row.every((value) => value === 0));
          const found = factor(system).singularRow();
          expect(Math.floor(found / size)).toBe(Math.floor((emptyRow < 0 ? column : emptyRow) / size));
        },
      );
    });
  });

  it('finds the pivot that vanishes in a Laplacian without a fixed value', () => {
    const dense = new Matrix([
      [1, -1, 0],
      [-1, 2, -1],
      [0, -1, 1],
    ]);
    expect(factor({ dense, shape: { size: 1, entries: [0] }, hasBlock: tridiagonal }).singularRow()).toBe(2);
  });
});
