/**
 * GMRESR (van der Vorst and Vuik, 1994): the method GCR, with each search direction taken from a few iterations of GMRES.
 * Its residual never grows, so it cannot break down as BiCGSTAB can. The price is memory for about 50 vectors.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';
import type { Operator } from '../operator.js';
import { HessenbergLeastSquares } from './hessenberg.js';
import type { KrylovSolver } from './krylov.js';

/** The inner basis has one vector for each iteration, and each kept direction has two. These bound the memory. */
const INNER_ITERATIONS = 10;
const KEPT_DIRECTIONS = 18;
/** The solve is given up after so many outer iterations in a row that each leave more than this ratio of the residual. */
const STAGNATION = { rounds: 5, ratio: 0.999 };

/**
 * Minimizes ‖r/length - A u‖ over a Krylov space, until that is below `reduction`. `length` is the Euclidean norm of r.
 * It writes u into `result`, and gives the number of iterations.
 */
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
    const problem = new HessenbergLeastSquares();
    for (;;) {
      // One step of Arnoldi's process, by modified Gram-Schmidt.
      const next = vectors.like(residual);
      operate(basis[basis.length - 1], next);
      const overlaps = basis.map((known) => {
        const overlap = vectors.dot(known, next);
        vectors.combine(next, [1, next], [-overlap, known]);
        return overlap;
      });
      const rest = Math.sqrt(vectors.dot(next, next));
      const isUseful = problem.append([...overlaps, rest]);
      if (!isUseful || rest === 0 || problem.residual <= reduction || basis.length === INNER_ITERATIONS) break;
      basis.push(vectors.combine(next, [1 / rest, next]));
    }
    vectors.clear(result);
    for (const [n, weight] of problem.solution().entries()) vectors.combine(result, [1, result], [weight, basis[n]]);
    return basis.length;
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
    /** The search directions u, with their images A u, which are orthonormal. */
    const kept: [direction: Buffer, image: Buffer][] = [];
    let iterations = 0;
    // `mostIterations` counts those of BiCGSTAB, which have two products each. One of GMRES has one.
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
