/** A diagnostic watches a run for one kind of trouble, and words the warning or the doubt about it. */

import { extremeAt } from '../../amr/statistics.js';
import type { Doubt } from '../../analysis/check/verdict.js';
import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';
import type { Level } from '../../grid/level.js';
import { worstEntry } from '../../integrate/system.js';
import type { Output } from '../../output/report.js';
import type { Finding, RunState } from '../state.js';

/** A run just after a step of the base grid. */
export interface StepView {
  readonly state: RunState;
  /** The steps so far. */
  readonly steps: number;
  /** The end of the run; infinite on the way to a steady state. */
  readonly until: number;
  /** Whether the step has ended at an output time, and at the end of the run. */
  readonly isAtOutput: boolean;
  readonly isLast: boolean;
}

/** A run as its report shows it. */
export interface ReportView {
  readonly state: RunState;
  readonly outputs: readonly Output[];
  readonly until: number;
}

/** What a diagnostic can say. A warning is for a result that is likely off, or for input that has no effect. */
export interface Statements {
  readonly warnings: string;
  readonly doubts: Doubt;
}

export type Wording = {
  readonly [Kind in keyof Statements]?: (view: ReportView, finding: Finding | undefined) => Statements[Kind][];
};

export interface Diagnostic extends Wording {
  /** The key of its finding in the state, and so in checkpoints. */
  readonly name: string;
  /** Gives the finding after a step, which may be the `known` one. It throws a `SolveFailure` to end the run. */
  observe?(view: StepView, known: Finding | undefined): Finding | undefined;
}

/** A look at a whole level costs a good part of a step, so most diagnostics take one only this often. */
export const STEPS_PER_LOOK = 16;

/** The largest magnitude in a vector on a level, if it is above `least`. Its `field` is its place in the node's record. */
export function largestAbove(
  vectors: Vectors,
  least: number,
  vector: Buffer,
  level: Level,
  time: number,
): Required<Finding> | undefined {
  const size = vectors.maxNorm(vector);
  if (!(size > least)) return undefined;
  const [entry, width] = [worstEntry(vector), vector.length / level.nodes.size];
  return { ...extremeAt(size, time, level, Math.floor(entry / width)), field: entry % width };
}
