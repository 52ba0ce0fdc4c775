/** What the Krylov solvers have in common. They precondition from the left, so their residual has the units of the error. */

import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';
import type { Operator } from '../operator.js';

export interface Stopping {
  /**
   * The maximum norm of the preconditioned residual at which to stop, given its first value and the iterations begun so
   * far.
   */
  readonly target: (first: number, iterations: number) => number;
  readonly mostIterations: number;
}

export interface LinearOutcome {
  readonly converged: boolean;
  readonly iterations: number;
}

/** Solves A x = b from x = 0. */
export type KrylovSolver = (
  vectors: Vectors,
  multiply: Operator,
  precondition: Operator,
  rightSide: Buffer,
  solution: Buffer,
  stopping: Stopping,
) => LinearOutcome;
