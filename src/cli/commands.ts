/** What `lugr run` and `lugr check` do. Each gives the exit status. */
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { formatNumber, listOf, ModelError } from '../model/errors.js';
import { checkModel, type Model } from '../model/model.js';
import { reasonFor } from '../node/files.js';
import { ModelFile } from '../node/model-file.js';
import { Run, SolveError } from '../output/run.js';
import { clearProgress, showProgress } from './progress.js';
import { summarize } from './summary.js';
import { complain, EXIT, plural, print, UsageError } from './terminal.js';

export interface CheckOptions {
  readonly set?: readonly string[];
}

export interface RunOptions extends CheckOptions {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly json?: boolean;
}

/** Between steps, this often, the bar is drawn and signals are heard. */
const PAUSE_MILLISECONDS = 80;

function open(file: ModelFile, { set }: CheckOptions): { model: Model; run: Run } {
  try {
    const model = checkModel(file.read(set));
    return { model, run: new Run(model) };
  } catch (error) {
    throw error instanceof ModelError ? new UsageError(file.describeError(error)) : error;
  }
}

export function check(path: string, options: CheckOptions): number {
  const { model, run } = open(new ModelFile(path), options);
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
    `  ${settings.method} from t = ${formatNumber(settings.from)} to ${settings.until < Infinity ? formatNumber(settings.until) : 'a steady state'}, on up to ${plural(settings.levels, 'level')}`,
  );
  print(`  nodes by level at the start: ${outputs[0].nodes.join(', ')}`);
  for (const warning of warnings) complain(`Warning: ${warning}`);
  return EXIT.ok;
}

/** Made before the solve, so that a folder that will not do costs no time. */
function prepareFolder(folder: string, overwrite = false): string {
  const target = join(folder, 'report.json');
  if (existsSync(target) && !overwrite) {
    throw new UsageError(`${folder} holds the results of another run; choose another folder, or add --overwrite`);
  }
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new UsageError(`${folder}: cannot be made: ${reasonFor(error)}`);
  }
  return target;
}

/** Steps to the end, to a failure, or to a signal. */
async function drive(run: Run, { settings }: Model): Promise<void> {
  let isInterrupted = false;
  const interrupt = (): void => {
    isInterrupted = true;
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    let lastPause = performance.now();
    for (const progress of run.steps()) {
      if (performance.now() - lastPause < PAUSE_MILLISECONDS) continue;
      showProgress(progress, settings.from, settings.until);
      await setImmediate();
      if (isInterrupted) break;
      lastPause = performance.now();
    }
  } catch (error) {
    if (!(error instanceof SolveError)) throw error;
  } finally {
    clearProgress();
  }
}

export async function run(path: string, options: RunOptions): Promise<number> {
  const file = new ModelFile(path);
  const { model, run: solving } = open(file, options);
  const target = options.out === undefined ? undefined : prepareFolder(options.out, options.overwrite);
  await drive(solving, model);

  const report = solving.report();
  const json = `${JSON.stringify(report, null, 2)}\n`;
  if (options.json) process.stdout.write(json);
  else print(summarize(model, report));
  for (const warning of report.warnings) complain(`Warning: ${warning}`);
  if (report.message) complain(file.describe(report.message, report.place));
  try {
    if (target) writeFileSync(target, json);
  } catch (error) {
    complain(`${target}: cannot be written: ${reasonFor(error)}`);
    return EXIT.failed;
  }
  return EXIT[report.status];
}
