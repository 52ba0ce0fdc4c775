/** What `lugr plot` does. It gives the exit status. */
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import { formatNumber, ModelError } from '../model/errors.js';
import { checkModel } from '../model/model.js';
import { FILES, readRecording } from '../node/folder.js';
import { ModelFile } from '../node/model-file.js';
import { PlotError } from '../node/plot-error.js';
import { makeAnimation, makePicture } from '../node/plot-files.js';
import { type AnimateOptions, withTimes } from '../node/plot-options.js';
import { recordedSubject, runSubject, type Subject } from '../node/plot-subject.js';
import { shellPath } from '../node/shell-words.js';
import { Run, SolveError } from '../run/run.js';
import { clearProgress, ProgressDisplay } from './progress.js';
import { complain, EXIT, plural, print, UsageError } from './terminal.js';

export interface PlotFlags extends AnimateOptions {
  readonly animate?: boolean;
  readonly set?: readonly string[];
}

const RESULT_FILE = /\.(nc|lugr|pvd|vt[a-z]+|csv|html)$/i;

/** `name` begins the name of the file, if none is given. */
function draw(subject: Subject, name: string, { animate, set: _, ...options }: PlotFlags): void {
  const isAnimation = animate ?? /\.gif$/i.test(options.out ?? '');
  const field = options.field ?? subject.sample(withTimes(options, subject).time).columns[0];
  const { out = `${name}-${field.replaceAll(/[^\p{L}\p{N}_-]/gu, '_')}.${isAnimation ? 'gif' : 'png'}` } = options;
  const { times } = (isAnimation ? makeAnimation : makePicture)(subject, { ...options, out });
  const [first, last] = [times[0], times[times.length - 1]].map((time) => formatNumber(time));
  const when = isAnimation ? `from t = ${first} to ${last}, in ${plural(times.length, 'frame')}` : `at t = ${last}`;
  clearProgress();
  print(`${out}: ${field} ${when}`);
}

function plotResults(folder: string, flags: PlotFlags): number {
  if (flags.set) throw new UsageError(`--set changes a model, and ${folder} is a folder; name a model file`);
  try {
    draw(recordedSubject(readRecording(folder)), basename(resolve(folder)), flags);
    return EXIT.ok;
  } catch (error) {
    throw error instanceof ModelError ? new UsageError(error.message) : error;
  }
}

function refuseResultFile(path: string): void {
  const folder = dirname(path);
  const isInResults = existsSync(join(folder, FILES.checkpoint));
  if (!RESULT_FILE.test(path) && !(isInResults && basename(path) === FILES.report)) return;
  const remedy = isInResults ? `: lugr plot ${shellPath(folder)}` : ' that "lugr run --out" has written';
  throw new UsageError(`${path} is not a model file; name the results folder${remedy}`);
}

function plotModel(path: string, flags: PlotFlags): number {
  refuseResultFile(path);
  const file = new ModelFile(path);
  try {
    const run = new Run(checkModel(file.read(flags.set)));
    const display = new ProgressDisplay(run.model.settings, run.time);
    draw(
      runSubject(run, (progress) => display.update(progress)),
      parse(path).name,
      flags,
    );
    for (const warning of run.report().warnings) complain(`Warning: ${warning}`);
    return EXIT.ok;
  } catch (error) {
    clearProgress();
    if (error instanceof ModelError) throw new UsageError(file.describeError(error));
    if (!(error instanceof SolveError)) throw error;
    complain(file.describe(error.message, error.report.place));
    complain('To see the last good step, use `lugr run --out DIR` and then `lugr plot DIR`.');
    return EXIT.failed;
  }
}

export function plot(source: string, flags: PlotFlags): number {
  try {
    return (existsSync(source) && statSync(source).isDirectory() ? plotResults : plotModel)(source, flags);
  } catch (error) {
    throw error instanceof PlotError ? new UsageError(`--${error.option}: ${error.reason}`) : error;
  }
}
