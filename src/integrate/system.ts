/** What a method sees of the equations. They may be a plain ODE, one level of a grid, or a composite grid. */

import type { Buffer } from '../backend/heap.js';
import type { Clock } from './time.js';

/** The unknowns of a system, or their rates. One that a method makes lasts until its step is over. */
export type Vector = Buffer;

/** A vector with its factor in a sum. */
export type Term = readonly [weight: number, vector: Vector];

/** The arithmetic of a system's vectors. */
export interface VectorSpace {
  /** A new vector of the same length, with arbitrary contents. */
  like(vector: Vector): Vector;
  /** A copy, in `result` or in a new vector. */
  copy(source: Vector, result?: Vector): Vector;
  /** Sets all entries to zero. */
  clear(vector: Vector): Vector;
  /** result = Σ weight · vector. The result may be one of the terms. */
  combine(result: Vector, ...terms: Term[]): Vector;
  /** share · base + Σ weight · (vector - base), in a new vector. An entry that is the same in all is not rounded. */
  fromDifferences(base: Vector, share: number, terms: readonly Term[]): Vector;
}

/** The unknowns at one time. */
export interface Solution {
  readonly clock: Clock;
  readonly values: Vector;
  /** @internal On a composite grid, the amounts to be conserved. Regridding makes them differ from Q(values). */
  readonly stored?: Vector;
  /** @internal Whether the data have had a kink since. */
  readonly precedesKink?: boolean;
}

/** The last solutions, newest first. */
export type History = readonly Solution[];

/** The equations of an implicit stage: those at `clock`, in which dQ/dt stands for weight · (Q - past). */
export interface Stage {
  readonly clock: Clock;
  readonly weight: number;
  readonly past: Vector;
  /** @internal */
  readonly advection?: ExplicitAdvection;
}

/** @internal In a stage, `upwind` carries θ u + (1 - θ) `known`, so that it is explicit where θ = 0. */
export interface ExplicitAdvection {
  readonly known: Vector;
  /** θ at a node, from its Courant number in this step. Without this, θ = 0. */
  readonly theta?: (courant: number) => number;
}

/** The derivative A of a stage's residual with respect to the unknowns. Each solve gives a new vector. */
export interface Jacobian {
  /** Solves A x = b, for an x that is a part of the step. */
  solve(rightSide: Vector): Vector;
  /**
   * The same with (D + A₁) D⁻¹ (D + A₂) D⁻¹ (D + A₃) in place of A, where Aₐ has the differences along axis a and D the
   * terms without differences. Mixed derivatives are left out. It needs `split:axis`.
   */
  solveByAxes(rightSide: Vector): Vector;
  /** Solves A x = b to one digit, for an estimate of the error. */
  solveRoughly(rightSide: Vector): Vector;
}

export interface NewtonOptions {
  /** The expected change from the guess. It is dropped if Newton's method cannot begin there. */
  readonly change?: Vector;
  /** A factor on the tolerances of Newton's method. */
  readonly accuracy?: number;
}

/** The solution of a stage. */
export interface SolvedStage {
  readonly values: Vector;
  /** The Jacobian at or near the solution. Only the last stage solved has one. */
  jacobian(): Jacobian;
}

/** What limits an explicit step, each per unit of time. */
export interface Spectrum {
  /** The largest eigenvalue of all but the `upwind` terms: its magnitude, and that of its real part. */
  readonly radius: number;
  readonly realPart: number;
  /** The Courant number of the `upwind` terms, and the one up to which explicit Euler makes no new extremes. */
  readonly courant: number;
  readonly courantBound: number;
}

/**
 * result = f(t, u). `weight` is the factor, a length of time, with which this f enters the step's result. The mass
 * budget sums its terms with the same weights.
 */
export type RightHandSide = (clock: Clock, values: Vector, result: Vector, weight: number) => void;

/**
 * The equations in two forms: du/dt = f(t, u), and F(t, u, dQ/dt) = 0, where Q(t, u) are the stored quantities. A
 * method calls only what its `needs` name. A call that fails throws a `Breakdown`, and the step is tried again shorter.
 */
export interface System {
  readonly vectors: VectorSpace;
  /** Sets the entries that have no equation in time: boundary values, and those where two levels meet. */
  constrain(clock: Clock, values: Vector): void;

  /** Needs `rhs`, as do the next three. */
  readonly rhs: RightHandSide;
  /** f of a solution, which must not be changed and is no part of the step's result. At the two ends it is computed once. */
  rates(at: Solution): Vector;
  /** Bounds on the eigenvalues at the start of the step. */
  spectrum(): Spectrum;
  /** The inner product in which each unknown counts relative to its typical size. */
  dot(a: Vector, b: Vector): number;
  /**
   * Two parts whose sum is f: the rates of the positions, and those of all other unknowns. Positions are the unknowns
   * whose rates depend only on the others. It needs `split:field`.
   */
  splitByField(): readonly [positions: RightHandSide, velocities: RightHandSide];

  /** Q, which must not be changed. Needs `solve` or `linearize`, as does the next. */
  stored(at: Solution): Vector;
  /** F of a stage, in a new vector. */
  residual(stage: Stage, values: Vector): Vector;
  /** Solves a stage by Newton's method. It needs `solve`. */
  solve(stage: Stage, guess: Vector, options?: NewtonOptions): SolvedStage;
  /** F of a stage and its derivative. It needs `linearize`. */
  linearize(stage: Stage, values: Vector): { readonly residual: Vector; readonly jacobian: Jacobian };
  /** @internal Whether unknowns that are under no dt may be far from their equations, as at a start. */
  readonly mayJump: boolean;
  /** @internal F of the equations without dt, with zeros for the others; undefined if there are none. */
  algebraicResidual(stage: Stage, values: Vector): Vector | undefined;
}

/** Why a step could not be taken, and the entry of the vector at which that showed. */
export interface Fault {
  readonly kind: 'nonFinite' | 'singular' | 'linear' | 'newton';
  readonly entry: number;
}

/** Ends an attempt at a step. `values` are the unknowns at which it happened. */
export class Breakdown extends Error {
  constructor(
    readonly fault: Fault,
    readonly values: Vector,
  ) {
    super(`the step broke down (${fault.kind})`);
  }
}

/** The first entry that is not finite; if all are, the largest. */
export function worstEntry({ values }: Vector): number {
  let worst = 0;
  for (let entry = 0; entry < values.length; entry++) {
    if (!Number.isFinite(values[entry])) return entry;
    if (Math.abs(values[entry]) > Math.abs(values[worst])) worst = entry;
  }
  return worst;
}
