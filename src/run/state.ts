/** The state of a run: that of its hierarchy, with all that has been counted and found so far. A checkpoint holds it whole. */

import type { Extreme, Statistics } from '../amr/statistics.js';
import type { EstimatedState } from '../analysis/global-error.js';

/** What a diagnostic has found, in the field of this number if it concerns one. */
export interface Finding extends Extreme {
  readonly field?: number;
}

export interface RunState extends EstimatedState {
  readonly statistics: Statistics;
  /** By the name of the diagnostic. */
  readonly findings: Readonly<Record<string, Finding | undefined>>;
}
