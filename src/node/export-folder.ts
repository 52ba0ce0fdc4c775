/**
 * All writing of a run's data files. A file that another program holds does not stop the run: the writing goes on in a
 * spare copy, which takes the file's place once that is free.
 */
import { closeSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { heldWarning, isHeld, PATIENCE, patiently, sparePath, unlessHeld } from './held-files.js';

const COPY_BYTES = 1 << 22;

type Edit = (path: string) => void;

/** Node's errors of writing, such as that of a full disk, do not name the file. */
function apply(edit: Edit, path: string): void {
  try {
    edit(path);
  } catch (error) {
    (error as NodeJS.ErrnoException).path ??= path;
    throw error;
  }
}

/** An edit that writes a whole file, and leaves no part of one that does not fit on the disk. */
function creating(fill: (file: number) => void): Edit {
  return (path) => {
    const file = openSync(path, 'w');
    try {
      fill(file);
    } catch (error) {
      rmSync(path, { force: true });
      throw error;
    } finally {
      closeSync(file);
    }
  };
}

/** It reads the source itself, since libuv opens a file in a mode that shares it with any writer. */
function copying(source: string): Edit {
  return (path) => {
    const file = openSync(source, 'r');
    try {
      const chunk = new Uint8Array(COPY_BYTES);
      creating((copy) => {
        for (let got = readSync(file, chunk); got > 0; got = readSync(file, chunk))
          writeFileSync(copy, chunk.subarray(0, got));
      })(path);
    } finally {
      closeSync(file);
    }
  };
}

/** Names are paths within the folder. */
export class ExportFolder {
  /** The paths of held files that are written in their spare copies. */
  private readonly diverted = new Set<string>();
  /** The paths of held files of an earlier run, which are still to be removed. */
  private readonly obsolete = new Set<string>();
  /** The paths of held files that could not be copied either, each with its error. They are no longer written. */
  private readonly abandoned = new Map<string, unknown>();

  constructor(readonly path: string) {}

  /** The error for which a file has been given up, if one has. Only writing all files anew mends that. */
  get fault(): unknown {
    return [...this.abandoned.values()][0];
  }

  remove(name: string): void {
    const path = join(this.path, name);
    if (!unlessHeld(() => rmSync(path, { force: true }), 0)) this.obsolete.add(path);
  }

  /** Makes the file, or replaces it. */
  write(name: string, content: Uint8Array | string): void {
    this.change(
      join(this.path, name),
      creating((file) => writeFileSync(file, content)),
      false,
    );
  }

  /** Changes a file that `write` has made. The edit may be repeated, or be given the path of the spare copy. */
  edit(name: string, edit: Edit): void {
    this.change(join(this.path, name), edit, true);
  }

  /** Puts right the held files that have been let go. */
  catchUp(milliseconds = 0): void {
    for (const path of this.obsolete)
      if (unlessHeld(() => rmSync(path, { force: true }), milliseconds)) this.obsolete.delete(path);
    for (const path of this.diverted)
      if (unlessHeld(() => renameSync(sparePath(path), path), milliseconds)) this.diverted.delete(path);
  }

  /** A sentence for each file whose content is not this run's. */
  warnings(): string[] {
    return [
      ...[...this.diverted].map(heldWarning),
      ...[...this.obsolete].map(
        (path) => `${path} is left from an earlier run, since another program has it open. Delete it.`,
      ),
    ];
  }

  private change(path: string, edit: Edit, needsContent: boolean): void {
    if (this.abandoned.has(path)) return;
    // An old file that could not be removed is not written over, since its reader would see a mix of two runs.
    const isOld = this.obsolete.delete(path);
    const isDiverted = this.diverted.has(path);
    if (!isOld && !isDiverted && unlessHeld(() => apply(edit, path))) return;
    const spare = sparePath(path);
    this.obsolete.delete(spare);
    try {
      if (needsContent && !isDiverted) patiently(() => apply(copying(path), spare), PATIENCE.short);
      patiently(() => apply(edit, spare), PATIENCE.short);
      this.diverted.add(path);
    } catch (error) {
      if (!isHeld(error)) throw error;
      this.diverted.delete(path);
      this.abandoned.set(path, error);
    }
  }
}
