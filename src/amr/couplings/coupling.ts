/** How the levels of a hierarchy share a step. A coupling sees a method, and never its name. */

import type { Buffer } from '../../backend/heap.js';
import type { TimeWindow } from '../../integrate/attempts.js';
import type { Method } from '../../integrate/method.js';
import type { Transfers } from '../hierarchy/transfers.js';
import type { HierarchyState } from '../state.js';
import type { Statistics } from '../statistics.js';
import type { GridStep, Source } from '../systems/grid-step.js';
import type { ImplicitStep } from '../systems/implicit-step.js';

export interface Coupling {
  /** Takes one step of the base grid, and counts its work. It throws a `SolveFailure` if it cannot. */
  step(state: HierarchyState, window: TimeWindow, statistics: Statistics): CoupledStep;
}

export interface CoupledStep {
  readonly state: HierarchyState;
  /**
   * Takes another solution, which stood on the same grids, through the same steps and regriddings. Nothing is
   * controlled or tagged. It is there under `solve.estimateError`, for as long as the step's buffers last.
   */
  replay(other: HierarchyState, variation: Variation): HierarchyState;
}

/** What a replay may know of the step that the solution took on one grid. */
export interface StepRecord extends Pick<GridStep, 'mesh' | 'past' | 'end'>, Pick<ImplicitStep, 'jacobian' | 'nearby'> {
  /** For a level of a synchronous step: its solution with the finer levels injected. */
  readonly injected?: Buffer;
}

/** How a replay differs from the step itself. */
export interface Variation {
  readonly method: Method;
  readonly transfers: Transfers;
  /** Whether regridding and refluxing keep the stored amounts. */
  readonly keepsAmounts: boolean;
  /** A source for each record. There are several, from coarse to fine, only for the levels of a synchronous step. */
  sources(records: readonly StepRecord[]): Source[];
}
