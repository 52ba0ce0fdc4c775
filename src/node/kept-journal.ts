/** Whether a run may write into a folder, and what it keeps of the journal there. Nothing here changes a file. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { ExportContents } from '../output/formats/export-contents.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import { EXPORTED } from './exports.js';
import { FILES, FolderError, findCheckpoint, naming } from './folder.js';
import { entriesOf } from './journal.js';
import { shellPath } from './shell-words.js';

export interface KeptJournal {
  /** Without it, nothing is kept. */
  readonly end?: Checkpoint['journal'];
  /** The contents of the data files in each earlier part of the run. */
  readonly earlier: readonly ExportContents[];
}

export const NOTHING_KEPT: KeptJournal = { earlier: [] };

export interface Opening {
  readonly overwrite?: boolean;
  /** The checkpoint that the run was resumed from. */
  readonly from?: Checkpoint;
  /** Whether the folder had the lock of a run that was killed on this host. */
  readonly wasLocked: boolean;
}

/** Whether the journal has anything past the start. One that cannot be read may have. */
function hasSteps(journal: string): boolean {
  if (!existsSync(journal)) return false;
  try {
    return naming(journal, () => {
      for (const { steps = [] } of entriesOf(journal)) if (steps.some(({ step }) => step > 0)) return true;
      return false;
    });
  } catch (error) {
    if (error instanceof FolderError) return true;
    throw error;
  }
}

/** Whether the folder has only what a run leaves that is killed before it has saved a step. No result is lost with it. */
function holdsOnlyStart(folder: string): boolean {
  if (existsSync(join(folder, FILES.report)) || hasSteps(join(folder, FILES.journal))) return false;
  if (!existsSync(join(folder, FILES.checkpoint))) return true;
  const report = findCheckpoint(folder)?.report;
  return report?.steps.accepted === 0 && (report.accuracy?.attempts.length ?? 0) <= 1;
}

/** Throws a `FolderError` if the run would replace results without leave, or if its journal is damaged. */
export function keptJournal(folder: string, { from, overwrite, wasLocked }: Opening): KeptJournal {
  const path = join(folder, FILES.journal);
  const names = [...Object.values(FILES), ...EXPORTED].filter((name) => !from || name !== FILES.checkpoint);
  const mayStartAfresh = overwrite || !names.some((name) => existsSync(join(folder, name)));
  if (!from?.journal) {
    if (mayStartAfresh || (wasLocked && holdsOnlyStart(folder))) return NOTHING_KEPT;
    const holding =
      !from && findCheckpoint(folder)?.report.status === 'interrupted'
        ? `an interrupted run; go on with "lugr resume ${shellPath(folder)}",`
        : 'the results of another run;';
    throw new FolderError(`${folder} holds ${holding} choose another folder, or add --overwrite`);
  }
  if (from.state.phase === 'start') return NOTHING_KEPT;
  try {
    const earlier: ExportContents[] = [];
    naming(path, () => {
      for (const { layout } of entriesOf(path, from.journal)) if (layout) earlier.push(layout);
    });
    return { end: from.journal, earlier };
  } catch (error) {
    if (!(error instanceof FolderError)) throw error;
    if (mayStartAfresh) return NOTHING_KEPT;
    throw new FolderError(
      `${error.message}. With --overwrite the run goes on without it, and its files begin at the checkpoint`,
    );
  }
}
