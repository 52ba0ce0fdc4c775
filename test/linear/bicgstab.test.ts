import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { Vectors } from '../../src/backend/vectors.js';
import { bicgstab } from '../../src/linear/krylov/bicgstab.js';
import { factorIlu } from '../../src/linear/precondition/ilu.js';
import { multiplication } from '../../src/linear/product.js';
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
const vectors = new Vectors(machine);
const { heap } = machine;

/** Without `precision`, there is no preconditioner. */
function solved(system, rightSide, { precision = undefined, reduction = 1e-12, mostIterations = 200 } = {}) {
  return heap.scoped(() => {
    const matrix = blockMatrixOf(heap, system);
    const precondition = precision
      ? factorIlu(machine, matrix, precision).apply
      : (vector, result) => result.values.set(vector.values);
    const [given, solution] = [rightSide, rightSide.map(() => Number.NaN)].map((values) => bufferOf(heap, values));
    const before = heap.bytesInUse;
    const stopping = { target: (first) => reduction * first, mostIterations };
    const outcome = bicgstab(vectors, multiplication(machine, matrix), precondition, given, solution, stopping);
    expect(heap.bytesInUse).toBe(before);
    return { ...outcome, solution: [...solution.values] };
  });
}

const exactly = ({ dense }, rightSide) => solve(dense, Matrix.columnVector(rightSide)).to1DArray();

function scalarSystem(rows) {
  return { dense: new Matrix(rows), shape: { size: 1, entries: [0] }, hasBlock: (i, j) => rows[i][j] !== 0 };
}

/** Five points on a square of 12 by 12 nodes, with a flow along x. */
const convectionDiffusion = scalarSystem(
  range(0, 144).map((i) => {
    const stencil = { 0: 4, 12: -1, [-12]: -1, 1: i % 12 < 11 ? -0.4 : 0, [-1]: i % 12 > 0 ? -1.6 : 0 };
    return range(0, 144).map((j) => stencil[j - i] ?? 0);
  }),
);
const source = range(0, 144).map(Math.sin);

describe.each([
  ['double', 1e-10],
  ['single', 1e-5],
])('BiCGSTAB with ILU in %s precision', (precision, tolerance) => {
  it.each(range(1, 8))('agrees with a dense solve for blocks of size %i', (size) => {
    fc.assert(
      fc.property(
        fc.constantFrom(...shapesOf(size)),
        fc.noBias(fc.integer({ min: 1, max: 12 })),
        seeds,
        (shape, rows, seed) => {
          const random = randomNumbers(seed);
          const system = randomSystem(shape, rows, scattered(rows, random), random);
          const rightSide = range(0, rows * size).map(() => random() - 0.5);
          const { converged, solution } = solved(system, rightSide, { precision });
          expect(converged).toBe(true);
          expect(relativeGap(solution, exactly(system, rightSide))).toBeLessThan(tolerance);
        },
      ),
      { numRuns: 10 },
    );
  });

  it('solves convection and diffusion, in fewer iterations than without', () => {
    const { converged, solution, iterations } = solved(convectionDiffusion, source, { precision });
    expect(converged).toBe(true);
    expect(relativeGap(solution, exactly(convectionDiffusion, source))).toBeLessThan(tolerance);
    expect(iterations).toBeLessThan(solved(convectionDiffusion, source).iterations / 2);
  });

  it('needs one iteration where the factorization is exact', () => {
    const system = randomSystem(shapesOf(3)[0], 8, tridiagonal, randomNumbers(1));
    expect(solved(system, source.slice(0, 24), { precision, reduction: tolerance })).toMatchObject({
      converged: true,
      iterations: 1,
    });
  });

  it('gives zero for a zero right side', () => {
    const zeros = source.map(() => 0);
    expect(solved(convectionDiffusion, zeros, { precision })).toEqual({
      converged: true,
      iterations: 0,
      solution: zeros,
    });
  });

  it('gives up at once on a right side that is not finite', () => {
    for (const bad of [Number.NaN, Infinity]) {
      expect(solved(convectionDiffusion, source.with(7, bad), { precision })).toMatchObject({
        converged: false,
        iterations: 0,
      });
    }
  });
});

describe('BiCGSTAB', () => {
  it('stops at the most iterations', () => {
    expect(solved(convectionDiffusion, source, { mostIterations: 3 })).toMatchObject({
      converged: false,
      iterations: 3,
    });
  });

  it('claims no solution where there is none', () => {
    const system = scalarSystem([
      [1, -1, 0],
      [-1, 2, -1],
      [0, -1, 1],
    ]);
    for (const precision of [undefined, 'double', 'single'])
      expect(solved(system, [1, 0, 0], { precision }).converged).toBe(false);
  });

  it('starts again when the residual becomes orthogonal to the first one', () => {
    // The first equation is solved by the first iteration, and the first residual has no other entry.
    const system = scalarSystem([
      [2, 0, 0],
      [1, 3, 1],
      [1, -1, 4],
    ]);
    const { converged, solution } = solved(system, [1, 0, 0]);
    expect(converged).toBe(true);
    expect(relativeGap(solution, exactly(system, [1, 0, 0]))).toBeLessThan(1e-11);
  });
});
