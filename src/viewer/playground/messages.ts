/** What the page and its workers say to each other. */

import type { BinaryFormat, Part } from '../../model/data/binary/formats.js';
import type { Position } from '../../model/schema/source.js';
import type { TimeDefinition } from '../../model/schema/time.js';
import type { Frame, StepRow } from '../../output/recording.js';
import type { Report } from '../../output/report.js';

/** A binary data file. Its version is another each time that a file is added. */
export interface BinaryFile {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly version: string;
}

/** The text of a data file, or its bytes if it is a workbook, GeoTIFF or NetCDF. */
export type DataFile = string | BinaryFile;

/** What the decoder's worker is asked, and what it answers. */
export interface Decoding {
  readonly format: BinaryFormat;
  readonly bytes: Uint8Array;
  readonly part: Part;
}
export type Decoded = { readonly text: string } | { readonly fault: string };

/** A model as text, and the data files that it may name. */
export interface Job {
  readonly name: string;
  readonly text: string;
  readonly files: ReadonlyMap<string, DataFile>;
}

export interface Fault {
  readonly message: string;
  readonly position?: Position;
}

export interface Verdict {
  readonly fault?: Fault;
  readonly warnings: readonly string[];
}

/** Sent once, when a run has started. */
export interface Heading {
  readonly title: string;
  readonly description: string;
  readonly calendar?: TimeDefinition;
}

/** What a run has recorded since the last batch. */
export interface Batch {
  readonly steps: StepRow[];
  readonly frames: Frame[];
  /** The share of the run's time that is done; unknown on the way to a steady state. */
  readonly fraction?: number;
  /** The report so far, for the page to fall back on if it has to end the worker. */
  readonly report?: Report;
}

/** A run that could not start has no report. */
export interface Ending {
  readonly report?: Report;
  readonly fault?: Fault;
}

export type Request =
  | { readonly kind: 'check' | 'run'; readonly job: Job }
  /** `taken`: the page has dealt with the last batch. */
  | { readonly kind: 'taken' | 'stop' };

export type Reply =
  | ({ readonly kind: 'verdict' } & Verdict)
  | ({ readonly kind: 'heading' } & Heading)
  | ({ readonly kind: 'batch' } & Batch)
  | ({ readonly kind: 'ending' } & Ending);
