import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { Vectors } from '../../src/backend/vectors.js';
import { gmresr } from '../../src/linear/krylov/gmresr.js';
import { HessenbergLeastSquares } from '../../src/linear/krylov/hessenberg.js';
import { randomNumbers, seeds } from '../support/arbitraries.js';
import { bufferOf, randomSystem, relativeGap, scattered } from '../support/matrices.js';
import { range } from '../support/points.js';

it('rotations solve each leading least-squares problem as the SVD does', () => {
  fc.assert(
    fc.property(seeds, (seed) => {
      const random = randomNumbers(seed);
      const hessenberg = new Matrix(
        range(0, 9).map((row) =>
          range(0, 8).map((column) => (row > column + 1 ? 0 : row > column ? 0.5 + random() : random() - 0.5)),
        ),
      );
      const problem = new HessenbergLeastSquares();
      for (const last of range(0, 8)) {
        const [part, unit] = [hessenberg.subMatrix(0, last + 1, 0, last), Matrix.eye(last + 2, 1)];
        expect(problem.append(part.getColumn(last))).toBe(true);
        const expected = solve(part, unit, true);
        expect(relativeGap(problem.solution(), expected.to1DArray())).toBeLessThan(1e-9);
        expect(problem.residual).toBeCloseTo(part.mmul(expected).sub(unit).norm(), 12);
      }
    }),
    { numRuns: 20 },
  );
});

it.each([[[6, 8, 0]], [[0, 0, 0]], [[1, Number.NaN, 1]], [[1, 1, Infinity]]])(
  'the column %j after [3, 4] is left out',
  (column) => {
    const problem = new HessenbergLeastSquares();
    problem.append([3, 4]);
    expect(problem.append(column)).toBe(false);
    expect([...problem.solution(), problem.residual]).toEqual([expect.closeTo(3 / 25, 15), expect.closeTo(4 / 5, 15)]);
  },
);

const vectors = new Vectors(new Machine());

function solved(dense, rightSide) {
  const [given, solution] = [0, 1].map(() => bufferOf(vectors.machine.heap, rightSide));
  const multiply = (vector, result) =>
    result.values.set(dense.mmul(Matrix.columnVector([...vector.values])).to1DArray());
  const stopping = { target: (first) => 1e-12 * first, mostIterations: 200 };
  const outcome = gmresr(
    vectors,
    multiply,
    (vector, result) => vectors.copy(vector, result),
    given,
    solution,
    stopping,
  );
  return { ...outcome, solution: [...solution.values] };
}

it('GMRESR agrees with a dense solve of an indefinite system', () => {
  const random = randomNumbers(5);
  const { dense } = randomSystem({ size: 1, entries: [0] }, 30, scattered(30, random), random);
  const rightSide = range(0, 30).map(Math.cos);
  const { converged, solution } = solved(dense, rightSide);
  expect(converged).toBe(true);
  expect(relativeGap(solution, solve(dense, Matrix.columnVector(rightSide)).to1DArray())).toBeLessThan(1e-10);
});

it('GMRESR takes as many iterations as the matrix has distinct eigenvalues', () => {
  const { converged, iterations } = solved(Matrix.diag([1, 2, 3, 1, 2, 3]), [1, 2, 3, 4, 5, 6]);
  expect([converged, iterations]).toEqual([true, 3]);
});

it('GMRESR claims no solution where there is none, and stays finite', () => {
  const { converged, solution } = solved(
    new Matrix([
      [1, -1, 0],
      [-1, 2, -1],
      [0, -1, 1],
    ]),
    [1, 0, 0],
  );
  expect(converged).toBe(false);
  expect(solution.every(Number.isFinite)).toBe(true);
});
