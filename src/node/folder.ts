/** A results folder: the names of its files, replacing one safely, and reading the run back. */
import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ModelError } from '../model/errors.js';
import { modelText } from '../model/schema/source.js';
import type { Recording } from '../output/recording.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import { decodeCheckpoint } from '../run/checkpoints/checkpoint.js';
import { StoreError } from '../run/checkpoints/container.js';
import { isPresent, reasonFor } from './files.js';
import { PATIENCE, patiently, unlessHeld } from './held-files.js';
import type { Entry } from './journal.js';
import { entriesOf } from './journal.js';

export const FILES = {
  checkpoint: 'checkpoint.lugr',
  journal: 'journal.lugr',
  page: 'report.html',
  report: 'report.json',
};
export const LOCK = 'running.lock';

/** A folder or a file in it that will not do. The message names it. */
export class FolderError extends ModelError {
  constructor(reason: string) {
    super(reason, []);
  }
}

/** Runs `work`, and puts the name of the file before what is wrong with it. */
export function naming<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof StoreError) throw new FolderError(`${path} ${error.message}`);
    throw (error as NodeJS.ErrnoException).syscall
      ? new FolderError(`${path} cannot be read: ${reasonFor(error)}`)
      : error;
  }
}

function draftPath(path: string): string {
  return `${path}.part`;
}

function checkpointAt(path: string): { path: string; bytes: Uint8Array; checkpoint: Checkpoint } {
  return naming(path, () => {
    const bytes = patiently(() => readFileSync(path), PATIENCE.short);
    return { path, bytes, checkpoint: decodeCheckpoint(bytes) };
  });
}

function unlessUnusable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof FolderError) return undefined;
    throw error;
  }
}

/** The checkpoint of a results folder, or the file itself. */
export function readCheckpoint(given: string): ReturnType<typeof checkpointAt> {
  const path = naming(given, () => statSync(given).isDirectory()) ? join(given, FILES.checkpoint) : given;
  if (naming(given, () => isPresent(path) && statSync(path).isFile())) return checkpointAt(path);
  // A kill may have come just before the first checkpoint got its name. Its checksum shows whether it is whole.
  const draft = unlessUnusable(() => checkpointAt(draftPath(path)));
  if (draft) return draft;
  const remedy = existsSync(join(given, LOCK))
    ? 'its run has not got that far; if it was killed, repeat its "lugr run" command'
    : 'name a folder that "lugr run --out" has written';
  throw new FolderError(`${given} holds no ${FILES.checkpoint}; ${remedy}`);
}

/** Undefined if the folder has none that can be read. */
export function findCheckpoint(folder: string): Checkpoint | undefined {
  return unlessUnusable(() => readCheckpoint(folder).checkpoint);
}

/**
 * After a crash at any moment, the file is either the old one or the new, and whole. It waits so many milliseconds for
 * a file that another program holds.
 */
export function writeAtomically(path: string, content: Uint8Array | string, patience = PATIENCE.long): void {
  const draft = draftPath(path);
  try {
    const file = patiently(() => openSync(draft, 'w'), PATIENCE.short);
    try {
      writeFileSync(file, content);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    patiently(() => renameSync(draft, path), patience);
  } catch (error) {
    unlessHeld(() => rmSync(draft, { force: true }), 0);
    // Node's error names the draft, or no file at all.
    throw Object.assign(error as Error, { path });
  }
}

/** The run in a folder, up to its checkpoint. */
export function readRecording(given: string): Recording {
  const { path, checkpoint } = readCheckpoint(given);
  const journal = join(dirname(path), FILES.journal);
  const { model, source, report } = checkpoint;
  function* listed<Item>(itemsOf: (entry: Entry) => readonly Item[]): Generator<Item> {
    const entries = entriesOf(journal);
    try {
      const advance = (): IteratorResult<Entry> => naming(journal, () => entries.next());
      for (let next = advance(); !next.done; next = advance()) yield* itemsOf(next.value);
    } finally {
      entries.return(undefined);
    }
  }
  return {
    title: model.title ?? basename(source?.name ?? ''),
    description: model.description ?? '',
    source: source ?? { text: modelText(model), overrides: [] },
    report,
    steps: { [Symbol.iterator]: () => listed(({ steps = [] }) => steps.filter(({ t }) => t <= report.time)) },
    frames: {
      [Symbol.iterator]: () => listed(({ frame }) => (frame && frame.snapshot.t <= report.time ? [frame] : [])),
    },
  };
}
