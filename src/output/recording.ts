/** What is kept of a run as it goes. */

import type { Output, Progress, Report } from './report.js';
import type { PlainCopy } from './snapshot.js';

/** A step of the base grid. The first record is of the start, and has a `step` of 0. */
export interface StepRow extends Progress {
  readonly probes: Output['probes'];
}

export interface Frame {
  readonly snapshot: PlainCopy;
  readonly measures: Output;
  /** Whether this is one of the report's outputs. The other frames lie between those, for a smooth animation. */
  readonly isOutput: boolean;
}

export interface Sink {
  step(record: StepRow): void;
  frame(frame: Frame): void;
}

/** A run that has ended. The lists are in order of time; they may come from a disk, and can be read more than once. */
export interface Recording {
  readonly title: string;
  readonly description: string;
  /** The model as text, and the `--set` options that were applied to it. */
  readonly source: { readonly text: string; readonly overrides: readonly string[] };
  readonly report: Report;
  readonly steps: Iterable<StepRow>;
  readonly frames: Iterable<Frame>;
}
