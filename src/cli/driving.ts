/** Opening a run, and stepping it with word of its progress until it ends or a signal comes. */

import { ModelError } from '../model/errors.js';
import { checkModel } from '../model/model.js';
import type { ModelDefinition } from '../model/schema/definition.js';
import type { ModelFile } from '../node/model-file.js';
import type { Progress } from '../output/report.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import { Run, SolveError } from '../run/run.js';
import { clearProgress, ProgressDisplay } from './progress.js';
import type { Signal } from './signals.js';
import { UsageError } from './terminal.js';
import '../node/threads.js';
import { setImmediate } from 'node:timers/promises';

/** Node delivers signals only through its event loop, so the stepping pauses this often. */
const PAUSE_MILLISECONDS = 80;

export function openRun(file: ModelFile, read: () => ModelDefinition, checkpoint?: Checkpoint): Run {
  try {
    return new Run(checkModel(read()), undefined, checkpoint);
  } catch (error) {
    throw error instanceof ModelError ? new UsageError(file.describeError(error)) : error;
  }
}

/** Steps to the end and checks the results, unless a failure or a signal comes first. */
export async function drive(run: Run, signal: Signal, onStep?: (progress: Progress) => void): Promise<void> {
  const display = new ProgressDisplay(run.model.settings, run.time);
  let lastPause = performance.now();
  const follow = async <Item>(items: Iterable<Item>, onItem: (item: Item) => void): Promise<void> => {
    for (const item of items) {
      onItem(item);
      if (performance.now() - lastPause < PAUSE_MILLISECONDS) continue;
      await setImmediate();
      if (signal.hasCome) break;
      lastPause = performance.now();
    }
  };
  try {
    await follow(run.steps(), (progress) => {
      onStep?.(progress);
      display.update(progress);
    });
    await follow(run.checking(), () => display.checking());
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
  } finally {
    clearProgress();
  }
}
