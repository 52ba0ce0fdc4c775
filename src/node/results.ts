/** Writes a results folder as a run goes. See docs/command.md and docs/checkpoints.md. */

import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { plainDomain } from '../grid/plain.js';
import type { Model } from '../model/model.js';
import type { ExportContents } from '../output/formats/export-contents.js';
import type { Sink } from '../output/recording.js';
import type { Progress } from '../output/report.js';
import { columnsOf } from '../output/snapshot.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import { encodeCheckpoint } from '../run/checkpoints/checkpoint.js';
import { Recorder } from '../run/recorder.js';
import type { Run } from '../run/run.js';
import { EXPORTED, Exports } from './exports.js';
import { claim, FILES, FolderError, naming, readCheckpoint, readRecording, writeAtomically } from './folder.js';
import { BEGINNING, entriesOf, Journal } from './journal.js';
import { reportHtml } from './page.js';

export interface ResultsOptions {
  readonly overwrite?: boolean;
  readonly source?: Checkpoint['source'];
  /** The checkpoint that the run was resumed from. */
  readonly from?: Checkpoint;
  /** Seconds between checkpoints. */
  readonly checkpointEvery?: number;
}

/** By default, checkpoints are this many seconds apart at least, and take at most this share of the time. */
const CHECKPOINTS = { seconds: 5, share: 0.02 };

function contentsOf(model: Model): ExportContents {
  const { title = '', domain, output, labels, settings } = model;
  const names = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);
  return {
    title,
    domain: plainDomain(domain),
    columns: columnsOf(model),
    vectors: output.vectors,
    probes: names(output.probes),
    integrals: names(output.integrals),
    ...(settings.estimateError && { hasErrorBars: true }),
    ...(output.fronts.length > 0 && { fronts: names(output.fronts) }),
    labels,
    levels: settings.levels,
    uniformLevel: output.uniformLevel,
  };
}

/** The union of the two: a resumed run may have added or dropped columns. */
function joined(earlier: ExportContents, later: ExportContents): ExportContents {
  const both = (key: 'columns' | 'probes' | 'integrals' | 'fronts'): string[] => [
    ...new Set([...(earlier[key] ?? []), ...(later[key] ?? [])]),
  ];
  return {
    ...later,
    ...(earlier.hasErrorBars && { hasErrorBars: true }),
    columns: both('columns'),
    probes: both('probes'),
    integrals: both('integrals'),
    ...(earlier.fronts && { fronts: both('fronts') }),
    vectors: [...new Map([...earlier.vectors, ...later.vectors].map((vector) => [vector.name, vector])).values()],
    levels: Math.max(earlier.levels, later.levels),
  };
}

function holdsInterruptedRun(folder: string): boolean {
  try {
    return readCheckpoint(folder).checkpoint.report.status === 'interrupted';
  } catch (error) {
    if (error instanceof FolderError) return false;
    throw error;
  }
}

/** The part of the journal that a resumed run keeps, and the contents of the earlier parts of the run. It is read through before anything changes. */
function keptJournal(
  folder: string,
  { from, overwrite }: ResultsOptions,
): { end?: Checkpoint['journal']; earlier: ExportContents[] } {
  const path = join(folder, FILES.journal);
  const names = [...Object.values(FILES), ...EXPORTED].filter((name) => !from || name !== FILES.checkpoint);
  const mayStartAfresh = overwrite || !names.some((name) => existsSync(join(folder, name)));
  if (!from?.journal) {
    if (mayStartAfresh) return { earlier: [] };
    const holding =
      !from && holdsInterruptedRun(folder)
        ? `an interrupted run; go on with "lugr resume ${folder}",`
        : 'the results of another run;';
    throw new FolderError(`${folder} holds ${holding} choose another folder, or add --overwrite`);
  }
  if (from.state.phase === 'start') return { earlier: [] };
  try {
    const earlier: ExportContents[] = [];
    naming(path, () => {
      for (const { layout } of entriesOf(path, from.journal)) if (layout) earlier.push(layout);
    });
    return { end: from.journal, earlier };
  } catch (error) {
    if (!(error instanceof FolderError)) throw error;
    if (mayStartAfresh) return { earlier: [] };
    throw new FolderError(
      `${error.message}. With --overwrite the run goes on without it, and its files begin at the checkpoint`,
    );
  }
}

interface Writers {
  readonly journal: Journal;
  readonly exports: Exports;
  readonly recorder: Recorder;
}

export class Results {
  private readonly release: () => void;
  private writers: Writers;
  private nextCheckpoint = 0;

  /** Throws a `FolderError`, with nothing changed, if the folder will not do. */
  constructor(
    private readonly folder: string,
    private readonly run: Run,
    private readonly options: ResultsOptions,
  ) {
    this.release = claim(folder);
    try {
      const kept = keptJournal(folder, options);
      if (!options.from) rmSync(this.path(FILES.checkpoint), { force: true });
      this.writers = this.begin(kept);
      this.checkpoint();
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** To be called with each item of `run.steps()`. */
  record(progress: Progress): void {
    if (progress.step === 0) {
      // A checkpoint of the start needs no journal, so it goes first.
      this.save({ ...BEGINNING, reel: this.writers.recorder.reel });
      const { journal } = this.writers;
      this.writers = this.begin({ earlier: [] });
      journal.close();
    } else this.writers.recorder.record(progress);
    if (performance.now() >= this.nextCheckpoint) this.checkpoint();
  }

  /** The checkpoint comes first: a resumed run drops what follows it, such as the frame at an interruption. */
  finish(): void {
    const { run } = this;
    this.checkpoint();
    this.writers.recorder.finish();
    this.writers.journal.secure();
    this.writers.exports.close();
    writeAtomically(this.path(FILES.report), `${JSON.stringify(run.report(), null, 2)}\n`);
    writeAtomically(this.path(FILES.page), reportHtml(readRecording(this.folder)));
  }

  close(): void {
    this.writers.journal.close();
    this.release();
  }

  /** Writes the files anew, with what is kept of the journal. */
  private begin({ end, earlier }: ReturnType<typeof keptJournal>): Writers {
    const { folder, run } = this;
    const contents = contentsOf(run.model);
    for (const name of [FILES.page, FILES.report]) rmSync(this.path(name), { force: true });
    const exports = new Exports(folder, [...earlier, contents].reduce(joined));
    for (const { steps = [], frame } of end ? entriesOf(this.path(FILES.journal), end) : []) {
      for (const record of steps) exports.step(record);
      if (frame) exports.frame(frame);
    }
    const journal = new Journal(this.path(FILES.journal), end ?? BEGINNING, contents);
    const sink: Sink = {
      step(record) {
        journal.step(record);
        exports.step(record);
      },
      frame(frame) {
        journal.frame(frame);
        exports.frame(frame);
      },
    };
    return { journal, exports, recorder: new Recorder(run, sink, end?.reel) };
  }

  private save(journal: Checkpoint['journal']): void {
    const { source } = this.options;
    writeAtomically(this.path(FILES.checkpoint), encodeCheckpoint({ ...this.run.saved(), source, journal }));
  }

  private checkpoint(): void {
    const began = performance.now();
    const { checkpointEvery } = this.options;
    const { journal, exports, recorder } = this.writers;
    const end = journal.secure();
    exports.flush();
    this.save({ ...end, reel: recorder.reel });
    const now = performance.now();
    this.nextCheckpoint =
      now +
      (checkpointEvery === undefined
        ? Math.max(1000 * CHECKPOINTS.seconds, (now - began) / CHECKPOINTS.share)
        : 1000 * checkpointEvery);
  }

  private path(name: string): string {
    return join(this.folder, name);
  }
}
