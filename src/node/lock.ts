/** The lock that keeps two runs of one host out of the same folder. */
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { makeFolder, reasonFor } from './files.js';
import { FolderError, LOCK, naming } from './folder.js';
import { PATIENCE, patiently, unlessHeld } from './held-files.js';

function isAlive(id: number): boolean {
  try {
    process.kill(id, 0);
    // A killed process stays in the table as a zombie until its parent has waited for it.
    return !existsSync(`/proc/${id}/stat`) || !/\) Z /.test(readFileSync(`/proc/${id}/stat`, 'utf8'));
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** The process that has locked the folder, if that is one of this host. It may have ended. */
export function lockingProcess(folder: string): number | undefined {
  const lock = join(folder, LOCK);
  if (!existsSync(lock)) return undefined;
  const [id, host] = naming(lock, () => patiently(() => readFileSync(lock, 'utf8'), PATIENCE.short)).split(' ');
  return host === hostname() ? Number(id) : undefined;
}

/** Makes the folder, and locks it until the function that it gives is called. */
export function claim(folder: string): () => void {
  const lock = join(folder, LOCK);
  const id = lockingProcess(folder);
  if (id !== undefined && id !== process.pid && isAlive(id))
    throw new FolderError(
      `${folder} is in use by process ${id}; wait for that run, or, if there is none, delete ${lock}`,
    );
  let verb = 'made';
  try {
    makeFolder(folder);
    verb = 'written';
    patiently(() => writeFileSync(lock, `${process.pid} ${hostname()}`), PATIENCE.short);
  } catch (error) {
    throw new FolderError(`${folder}: cannot be ${verb}: ${reasonFor(error)}`);
  }
  // A lock that cannot be removed does no harm once its process has ended.
  return () => void unlessHeld(() => rmSync(lock, { force: true }));
}
