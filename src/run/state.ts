/** The state of a run: that of its hierarchy, with all that has been counted and found so far. A checkpoint holds it whole. */

import type { Extreme, Statistics } from '../amr/statistics.js';
import type { EstimatedState } from '../analysis/global-error.js';

/** What a diagnostic has found, in the field of this number if it concerns one. */
export interface Finding extends Extreme {
  readonly field?: number;
}

/** What the last look for a growing disturbance has found, and the step and the time at which it was taken. */
export interface StabilityState {
  readonly step: number;
  readonly time: number;
  /** λ = rate ± i · frequency, and the field in which the disturbance is largest. */
  readonly growth?: { readonly rate: number; readonly frequency: number; readonly field: number };
  /** Whether that field changes by so much that the tolerances see it. */
  readonly isLarge?: boolean;
  /** How many times the disturbance should have grown by e, without showing. */
  readonly foldings: number;
}

export interface RunState extends EstimatedState {
  /** The largest magnitude that each expression of `solve.refineOn` has had. */
  readonly refinedSizes?: readonly number[];
  readonly stability?: StabilityState;
  readonly statistics: Statistics;
  /** By the name of the diagnostic. */
  readonly findings: Readonly<Record<string, Finding | undefined>>;
}
