/** What a stepper needs of a system of equations. It may be a level of the grid or a plain ODE. */

import type { Buffer } from '../backend/heap.js';
import type { Vectors } from '../backend/vectors.js';
import type { Stage } from '../discretize/implicit.js';
import type { LinearOutcome, Stopping } from '../linear/krylov/krylov.js';
import type { Clock } from './time.js';

/** A solution at one time. */
export interface Snapshot {
  readonly clock: Clock;
  readonly values: Buffer;
}

/** A Jacobian, ready to be solved with. Corrections are in units of the system's tolerances. */
export interface Linearization {
  solve(residual: Buffer, correction: Buffer, stopping: Stopping): LinearOutcome;
  /** Whether its residual is a close measure of the error, so that a solve need not be thorough. */
  readonly isEasy?: boolean;
  /** An entry whose equation does not determine it, or -1. */
  singularEntry(): number;
}

/** F(t, u, dQ/dt) = 0, where Q(t, u) are the stored quantities. */
export interface ImplicitSystem {
  residual(stage: Stage, values: Buffer, result: Buffer): void;

  /** Gives the residual too. */
  linearize(stage: Stage, values: Buffer, residual: Buffer): Linearization;
  /** values += factor · correction, converted from units of tolerance. */
  correct(values: Buffer, factor: number, correction: Buffer): void;
}

/** du/dt = f(t, u), apart from the entries that `constrain` sets. */
export interface ExplicitSystem {
  /** `weight` is the factor with which these rates enter the step's result, for a system that keeps accounts. */
  rates(clock: Clock, values: Buffer, result: Buffer, weight?: number): void;
  constrain(clock: Clock, values: Buffer): void;
}

/** What limits an explicit step, each per unit of time. */
export interface Spectrum {
  /** The largest eigenvalue of all but the `upwind` terms: its magnitude, and that of its real part. */
  readonly radius: number;
  readonly damping: number;
  /** The Courant number of the `upwind` terms, and the one up to which explicit Euler makes no new extremes. */
  readonly courant: number;
  readonly courantBound: number;
}

export interface ExplicitStepper {
  /** The error estimate goes with the step to this power. */
  readonly power: number;
  /** The most past solutions that it uses. */
  readonly depth: number;
  longestStep(spectrum: Spectrum): number;
  /**
   * From the history, newest first. `memory` has the factors with which the past solutions enter the new one. Without
   * an `error` of its own, the defect of the trapezoidal rule serves.
   */
  step(
    vectors: Vectors,
    system: ExplicitSystem,
    history: readonly Snapshot[],
    to: Clock,
    spectrum: Spectrum,
  ): { values: Buffer; memory?: readonly number[]; error?: Buffer };
}

/** Why a step could not be taken, and the entry of the vector at which that showed. */
export interface Breakdown {
  readonly kind: 'nonFinite' | 'singular' | 'linear' | 'newton';
  readonly entry: number;
}

/** The first entry that is not finite; if all are, the largest. */
export function worstEntry({ values }: Buffer): number {
  let worst = 0;
  for (let entry = 0; entry < values.length; entry++) {
    if (!Number.isFinite(values[entry])) return entry;
    if (Math.abs(values[entry]) > Math.abs(values[worst])) worst = entry;
  }
  return worst;
}

/** What an implicit one-step method works with. Vectors that it makes last until the step is over. */
export interface Stepping {
  readonly vectors: Vectors;
  readonly system: ImplicitSystem;
  /** By field, 1 if neither its equation nor its conditions hold a `dt`, else 0. */
  readonly algebraic: readonly number[];
  stored(at: Snapshot): Buffer;
  /** The stage in which dt(Q) stands for weight · (Q - past). */
  stage(clock: Clock, weight: number, past: Buffer): Stage;
  /** Newton's method, from the guess in `values`, to this share of the usual tolerances. */
  solve(stage: Stage, values: Buffer, share?: number): Breakdown | undefined;
  /**
   * Entries that another system gives, as a coarser level gives a border, are set from the vector that it `share`d at
   * the same point of the method. `unit` says whether they are values or corrections.
   */
  adopt(vector: Buffer, unit: 'values' | 'corrections'): void;
  share(values: Buffer): void;
}

/** A solution of a stage, with its share in the mean of the rates over the step. */
export interface Abscissa {
  readonly share: number;
  readonly stage: Stage;
  readonly values: Buffer;
}

/** From a solution and what it stores. Without abscissae, the method's rates are not those of any solution. */
export type OneStepMethod = (
  stepping: Stepping,
  start: Snapshot,
  densities: Buffer,
  to: Clock,
) => { values: Buffer; abscissae?: readonly Abscissa[] } | Breakdown;
