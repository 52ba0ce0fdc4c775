/** What `lugr run`, `resume` and `check` do. Each gives the exit status. */

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatNumber, listOf } from '../model/errors.js';
import { formatTime } from '../model/time/calendar.js';
import { reasonFor } from '../node/files.js';
import { FILES, naming, readCheckpoint } from '../node/folder.js';
import { ModelFile } from '../node/model-file.js';
import type { Results } from '../node/results.js';
import { shellPath } from '../node/shell-words.js';
import { SWEEP_FILES } from '../node/sweep/sweep-folder.js';
import type { Report } from '../output/report.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import type { Run } from '../run/run.js';
import { drive, openRun } from './driving.js';
import { catchSignals } from './signals.js';
import { summarize } from './summary.js';
import { complain, EXIT, plural, print, UsageError } from './terminal.js';

export interface CheckOptions {
  readonly set?: readonly string[];
}

export interface RunOptions extends CheckOptions {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly json?: boolean;
  readonly checkpointEvery?: number;
}

export function check(path: string, options: CheckOptions): number {
  const file = new ModelFile(path);
  const run = openRun(file, () => file.read(options.set));
  const { model } = run;
  const { domain, fields, settings } = model;
  const { outputs, warnings } = run.report();
  print(`${path} is a valid model${model.title ? `: ${model.title}` : ''}`);
  print(
    `  ${plural(fields.length, 'field')} (${listOf(
      fields.map(({ name }) => name),
      'and',
    )}) in ${plural(domain.dimension, 'dimension')}`,
  );
  print(
    `  ${settings.method.name} from t = ${formatTime(settings.from, model.calendar)} to ${settings.until < Infinity ? formatTime(settings.until, model.calendar) : 'a steady state'}, on up to ${plural(settings.levels, 'level')}`,
  );
  print(`  nodes by level at the start: ${outputs[0].nodes.join(', ')}`);
  for (const warning of warnings) complain(`Warning: ${warning}`);
  return EXIT.ok;
}

/** Solves, and reports. The folder is opened first, so that one that will not do costs no time. */
async function solve(file: ModelFile, run: Run, options: RunOptions, from?: Checkpoint): Promise<number> {
  const { out, overwrite, checkpointEvery } = options;
  const signal = catchSignals();
  let results: Results | undefined;
  let written: Report | undefined;
  let fault: string | undefined;
  let hasStepped = false;
  try {
    if (out !== undefined) {
      const { Results } = await import('../node/results.js');
      results = new Results(out, run, { overwrite, checkpointEvery, from, source: file.record });
    }
    await drive(run, signal, (progress) => {
      hasStepped = true;
      results?.record(progress);
    });
    written = results?.finish();
  } catch (error) {
    const { syscall, path = out } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    fault = `At t = ${formatNumber(run.time)}, ${path} cannot be written: ${reasonFor(error)}.`;
  } finally {
    results?.close();
  }

  const solved = written ?? run.report();
  const report: Report = fault && solved.status !== 'failed' ? { ...solved, status: 'failed', message: fault } : solved;
  if (options.json) process.stdout.write(`${JSON.stringify(report, null, 2)}\n`);
  else print(summarize(run.model, report));
  for (const warning of report.warnings) complain(`Warning: ${warning}`);
  if (report.message) complain(file.describe(report.message, report.place));
  if (fault && report.message !== fault) complain(fault);
  if (out === undefined || !results) return EXIT[report.status];
  if (from && !options.set && !hasStepped && report.status === 'ok')
    complain(
      `Nothing was left to do: the run had ended, and its model file is not read again. To go further: lugr resume ${shellPath(out)} --set solve.until=T`,
    );
  if (fault || report.status === 'interrupted')
    complain(`To go on from the last checkpoint: lugr resume ${shellPath(out)}`);
  else if (!options.json) print(`\nTo see the results, open ${join(out, FILES.page)}`);
  return EXIT[report.status];
}

export function run(path: string, options: RunOptions): Promise<number> {
  const file = new ModelFile(path);
  return solve(
    file,
    openRun(file, () => file.read(options.set)),
    options,
  );
}

export function resume(given: string, options: RunOptions): Promise<number> {
  if (existsSync(join(given, SWEEP_FILES.plan)) && !existsSync(join(given, FILES.checkpoint)))
    throw new UsageError(`${given} holds a sweep; to go on with it: lugr sweep ${shellPath(given)}`);
  const { path, checkpoint } = readCheckpoint(given);
  const file = new ModelFile(checkpoint.source?.name ?? path);
  const resumed = naming(path, () => openRun(file, () => file.recall(checkpoint, options.set), checkpoint));
  return solve(file, resumed, { ...options, out: dirname(path) }, checkpoint);
}
