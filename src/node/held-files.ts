/**
 * Files that another program has open. On Windows, and on the disks that it shares, such a file may refuse to be
 * written, replaced or removed: for a moment under a virus scanner, and for hours under a spreadsheet.
 */
import { rmSync } from 'node:fs';
import { join, parse } from 'node:path';

/** Milliseconds to wait for a file: one that has a way around it, and one without which the work cannot go on. */
export const PATIENCE = { short: 1000, long: 30_000 };
const LONGEST_PAUSE = 200;

/** libuv reports a sharing violation as EBUSY, and a rename over an open file as EPERM. WSL and SMB give EACCES. */
export function isHeld(error: unknown): boolean {
  return ['EBUSY', 'EPERM', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '');
}

/** Repeats the action while its file is held, and throws the last error once the time is up. */
export function patiently<T>(action: () => T, milliseconds = PATIENCE.long): T {
  for (let waited = 0, pause = 5; ; waited += pause, pause = Math.min(2 * pause, LONGEST_PAUSE)) {
    try {
      return action();
    } catch (error) {
      if (!isHeld(error) || waited >= milliseconds) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
}

/** Like `patiently`, but gives false if the file stays held. */
export function unlessHeld(action: () => void, milliseconds = PATIENCE.short): boolean {
  try {
    patiently(action, milliseconds);
    return true;
  } catch (error) {
    if (isHeld(error)) return false;
    throw error;
  }
}

/** Removes a file, if it is there. */
export function removeFile(path: string): void {
  patiently(() => rmSync(path, { force: true }));
}

/** Where the content of a held file goes meanwhile: `probes.latest.csv` for `probes.csv`. */
export function sparePath(path: string): string {
  const { dir, name, ext } = parse(path);
  return join(dir, `${name}.latest${ext}`);
}

export function heldWarning(path: string): string {
  return `${path} is out of date, since another program has it open or it is read-only. The results are in ${sparePath(path)}.`;
}
