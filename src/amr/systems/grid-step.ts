/** A method's step on one grid, which is a level or the composite grid. */

import type { Buffer } from '../../backend/heap.js';
import type { Mesh } from '../../grid/mesh.js';
import { errorOf } from '../../integrate/error-estimates.js';
import type { Capability, Method, StepResult } from '../../integrate/method.js';
import { errorOrderOf } from '../../integrate/method.js';
import type { History, Solution, System } from '../../integrate/system.js';
import { type Clock, resolution } from '../../integrate/time.js';
import type { Cause } from '../failure.js';
import type { SolvedNearby } from './solve-stage.js';

export interface GridStep {
  readonly mesh: Mesh;
  readonly past: History;
  readonly end: Solution;
  /** The factors of the past solutions in the new one. */
  readonly pastWeights: readonly number[];
  /** The estimate of the local error; there is none in a replay. */
  readonly error?: Buffer;
  readonly errorOrder: number;
  /** The step over the longest that is stable. */
  readonly instability: number;
}

/** The equations on a grid, at the start of a step whose length is yet to be chosen. */
export interface GridProblem<Step extends GridStep = GridStep> {
  readonly mesh: Mesh;
  readonly stableStep: number;
  /** One attempt, after `rejected` others. */
  take(to: Clock, rejected: number): Step | Cause;
}

/** What a replay adds to the equations of a step. */
export interface Source {
  /** Added to the equations at any time within the step. */
  readonly forcing?: (clock: Clock) => Buffer;
  /** Taken from the past amounts of an implicit stage. */
  readonly defect?: Buffer;
  /** How the same stage was solved for a solution close to this one. */
  readonly nearby?: SolvedNearby;
}

/** The parts of a `GridStep` that the method gives. */
export function partsOfStep(
  method: Method,
  system: System,
  past: History,
  to: Clock,
  result: StepResult,
  isReplay: boolean,
): Omit<GridStep, 'mesh' | 'instability'> {
  const end = { clock: to, values: result.values };
  return {
    past,
    end,
    pastWeights: result.quadrature?.pastWeights ?? [1],
    error: isReplay ? undefined : errorOf(method, system, past, end, result),
    errorOrder: result.errorOrder ?? errorOrderOf(method),
  };
}

/** The share of the step by which a method's weights may miss it, through rounding. */
const WEIGHT_ROUNDING = 1e-4;

/**
 * Refuses sums of weights with which a method would not solve dt(u) = 1 exactly. They would go unseen into the budget, and
 * from there into the fields.
 */
export function requireWeights(
  { name }: Method,
  { past, end: { clock }, pastWeights }: Pick<GridStep, 'past' | 'end' | 'pastWeights'>,
  sums: Iterable<number>,
): void {
  const wanted = pastWeights.reduce((total, weight, age) => total + weight * (clock.time - past[age].clock.time), 0);
  const slack = WEIGHT_ROUNDING * (clock.time - past[0].clock.time) + resolution(clock.time);
  for (const sum of sums) {
    if (!(Math.abs(sum - wanted) <= slack))
      throw new TypeError(
        `the weights of the stages of the method ${name} add up to ${sum}, and must add up to the step, ${wanted}`,
      );
  }
}

/** Refuses a call that a method has not declared. */
export function undeclared({ name }: Method, capability: Capability): never {
  throw new TypeError(`the method ${name} uses "${capability}" without naming it under "needs"`);
}
