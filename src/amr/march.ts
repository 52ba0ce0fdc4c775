/** What the ways of taking an explicit, conservative step have in common. */

import type { NodeTerms } from '../discretize/balance-terms.js';
import type { CompositeGrid } from '../grid/mesh.js';
import type { Course } from '../integrate/controller.js';
import type { Snapshot } from '../integrate/system.js';
import type { Masses } from '../interp/masses.js';
import type { Advance } from './explicit-step.js';
import type { LevelState, RunState, Stride, Tally } from './state.js';

/** A grid for one step of the base grid. */
export interface Footing {
  readonly levels: readonly LevelState[];
  readonly mesh: CompositeGrid;
  readonly masses: Masses;
  /** On the composite grid. */
  readonly history: readonly Snapshot[];
}

export interface Marched extends Pick<Advance, 'clock' | 'end' | 'memory' | 'scales'> {
  /** Summed over the step, without the change of what is stored. */
  readonly terms: NodeTerms;
  /** By level. */
  readonly strides: readonly (Stride | undefined)[];
}

/** A way for the levels to cross one step of the base grid together. It counts all steps but each level's last. */
export interface March {
  /** Whether two levels have the same flux between them in every stage. */
  readonly sharesFluxes: boolean;
  advance(footing: Footing, state: RunState, course: Course, tally: Tally): Marched;
}
