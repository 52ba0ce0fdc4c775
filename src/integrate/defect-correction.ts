/**
 * Newton's method with the Jacobian of a simpler scheme converges only linearly, and slowly at large Courant numbers.
 * Anderson's acceleration takes the combination of the last iterates whose correction is least.
 */

import { Matrix, solve } from 'ml-matrix';
import type { Buffer } from '../backend/heap.js';
import type { Vectors } from '../backend/vectors.js';
import { CONVERGED, type Effort, type NonlinearSystem, type Persistence, solveLinear } from './newton.js';
import { type Fault, worstEntry } from './system.js';

/** Limits on the work of one solve. */
const MOST_ITERATIONS = { usual: 30, persistent: 300 };
const ITERATIONS_PER_JACOBIAN = 10;
/** The depth of Anderson's acceleration. */
const KEPT_ITERATES = 4;
/** The rate of convergence that is assumed until one is measured, and at the worst. */
const SLOWEST = 0.9;

/** Solves the stage's equations in place, from the guess in `values`. */
export function correctDefects<Stage>(
  vectors: Vectors,
  system: NonlinearSystem<Stage>,
  stage: Stage,
  values: Buffer,
  effort: Effort,
  mode: Persistence,
): Fault | undefined {
  let lastEntry = 0;
  const iterate = (): Fault | 'converged' | 'slow' => {
    const residual = vectors.like(values);
    const jacobian = system.linearize(stage, values, residual);
    /** From each iterate to the next: the change of the correction, and the fall of the corrected values. */
    const past: { ofCorrection: Buffer; ofResult: Buffer }[] = [];
    let last: { correction: Buffer; move: Buffer; size: number } | undefined;
    for (let iteration = 0; iteration < ITERATIONS_PER_JACOBIAN; iteration++) {
      if (iteration > 0) system.residual(stage, values, residual);
      const correction = vectors.like(values);
      const fault = solveLinear(vectors, jacobian, residual, correction, iteration === 0, effort);
      if (fault) return fault;
      const size = vectors.maxNorm(correction);
      const rate = last ? Math.min(SLOWEST, size / last.size) : SLOWEST;
      if (size <= CONVERGED || (size * rate) / (1 - rate) <= 1) {
        system.correct(values, -1, correction);
        return 'converged';
      }
      lastEntry = iteration + 1 === ITERATIONS_PER_JACOBIAN ? worstEntry(correction) : lastEntry;

      const move = vectors.copy(correction);
      if (last) {
        const ofCorrection = vectors.combine(last.correction, [1, correction], [-1, last.correction]);
        past.unshift({ ofCorrection, ofResult: vectors.combine(last.move, [1, last.move], [1, ofCorrection]) });
        past.splice(KEPT_ITERATES);
        const products = new Matrix(past.map((a) => past.map((b) => vectors.dot(a.ofCorrection, b.ofCorrection))));
        const shares = solve(
          products,
          Matrix.columnVector(past.map((step) => vectors.dot(step.ofCorrection, correction))),
          true,
        );
        for (const [n, { ofResult }] of past.entries()) vectors.combine(move, [1, move], [-shares.get(n, 0), ofResult]);
      }
      system.correct(values, -1, move);
      last = { correction, move, size };
    }
    return 'slow';
  };
  for (let count = 0; count < MOST_ITERATIONS[mode]; count += ITERATIONS_PER_JACOBIAN) {
    const outcome = vectors.machine.heap.scoped(iterate);
    if (outcome !== 'slow') return outcome === 'converged' ? undefined : outcome;
  }
  return { kind: 'newton', entry: lastEntry };
}
