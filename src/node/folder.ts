/** A results folder: the names of its files, who may write there, and reading it back. */
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { ModelError } from '../model/errors.js';
import { modelText } from '../model/schema/source.js';
import type { Recording } from '../output/recording.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import { decodeCheckpoint } from '../run/checkpoints/checkpoint.js';
import { StoreError } from '../run/checkpoints/container.js';
import { reasonFor } from './files.js';
import type { Entry } from './journal.js';
import { entriesOf } from './journal.js';

export const FILES = {
  checkpoint: 'checkpoint.lugr',
  journal: 'journal.lugr',
  page: 'report.html',
  report: 'report.json',
};
const LOCK = 'running.lock';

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

/** The checkpoint of a results folder, or the file itself. */
export function readCheckpoint(given: string): { path: string; bytes: Uint8Array; checkpoint: Checkpoint } {
  const path = naming(given, () => statSync(given).isDirectory()) ? join(given, FILES.checkpoint) : given;
  if (!existsSync(path) || !statSync(path).isFile())
    throw new FolderError(`${given} holds no ${FILES.checkpoint}; name a folder that "lugr run --out" has written`);
  return naming(path, () => {
    const bytes = readFileSync(path);
    return { path, bytes, checkpoint: decodeCheckpoint(bytes) };
  });
}

/** After a crash at any moment, the file is either the old one or the new, and whole. */
export function writeAtomically(path: string, content: Uint8Array | string): void {
  const draft = `${path}.part`;
  try {
    const file = openSync(draft, 'w');
    try {
      writeFileSync(file, content);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

function isAlive(id: number): boolean {
  try {
    process.kill(id, 0);
    // A process that was killed lingers until its parent has asked after it.
    return !existsSync(`/proc/${id}/stat`) || !/\) Z /.test(readFileSync(`/proc/${id}/stat`, 'utf8'));
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Makes the folder, and keeps other runs of this host out of it until the function that it gives is called. */
export function claim(folder: string): () => void {
  const lock = join(folder, LOCK);
  const [id, host] = existsSync(lock) ? naming(lock, () => readFileSync(lock, 'utf8').split(' ')) : [];
  if (host === hostname() && Number(id) !== process.pid && isAlive(Number(id)))
    throw new FolderError(
      `${folder} is in use by process ${id}; wait for that run, or, if there is none, delete ${lock}`,
    );
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(lock, `${process.pid} ${hostname()}`);
  } catch (error) {
    throw new FolderError(`${folder}: cannot be made: ${reasonFor(error)}`);
  }
  return () => rmSync(lock, { force: true });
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
