/** Modified Newton: one Jacobian serves while it converges fast, and is renewed, with damping, when it does not. */

import type { Buffer } from '../backend/heap.js';
import type { Vectors } from '../backend/vectors.js';
import type { Stage } from '../discretize/implicit.js';
import type { Stopping } from '../linear/krylov/krylov.js';
import type { Linearization } from './system.js';
import { type Breakdown, type ImplicitSystem, worstEntry } from './system.js';

/** Iterations are counted into this. */
export interface Effort {
  newton: number;
  linear: number;
}

/** How a system's last solve with a second iteration went: its first correction, and the second as a share of that. */
export interface Convergence {
  readonly size: number;
  readonly rate: number;
  /** Solves since. */
  readonly age: number;
}

/** What one solve hands to the next of the same system. */
export interface Experience {
  convergence?: Convergence;
  /** If this is there, the last Jacobian is put in it, and its buffers are not released. */
  readonly kept?: { jacobian?: Linearization };
}

/** An easy system needs no second iteration while the last one was recent, and this far below the tolerance. */
const TRUST = { age: 4, margin: 0.3, size: 500 };

/** The rate is taken to grow with the correction, as it does where the error is quadratic. */
function willHaveConverged(known: Convergence, size: number): boolean {
  return (
    known.age < TRUST.age && size <= TRUST.size && size * known.rate * Math.max(1, size / known.size) <= TRUST.margin
  );
}

/** Where a smaller step is no way out, as for a fixed step, Newton's method persists. */
const MOST_JACOBIANS = { usual: 5, persistent: 50 };
const MOST_ITERATIONS_PER_JACOBIAN = 6;
/** A Jacobian with which the corrections shrink more slowly than this is renewed. */
const SLOW = 0.3;
/** Across a kink in what is stored, a correction can be too large by a factor of hundreds, however short the step. */
const LEAST_DAMPING = { usual: 1e-3, persistent: 1e-4 };

/** In units of the tolerance. The preconditioned residual understates smooth errors, hence the margin. */
const NEGLIGIBLE = 0.003;
const REDUCTION = 5e-3;
/** Later corrections are small already, and the iteration itself gains little more than this. */
const LATER = { negligible: 0.03, reduction: 0.01 };

/** Where one iteration gains a digit, Newton's next does too, and checks the result besides. */
const EASY = { negligible: 0.3, reduction: 0.1 };

/** A step's first solve gains a digit however small its residual, so that a faint disturbance evolves as it should. */
function stoppingFor(length: number, isFirst: boolean, isEasy = false): Stopping {
  const thorough = (first: number): number =>
    isFirst
      ? Math.max(Math.min(NEGLIGIBLE, 0.1 * first + 1e-12), REDUCTION * first)
      : Math.max(LATER.negligible, LATER.reduction * first);
  return {
    target: (first, iterations) =>
      isEasy && iterations <= 1
        ? Math.max(thorough(first), EASY.reduction * first, isFirst ? 0 : EASY.negligible)
        : thorough(first),
    mostIterations: Math.ceil(200 + 2 * Math.sqrt(length)),
  };
}

export function solveLinear(
  vectors: Vectors,
  jacobian: Linearization,
  residual: Buffer,
  result: Buffer,
  isFirst: boolean,
  effort: Effort,
): Breakdown | undefined {
  if (Number.isNaN(vectors.maxNorm(residual))) return { kind: 'nonFinite', entry: worstEntry(residual) };
  const { converged, iterations } = jacobian.solve(
    residual,
    result,
    stoppingFor(result.length, isFirst, jacobian.isEasy),
  );
  effort.newton++;
  effort.linear += iterations;
  if (converged) return undefined;
  const entry = jacobian.singularEntry();
  return entry >= 0 ? { kind: 'singular', entry } : { kind: 'linear', entry: worstEntry(result) };
}

/** Solves the stage's equations in place, from the guess in `values`. */
export function solveStage(
  vectors: Vectors,
  system: ImplicitSystem,
  stage: Stage,
  values: Buffer,
  effort: Effort,
  mode: 'usual' | 'persistent',
  experience: Experience = {},
): Breakdown | undefined {
  let known = experience.convergence;
  experience.convergence = undefined;
  const { heap } = vectors.machine;

  const mark = heap.mark();
  const residual = vectors.like(values);
  let [correction, next] = [vectors.like(values), vectors.like(values)];

  /** Iterates with the Jacobian at the present values. */
  const iterate = (): Breakdown | 'converged' | 'slow' => {
    const jacobian = system.linearize(stage, values, residual);
    if (experience.kept) experience.kept.jacobian = jacobian;
    const solve = (result: Buffer, isFirst = false): Breakdown | undefined =>
      solveLinear(vectors, jacobian, residual, result, isFirst, effort);
    const breakdown = solve(correction, true);
    if (breakdown) return breakdown;
    let size = vectors.maxNorm(correction);
    system.correct(values, -1, correction);
    if (size <= 0.1) return 'converged';
    if (jacobian.isEasy && known && willHaveConverged(known, size)) {
      experience.convergence = { ...known, age: known.age + 1 };
      return 'converged';
    }
    known = undefined;
    // After so large a change the tolerances may lie below rounding errors. A new Jacobian renews them.
    if (size > 1e12) return 'slow';

    for (let iteration = 1, damping = 1; iteration < MOST_ITERATIONS_PER_JACOBIAN; ) {
      system.residual(stage, values, residual);
      const failure = solve(next);
      const rate = failure ? Infinity : vectors.maxNorm(next) / size;
      if (rate >= 1 && rate * size > 1) {
        // The last correction overshot: take back half of what was applied.
        if (damping <= LEAST_DAMPING[mode]) return failure ?? { kind: 'newton', entry: worstEntry(next) };
        damping /= 2;
        system.correct(values, damping, correction);
        continue;
      }
      if (damping < 1) return 'slow';
      if (iteration === 1) experience.convergence ??= { size, rate, age: 0 };
      size *= rate;
      [correction, next] = [next, correction];
      // With corrections that shrink by the rate r, r/(1 - r) of the last one is left.
      const hasConverged = size <= 1 || (rate <= SLOW && (size * rate) / (1 - rate) <= 1);
      if (rate > SLOW && !hasConverged) return 'slow';
      system.correct(values, -1, correction);
      if (hasConverged) return 'converged';
      iteration++;
    }
    return 'slow';
  };

  const afterVectors = heap.mark();
  let outcome = iterate();
  for (let count = 1; outcome === 'slow' && count < MOST_JACOBIANS[mode]; count++) {
    heap.release(afterVectors);
    outcome = iterate();
  }
  if (outcome === 'slow') outcome = { kind: 'newton', entry: worstEntry(correction) };
  if (!experience.kept || outcome !== 'converged') heap.release(mark);
  return outcome === 'converged' ? undefined : outcome;
}
