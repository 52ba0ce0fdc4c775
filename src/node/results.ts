/** Writes a results folder as a run goes. See docs/command.md and docs/checkpoints.md. */

import { join } from 'node:path';
import { plainDomain } from '../grid/plain.js';
import type { Model } from '../model/model.js';
import type { ExportContents } from '../output/formats/export-contents.js';
import type { Sink } from '../output/recording.js';
import type { Progress, Report } from '../output/report.js';
import { columnsOf } from '../output/snapshot.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import { encodeCheckpoint } from '../run/checkpoints/checkpoint.js';
import { Recorder } from '../run/recorder.js';
import type { Run } from '../run/run.js';
import { Exports } from './exports.js';
import { FILES, readRecording, writeAtomically } from './folder.js';
import { isHeld, PATIENCE, removeFile } from './held-files.js';
import { BEGINNING, entriesOf, Journal, type Mark } from './journal.js';
import { type KeptJournal, keptJournal, NOTHING_KEPT } from './kept-journal.js';
import { claim, lockingProcess } from './lock.js';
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
    ...(model.calendar && { calendar: model.calendar.definition }),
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

interface Writers {
  readonly journal: Journal;
  readonly exports: Exports;
  readonly contents: ExportContents;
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
    const wasLocked = lockingProcess(folder) !== undefined;
    this.release = claim(folder);
    try {
      const kept = keptJournal(folder, { ...options, wasLocked });
      if (!options.from) {
        if (run.report().steps.accepted === 0) this.saveStart();
        else removeFile(this.path(FILES.checkpoint));
      }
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
      this.saveStart();
      const { journal } = this.writers;
      this.writers = this.begin(NOTHING_KEPT);
      journal.close();
    } else this.writers.recorder.record(progress);
    if (performance.now() < this.nextCheckpoint) return;
    try {
      this.checkpoint(PATIENCE.short);
    } catch (error) {
      // While another program holds the checkpoint, the old one stays valid, and the next takes its place.
      if (!isHeld(error)) throw error;
    }
  }

  /**
   * Gives the run's report, with a warning for each file that another program has kept from being written. The
   * checkpoint comes first: a resumed run drops what follows it, such as the frame at an interruption.
   */
  finish(): Report {
    const { journal, recorder, contents } = this.writers;
    const solved = this.run.report();
    this.checkpoint();
    recorder.finish();
    const end = journal.secure();
    let { exports } = this.writers;
    exports.flush();
    if (exports.folder.fault) exports = this.exportsUpTo(end, contents);
    exports.close();
    if (exports.folder.fault) throw exports.folder.fault;
    const report = { ...solved, warnings: [...solved.warnings, ...exports.folder.warnings()] };
    writeAtomically(this.path(FILES.report), `${JSON.stringify(report, null, 2)}\n`);
    writeAtomically(this.path(FILES.page), reportHtml(readRecording(this.folder)));
    return report;
  }

  close(): void {
    this.writers.journal.close();
    this.release();
  }

  /** Writes the data files anew, from the journal up to a mark. */
  private exportsUpTo(end: Mark | undefined, contents: ExportContents): Exports {
    const exports = new Exports(this.folder, contents);
    for (const { steps = [], frame } of end ? entriesOf(this.path(FILES.journal), end) : []) {
      for (const record of steps) exports.step(record);
      if (frame) exports.frame(frame);
    }
    return exports;
  }

  /** Writes the files anew, with what is kept of the journal. */
  private begin({ end, earlier }: KeptJournal): Writers {
    const own = contentsOf(this.run.model);
    const contents = [...earlier, own].reduce(joined);
    for (const name of [FILES.page, FILES.report]) removeFile(this.path(name));
    const exports = this.exportsUpTo(end, contents);
    const journal = new Journal(this.path(FILES.journal), end ?? BEGINNING, own);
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
    return { journal, exports, contents, recorder: new Recorder(this.run, sink, end?.reel) };
  }

  private save(journal: Checkpoint['journal'], patience?: number): void {
    const { source } = this.options;
    writeAtomically(this.path(FILES.checkpoint), encodeCheckpoint({ ...this.run.saved(), source, journal }), patience);
  }

  /** A checkpoint of the start needs no journal. It precedes all other files, so that a kill at any moment leaves one. */
  private saveStart(): void {
    this.save({ ...BEGINNING, reel: { extras: 0, motion: 0 } });
  }

  private checkpoint(patience?: number): void {
    const began = performance.now();
    const { checkpointEvery } = this.options;
    const { journal, exports, recorder } = this.writers;
    try {
      const end = journal.secure();
      exports.flush();
      this.save({ ...end, reel: recorder.reel }, patience);
    } finally {
      const now = performance.now();
      this.nextCheckpoint =
        now +
        (checkpointEvery === undefined
          ? Math.max(1000 * CHECKPOINTS.seconds, (now - began) / CHECKPOINTS.share)
          : 1000 * checkpointEvery);
    }
  }

  private path(name: string): string {
    return join(this.folder, name);
  }
}
