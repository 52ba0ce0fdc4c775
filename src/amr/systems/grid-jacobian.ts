/** A Jacobian on a grid as a method sees it: in the units of the fields, and with the border that a coarser level gives. */

import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';
import type { Effort, Linearization } from '../../integrate/newton.js';
import { Breakdown, type Jacobian, worstEntry } from '../../integrate/system.js';
import type { Stopping } from '../../linear/krylov/krylov.js';
import type { NewtonSystem } from './newton-system.js';
import type { StageBorders } from './stage-borders.js';

/** In units of Newton's tolerance. No iteration follows to mend a solve, so it gains three digits at the least. */
const THOROUGH: Stopping = {
  target: (first) => Math.max(Math.min(0.01, 1e-3 * first), 1e-12 * first),
  mostIterations: 1000,
};
/** An estimate of the error needs one digit, and none below a tenth of that tolerance. */
const ROUGH: Stopping = { target: (first) => 0.1 * Math.max(first, 1), mostIterations: 50 };

export interface JacobianParts {
  readonly system: NewtonSystem;
  /** The values at which it was taken. */
  readonly values: Buffer;
  readonly whole: () => Linearization;
  readonly byAxes: () => Linearization;
  readonly borders?: StageBorders;
  readonly effort: Effort;
}

export function gridJacobian(vectors: Vectors, parts: JacobianParts): Jacobian {
  const { system, values, whole, byAxes, borders, effort } = parts;
  const solve = (matrix: Linearization, rightSide: Buffer, stopping: Stopping): Buffer => {
    if (Number.isNaN(vectors.maxNorm(rightSide)))
      throw new Breakdown({ kind: 'nonFinite', entry: worstEntry(rightSide) }, values);
    const correction = vectors.like(rightSide);
    const { converged, iterations } = matrix.solve(rightSide, correction, stopping);
    effort.linear += iterations;
    if (!converged && (stopping === THOROUGH || Number.isNaN(vectors.maxNorm(correction))))
      throw new Breakdown({ kind: 'linear', entry: worstEntry(correction) }, values);
    return system.inFieldUnits(correction, values);
  };
  /** The rows of the border are those of the identity, so the coarser level's solution there is their right side. */
  const solveWithBorder = (matrix: Linearization, given: Buffer): Buffer => {
    let rightSide = given;
    if (borders?.hasCoarser) {
      rightSide = vectors.clear(vectors.like(given));
      borders.set(rightSide);
      vectors.combine(rightSide, [1, given], [1, system.inTolerances(rightSide)]);
    }
    effort.newton++;
    const result = solve(matrix, rightSide, THOROUGH);
    borders?.keep(result);
    return result;
  };
  return {
    solve: (rightSide) => solveWithBorder(whole(), rightSide),
    solveByAxes: (rightSide) => solveWithBorder(byAxes(), rightSide),
    solveRoughly: (rightSide) => solve(whole(), rightSide, ROUGH),
  };
}
