/** The one contract of all methods of time integration. */

import type { History, Spectrum, Stage, System, Vector, VectorSpace } from './system.js';
import type { Clock } from './time.js';

/**
 * What a method asks of a system, or of the run.
 *
 * - `rhs`: the explicit form du/dt = f(t, u).
 * - `solve`: Newton's method on implicit stages.
 * - `linearize`: one Jacobian for the whole step, with no iteration. The stored quantities must then be linear.
 * - `split:axis`, `split:field`: see `Jacobian.solveByAxes` and `System.splitByField`.
 * - `split:advection`, `blend:advection`: stages in which `upwind` is explicit everywhere, or in part.
 * - `fixedStep`: steps of one length.
 */
export const CAPABILITIES = [
  'rhs',
  'solve',
  'linearize',
  'split:axis',
  'split:field',
  'split:advection',
  'blend:advection',
  'fixedStep',
] as const;

export type Capability = (typeof CAPABILITIES)[number];

/** The solution of an implicit stage, and the length of time for which its rates count in the step. */
export interface StageValue {
  readonly weight: number;
  readonly stage: Stage;
  readonly values: Vector;
}

/** A step as a sum, Qⁿ⁺¹ = Σ pastWeights[j] Qⁿ⁻ʲ + Σ weight · dQ/dt over the stages. The mass budget takes the same sum. */
export interface Quadrature {
  /** By default [1]. */
  readonly pastWeights?: readonly number[];
  /**
   * An explicit method gives its weights to `rhs` instead. If an implicit one gives no stages, the budget uses the
   * trapezoidal rule, and closes only to the error of that.
   */
  readonly stages?: readonly StageValue[];
}

export interface StepResult {
  readonly values: Vector;
  /** Estimates the local error, in a new vector. Without it, an estimate that suits any method is made. */
  error?(): Vector;
  /** The order of this step's estimate, if it is not the method's usual one. */
  readonly errorOrder?: number;
  readonly quadrature?: Quadrature;
}

export interface Method<Name extends string = string> {
  readonly name: Name;
  readonly order: number;
  readonly needs: readonly Capability[];
  /** The k of a k-step formula; by default 1. An implicit method is given one more, to estimate its error from. */
  readonly pastSolutions?: number;
  /** The error estimate goes with the step to this power. By default it is order + 1, and at most 3. */
  readonly errorOrder?: number;
  /** The longest stable step of an explicit method. `isFixed` says that the run cannot choose a shorter one. */
  stableStep?(spectrum: Spectrum, isFixed: boolean): number;
  /** One step, from `past[0]` to the time of `to`. After a start or a jump, `past` has only one solution. */
  step(system: System, past: History, to: Clock): StepResult;

  /** @internal The stages of a stabilized method. Their number grows with the stiffness, so each level takes its own steps. */
  stages?(step: number, spectrum: Spectrum): number;
  /**
   * @internal What the exact solution leaves of a multistep formula, in Q, from a history that begins with the step's
   * result. The estimate of the global error takes it as a source. For other methods it halves the steps.
   */
  defect?(vectors: VectorSpace, stored: History): Vector;
  /** @internal The same multistep method with another one for its first steps. */
  startedBy?(starter: Method): Method;
  /** @internal Whether long steps overshoot at a front that a limiter holds. */
  readonly overshoots?: boolean;
}

export function needs(method: Method, capability: Capability): boolean {
  return method.needs.includes(capability);
}

export function isExplicit(method: Method): boolean {
  return needs(method, 'rhs');
}

/** Whether the method takes some or all of the advection explicitly, and the other terms implicitly. */
export function splitsAdvection(method: Method): boolean {
  return needs(method, 'split:advection') || needs(method, 'blend:advection');
}

export function errorOrderOf({ errorOrder, order }: Method): number {
  return errorOrder ?? Math.min(order + 1, 3);
}

export function pastSolutionsOf({ pastSolutions = 1 }: Method): number {
  return pastSolutions;
}

/**
 * How many solutions a run keeps. An implicit method has no f to tell the rates of change, so these come from the
 * history, to second order if the method has that.
 */
export function historyLength(method: Method): number {
  const count = pastSolutionsOf(method);
  return isExplicit(method) ? count : Math.max(count, Math.min(method.order, 2)) + 1;
}
