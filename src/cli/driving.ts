/** Opening a run, and stepping it with a progress bar until it ends or a signal comes. */

import { ModelError } from '../model/errors.js';
import { checkModel } from '../model/model.js';
import type { ModelDefinition } from '../model/schema/definition.js';
import type { ModelFile } from '../node/model-file.js';
import type { Progress } from '../output/report.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import { Run, SolveError } from '../run/run.js';
import { clearProgress, showProgress } from './progress.js';
import { UsageError } from './terminal.js';
import '../node/threads.js';
import { setImmediate } from 'node:timers/promises';

/** Between steps, this often, the bar is drawn and signals are heard. */
const PAUSE_MILLISECONDS = 80;

export function openRun(file: ModelFile, read: () => ModelDefinition, checkpoint?: Checkpoint): Run {
  try {
    return new Run(checkModel(read()), undefined, checkpoint);
  } catch (error) {
    throw error instanceof ModelError ? new UsageError(file.describeError(error)) : error;
  }
}

/** Steps to the end, to a failure, or to a signal. */
export async function drive(run: Run, signal: Signal, onStep?: (progress: Progress) => void): Promise<void> {
  const { from, until } = run.model.settings;
  try {
    let lastPause = performance.now();
    for (const progress of run.steps()) {
      onStep?.(progress);
      if (performance.now() - lastPause < PAUSE_MILLISECONDS) continue;
      showProgress(progress, from, until);
      await setImmediate();
      if (signal.hasCome) break;
      lastPause = performance.now();
    }
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
  } finally {
    clearProgress();
  }
}

export interface Signal {
  hasCome: boolean;
}

/** From now on, Ctrl-C, SIGTERM and the others only set a flag. A wrapper such as npm passes on a signal that the process has had already. */
export function catchSignals(others: readonly NodeJS.Signals[] = []): Signal {
  const signal = { hasCome: false };
  const interrupt = (): void => {
    signal.hasCome = true;
  };
  for (const name of ['SIGINT', 'SIGTERM', ...others]) process.on(name, interrupt);
  return signal;
}
