/** BiCGSTAB (van der Vorst, 1992), preconditioned from the left, so that its residual has the units of the error. */
import type { Buffer } from '../wasm/heap.js';
import type { Vectors } from '../wasm/vectors.js';
import type { Operator } from './block-matrix.js';

export interface Stopping {
  /** The residual, in the maximum norm, that is small enough, given the first one. */
  readonly target: (first: number) => number;
  readonly mostIterations: number;
}

export interface LinearOutcome {
  readonly converged: boolean;
  readonly iterations: number;
}

/** An angle between residual and shadow residual with a cosine below this has lost its digits. */
const BREAKDOWN = 1e-12;
/** A residual that has grown by this factor will not come back. */
const DIVERGENCE = 1e10;

/** Solves A x = b from x = 0. */
export function bicgstab(
  vectors: Vectors,
  multiply: Operator,
  precondition: Operator,
  rightSide: Buffer,
  solution: Buffer,
  { target, mostIterations }: Stopping,
): LinearOutcome {
  return vectors.machine.heap.scoped(() => {
    const [residual, shadow, direction, image, stabilizer] = Array.from({ length: 5 }, () => vectors.like(rightSide));
    const operate = (vector: Buffer, result: Buffer): void => {
      multiply(vector, result);
      precondition(result, result);
    };
    precondition(rightSide, residual);
    solution.values.fill(0);
    const first = vectors.maxNorm(residual);
    const goal = target(first);
    let size = first;
    let iterations = 0;
    let rho = 0;
    let shadowSquare = 0;
    while (size > goal && size < DIVERGENCE * first && iterations < mostIterations) {
      iterations++;
      if (Math.abs(rho) <= BREAKDOWN * size * Math.sqrt(shadowSquare)) {
        // The start, or a restart after a breakdown.
        shadow.values.set(residual.values);
        direction.values.set(residual.values);
        shadowSquare = vectors.dot(shadow, shadow);
        rho = shadowSquare;
      }
      operate(direction, image);
      const alpha = rho / vectors.dot(shadow, image);
      vectors.combine(residual, [1, residual], [-alpha, image]);
      size = vectors.maxNorm(residual);
      if (!(size > goal)) {
        vectors.combine(solution, [1, solution], [alpha, direction]);
        break;
      }
      operate(residual, stabilizer);
      const omega = vectors.dot(stabilizer, residual) / vectors.dot(stabilizer, stabilizer);
      vectors.combine(solution, [1, solution], [alpha, direction], [omega, residual]);
      vectors.combine(residual, [1, residual], [-omega, stabilizer]);
      size = vectors.maxNorm(residual);
      const previous = rho;
      rho = omega === 0 ? 0 : vectors.dot(shadow, residual);
      const beta = (rho / previous) * (alpha / omega);
      vectors.combine(direction, [1, residual], [beta, direction], [-beta * omega, image]);
    }
    // The preconditioned residual is itself an estimate of what the solution lacks.
    vectors.combine(solution, [1, solution], [1, residual]);
    return { converged: size <= goal, iterations };
  });
}
