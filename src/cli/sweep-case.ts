/** One case of a sweep, in a process of its own: on this machine, or as a task of Slurm's. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { NoAddressSpace, OutOfMemory } from '../backend/heap.js';
import { formatNumber } from '../model/errors.js';
import { firstDifference } from '../model/schema/changes.js';
import type { ModelDefinition } from '../model/schema/definition.js';
import { makeFolder, reasonFor } from '../node/files.js';
import { FILES, FolderError, naming, readCheckpoint } from '../node/folder.js';
import { claim } from '../node/lock.js';
import { ModelFile } from '../node/model-file.js';
import { Results } from '../node/results.js';
import { describeCase } from '../node/sweep/case-list.js';
import { caseModel } from '../node/sweep/case-model.js';
import { forgetAttempt, isFinal, type Outcome, recordedOutcome, recordOutcome } from '../node/sweep/outcomes.js';
import { caseFolder, openSweep, type Sweep } from '../node/sweep/sweep-folder.js';
import type { Run } from '../run/run.js';
import { drive, openRun } from './driving.js';
import { catchSignals, type Signal } from './signals.js';
import { complain, EXIT, UsageError } from './terminal.js';

/**
 * How long to wait for a case's folder. After a sweep is killed, its cases still finish their step and write their
 * files.
 */
const PATIENCE = { tries: 600, milliseconds: 100 };

async function claimPatiently(folder: string, signal: Signal): Promise<(() => void) | undefined> {
  makeFolder(folder);
  for (let tries = 1; !signal.hasCome; tries++) {
    try {
      return claim(folder);
    } catch (error) {
      if (tries === PATIENCE.tries) throw error;
      await setTimeout(PATIENCE.milliseconds);
    }
  }
  return undefined;
}

/** Opens the case at its checkpoint, if it has an undamaged one of the same model; otherwise at the start. */
function begin(
  folder: string,
  file: ModelFile,
  model: () => ModelDefinition,
  checkpointEvery?: number,
): [Run, Results] {
  // A checkpoint drops the result that it was started from, and the limit on memory changes no result.
  const comparable = (given: ModelDefinition): object => ({
    ...given,
    solve: { ...given.solve, start: 0, memoryLimit: 0 },
  });
  if (existsSync(join(folder, FILES.checkpoint))) {
    try {
      const { path, checkpoint: from } = readCheckpoint(folder);
      const run = naming(path, () => openRun(file, model, from));
      if (firstDifference(comparable(from.model), comparable(run.model.definition)))
        throw new FolderError(`${path} was made with other settings`);
      const results = new Results(folder, run, { checkpointEvery, from, source: file.record });
      complain(`It goes on from t = ${formatNumber(run.time)}.`);
      return [run, results];
    } catch (error) {
      if (!(error instanceof FolderError || error instanceof UsageError)) throw error;
      complain(`${error.message}\nThe case begins again.`);
    }
  }
  const run = openRun(file, model);
  return [run, new Results(folder, run, { checkpointEvery, overwrite: true, source: file.record })];
}

/** Solves the case. A fault of its model is an outcome; a fault of the machine or of lugr is thrown. */
async function attempt(sweep: Sweep, number: number, signal: Signal, checkpointEvery?: number): Promise<Outcome> {
  const file = new ModelFile(sweep.plan.source.name);
  let results: Results | undefined;
  try {
    const read = caseModel(sweep, number, file);
    let run: Run;
    [run, results] = begin(caseFolder(sweep.folder, number), file, read, checkpointEvery);
    await drive(run, signal, (progress) => results?.record(progress));
    const report = results.finish();
    return { status: report.status, message: report.message, report };
  } catch (error) {
    if (error instanceof UsageError) return { status: 'failed', message: error.message.split('\n')[0] };
    if (error instanceof OutOfMemory)
      return { status: 'failed', message: `${error.message}; use fewer solve.levels or domain.cells` };
    throw error;
  } finally {
    results?.close();
  }
}

function crash(error: unknown, folder: string): Outcome {
  const { syscall, path = folder, message, stack } = error as NodeJS.ErrnoException;
  if (syscall) return { status: 'crashed', message: `${path}: cannot be written: ${reasonFor(error)}` };
  if (error instanceof FolderError || error instanceof NoAddressSpace) return { status: 'crashed', message };
  complain(String(stack));
  return { status: 'crashed', message: `${message}; this is a fault in lugr; please report it with the model` };
}

export async function solveCase(folder: string, number: number, checkpointEvery?: number): Promise<number> {
  // The user signals are those that clusters commonly send before a time limit.
  const signal = catchSignals(process.platform === 'win32' ? [] : ['SIGUSR1', 'SIGUSR2']);
  if (process.send) {
    signal.hasCome ||= !process.connected;
    process.on('disconnect', () => Object.assign(signal, { hasCome: true })).channel?.unref();
  }
  const sweep = openSweep(folder);
  if (number > sweep.plan.rows.length) throw new UsageError(`${folder} has only ${sweep.plan.rows.length} cases`);
  const place = caseFolder(folder, number);
  const release = await claimPatiently(place, signal);
  if (!release) return EXIT.interrupted;
  try {
    complain(`${new Date().toISOString()} ${describeCase(sweep.plan, number)}`);
    let outcome = recordedOutcome(sweep, number);
    if (!outcome || !isFinal(outcome.status)) {
      forgetAttempt(sweep, number);
      outcome = await attempt(sweep, number, signal, checkpointEvery).catch((error) => crash(error, place));
      recordOutcome(sweep, number, outcome);
    }
    const { status, message } = outcome;
    complain(message ?? status);
    return status === 'ok' || status === 'interrupted' ? EXIT[status] : EXIT.failed;
  } finally {
    release();
  }
}
