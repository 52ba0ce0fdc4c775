/** How a step on the composite grid keeps the stored amounts. Implicit and explicit methods do that in two ways. */

import type { Buffer } from '../../backend/heap.js';
import type { RunSet } from '../../grid/run-set.js';
import type { TimeWindow } from '../../integrate/attempts.js';
import type { Effort } from '../../integrate/newton.js';
import type { BudgetStep } from '../budget.js';
import type { Variation } from '../couplings/coupling.js';
import type { HierarchyState, KnownRadius, LevelState } from '../state.js';
import type { GridProblem, GridStep } from '../systems/grid-step.js';

/** A step of the base grid on a composite grid that stands. */
export interface CompositeTask {
  readonly state: HierarchyState;
  /** The state's levels on the step's grid. */
  readonly levels: readonly LevelState[];
  readonly window: TimeWindow;
}

/** What a step on the composite grid leaves. */
export interface Settled {
  /** The levels with their history before the step, as keeping the amounts has left it. */
  readonly levels: readonly LevelState[];
  /** The new solution on the composite grid. */
  readonly values: Buffer;
  readonly budget: BudgetStep;
  /** By depth, the nodes where the next solves will absorb what regridding has moved. */
  readonly remapped?: readonly RunSet[];
  readonly radius?: KnownRadius;
}

export interface CompositeProblem<Step extends GridStep> extends GridProblem<Step> {
  /** By depth, the nodes whose history holds a jump from regridding. */
  readonly remapped?: readonly RunSet[];
  /** For the last attempt, once it is accepted. */
  settle(step: Step): Settled;
}

export interface Conservation<Step extends GridStep> {
  /** Carries the history and its amounts to the step's grid. A replay gives the step that the solution took. */
  problemOf(
    task: CompositeTask,
    effort: Effort,
    replay?: { variation: Variation; taken: Step },
  ): CompositeProblem<Step>;
}
