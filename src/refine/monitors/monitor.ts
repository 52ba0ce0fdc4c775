/** What decides where a level is refined. */

import type { Buffer } from '../../backend/heap.js';
import type { Level } from '../../grid/level.js';
import type { Linearization } from '../../integrate/newton.js';
import type { Clock } from '../../integrate/time.js';

/** A solution on one level. */
export interface LevelView {
  readonly level: Level;
  readonly clock: Clock;
  readonly values: Buffer;
  /** For each field, the size that tolerances refer to. */
  readonly scales: readonly number[];
  /** That of the implicit step which gave the solution, if the level was solved by itself. */
  readonly jacobian?: Linearization;
}

export interface LevelMonitor {
  /** A value for each node, in a new buffer. A level is refined if any exceeds 1, and then where they exceed 1/4. */
  measure(view: LevelView): Buffer;
}
