/** Modified Newton: one Jacobian serves while it converges fast, and is renewed, with damping, when it does not. */

import type { Buffer } from '../backend/heap.js';
import type { Vectors } from '../backend/vectors.js';
import type { LinearOutcome, Stopping } from '../linear/krylov/krylov.js';
import { type Fault, worstEntry } from './system.js';

/** A Jacobian, ready to be solved with. Corrections are in units of the system's tolerances. */
export interface Linearization {
  solve(residual: Buffer, correction: Buffer, stopping: Stopping): LinearOutcome;
  /** Whether its residual is a close measure of the error, so that a solve need not be thorough. */
  readonly isEasy?: boolean;
  /** An entry whose equation does not determine it, or -1. */
  singularEntry(): number;
}

/** The equations of implicit stages, as Newton's method sees them. */
export interface NonlinearSystem<Stage> {
  residual(stage: Stage, values: Buffer, result: Buffer): void;
  /** Gives the residual too. */
  linearize(stage: Stage, values: Buffer, residual: Buffer): Linearization;
  /** values += factor · correction, converted from units of tolerance. */
  correct(values: Buffer, factor: number, correction: Buffer): void;
}

/** How long Newton's method keeps trying. It persists where a shorter step is no way out, as for a fixed step. */
export type Persistence = 'usual' | 'persistent';

/** The counts of iterations. */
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
export interface NewtonHistory {
  convergence?: Convergence;
  /** If this is there, the last Jacobian is put in it, and its buffers are not released. */
  readonly kept?: { jacobian?: Linearization };
}

/**
 * The second iteration mostly confirms the first. On an easy system it is left out if one was made within `age` solves,
 * predicts at most `margin` tolerances now, and the first correction is at most `size` tolerances.
 */
const TRUST = { age: 4, margin: 0.3, size: 500 };

/** The rate is taken to grow with the correction, as it does where the error is quadratic. */
function willHaveConverged(known: Convergence, size: number): boolean {
  return (
    known.age < TRUST.age && size <= TRUST.size && size * known.rate * Math.max(1, size / known.size) <= TRUST.margin
  );
}

/** Limits on the work of one solve. */
const MOST_JACOBIANS = { usual: 5, persistent: 50 };
const MOST_ITERATIONS_PER_JACOBIAN = 6;
/** A Jacobian with which the corrections shrink more slowly than this is renewed. */
const SLOW = 0.3;
/** Across a kink in what is stored, a correction can be too large by a factor of hundreds, however short the step. */
const LEAST_DAMPING = { usual: 1e-3, persistent: 1e-4 };

/** A first correction below this many tolerances needs no second one to confirm it. */
export const CONVERGED = 0.1;
/** After a correction of this many tolerances, they may lie below rounding errors. A new Jacobian renews them. */
const OUTGROWN = 1e12;

/**
 * A linear solve ends when its residual is `negligible`, in tolerances, or has fallen by the factor `reduction`.
 * The preconditioned residual understates smooth errors, so the first solve has a wide margin.
 */
const FIRST = { negligible: 0.003, reduction: 5e-3 };
/** Later corrections are small already, and modified Newton itself gains little more than this. */
const LATER = { negligible: 0.03, reduction: 0.01 };

/** An easy system may stop after one iteration that gains a digit, since Newton's next iteration checks the result. */
const EASY = { negligible: 0.3, reduction: 0.1 };

/** A linear solve may take `least` iterations, and `bySide` more for each node along the side of a square grid. */
const LINEAR_ITERATIONS = { least: 200, bySide: 2 };

/** A step's first solve gains a digit however small its residual, so that a faint disturbance evolves as it should. */
function stoppingFor(length: number, isFirst: boolean, isEasy = false): Stopping {
  const thorough = (first: number): number =>
    isFirst
      ? Math.max(Math.min(FIRST.negligible, 0.1 * first + 1e-12), FIRST.reduction * first)
      : Math.max(LATER.negligible, LATER.reduction * first);
  return {
    target: (first, iterations) =>
      isEasy && iterations <= 1
        ? Math.max(thorough(first), EASY.reduction * first, isFirst ? 0 : EASY.negligible)
        : thorough(first),
    mostIterations: Math.ceil(LINEAR_ITERATIONS.least + LINEAR_ITERATIONS.bySide * Math.sqrt(length)),
  };
}

/** One Newton correction. */
export function solveLinear(
  vectors: Vectors,
  jacobian: Linearization,
  residual: Buffer,
  result: Buffer,
  isFirst: boolean,
  effort: Effort,
): Fault | undefined {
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
export function solveStage<Stage>(
  vectors: Vectors,
  system: NonlinearSystem<Stage>,
  stage: Stage,
  values: Buffer,
  effort: Effort,
  mode: Persistence,
  history: NewtonHistory = {},
): Fault | undefined {
  let known = history.convergence;
  history.convergence = undefined;
  const { heap } = vectors.machine;

  const mark = heap.mark();
  const residual = vectors.like(values);
  let [correction, next] = [vectors.like(values), vectors.like(values)];

  /** Iterates with the Jacobian at the present values. */
  const iterate = (): Fault | 'converged' | 'slow' => {
    const jacobian = system.linearize(stage, values, residual);
    if (history.kept) history.kept.jacobian = jacobian;
    const solve = (result: Buffer, isFirst = false): Fault | undefined =>
      solveLinear(vectors, jacobian, residual, result, isFirst, effort);
    const fault = solve(correction, true);
    if (fault) return fault;
    let size = vectors.maxNorm(correction);
    system.correct(values, -1, correction);
    if (size <= CONVERGED) return 'converged';
    if (jacobian.isEasy && known && willHaveConverged(known, size)) {
      history.convergence = { ...known, age: known.age + 1 };
      return 'converged';
    }
    known = undefined;
    if (size > OUTGROWN) return 'slow';

    for (let iteration = 1, damping = 1; iteration < MOST_ITERATIONS_PER_JACOBIAN; ) {
      system.residual(stage, values, residual);
      const failure = solve(next);
      const rate = failure ? Infinity : vectors.maxNorm(next) / size;
      if (rate >= 1 && rate * size > 1) {
        // The last correction overshot: take back half of what was applied.
        if (damping <= LEAST_DAMPING[mode]) return failure ?? { kind: 'newton', entry: worstEntry(next) };
        damping /= 2;
        system.correct(values, damping, correction);
        // The solution lies within what overshot. At a kink it may be on the far side, which halving would never reach.
        if (!failure && 2 * damping * size <= 1) return 'converged';
        continue;
      }
      if (damping < 1) return 'slow';
      if (iteration === 1) history.convergence ??= { size, rate, age: 0 };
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
  if (!history.kept || outcome !== 'converged') heap.release(mark);
  return outcome === 'converged' ? undefined : outcome;
}
