/**
 * GMRESR (van der Vorst and Vuik, 1994): GCR, whose every direction comes from a few iterations of GMRES. Its residual
 * never grows, so it cannot break down as BiCGSTAB can; but it keeps up to 50 vectors.
 */

import { Matrix, solve } from 'ml-matrix';
import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';
import type { Operator } from '../operator.js';
import type { KrylovSolver } from './krylov.js';

const INNER_ITERATIONS = 10;
const KEPT_DIRECTIONS = 18;
/** So many outer iterations in a row that gain next to nothing end the solve. */
const STAGNATION = { rounds: 5, ratio: 0.999 };

/** Minimizes ‖r - A u‖ over a Krylov space, until that has fallen by `reduction`. It gives the number of iterations. */
function gmres(
  vectors: Vectors,
  operate: Operator,
  residual: Buffer,
  length: number,
  reduction: number,
  result: Buffer,
): number {
  return vectors.machine.heap.scoped(() => {
    const basis = [vectors.combine(vectors.like(residual), [1 / length, residual])];
    const hessenberg = Matrix.zeros(INNER_ITERATIONS + 1, INNER_ITERATIONS);
    for (let count = 1; ; count++) {
      const next = vectors.like(residual);
      operate(basis[count - 1], next);
      basis.forEach((known, row) => {
        hessenberg.set(row, count - 1, vectors.dot(known, next));
        vectors.combine(next, [1, next], [-hessenberg.get(row, count - 1), known]);
      });
      const rest = Math.sqrt(vectors.dot(next, next));
      if (Number.isNaN(rest - rest)) {
        vectors.clear(result);
        return count;
      }
      hessenberg.set(count, count - 1, rest);

      const [small, wanted] = [hessenberg.subMatrix(0, count, 0, count - 1), Matrix.eye(count + 1, 1)];
      const weights = solve(small, wanted, true);
      if (count === INNER_ITERATIONS || rest === 0 || small.mmul(weights).sub(wanted).norm() <= reduction) {
        vectors.clear(result);
        for (const [row, known] of basis.entries()) vectors.combine(result, [1, result], [weights.get(row, 0), known]);
        return count;
      }
      basis.push(vectors.combine(next, [1 / rest, next]));
    }
  });
}

export const gmresr: KrylovSolver = (
  vectors,
  multiply,
  precondition,
  rightSide,
  solution,
  { target, mostIterations },
) =>
  vectors.machine.heap.scoped(() => {
    const operate: Operator = (vector, result) => {
      multiply(vector, result);
      precondition(result, result);
    };
    const residual = vectors.like(rightSide);
    precondition(rightSide, residual);
    vectors.clear(solution);
    let size = vectors.maxNorm(residual);
    const goal = target(size, Infinity);
    /** Directions u, with images c = A u that are orthonormal. */
    const kept: [direction: Buffer, image: Buffer][] = [];
    let iterations = 0;
    // An iteration has one product, and one of BiCGSTAB two.
    for (let idle = 0; size > goal && iterations < 2 * mostIterations && idle < STAGNATION.rounds; ) {
      const [direction, image] = (kept.length === KEPT_DIRECTIONS && kept.shift()) || [
        vectors.like(residual),
        vectors.like(residual),
      ];
      const length = Math.sqrt(vectors.dot(residual, residual));
      iterations += gmres(vectors, operate, residual, length, goal / size, direction);
      operate(direction, image);
      for (const [oldDirection, oldImage] of kept) {
        const overlap = vectors.dot(oldImage, image);
        vectors.combine(image, [1, image], [-overlap, oldImage]);
        vectors.combine(direction, [1, direction], [-overlap, oldDirection]);
      }
      const scale = 1 / Math.sqrt(vectors.dot(image, image));
      if (!Number.isFinite(scale)) break;
      kept.push([vectors.combine(direction, [scale, direction]), vectors.combine(image, [scale, image])]);
      const gain = vectors.dot(image, residual);
      vectors.combine(solution, [1, solution], [gain, direction]);
      size = vectors.maxNorm(vectors.combine(residual, [1, residual], [-gain, image]));
      idle = 1 - (gain / length) ** 2 > STAGNATION.ratio ** 2 ? idle + 1 : 0;
    }
    vectors.combine(solution, [1, solution], [1, residual]);
    return { converged: size <= goal, iterations };
  });
