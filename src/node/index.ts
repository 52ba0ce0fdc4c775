/** The part of the API that needs Node: `lugr/node`. */

import './threads.js';
import { formatNumber, ModelError } from '../model/errors.js';
import type { ModelDefinition } from '../model/schema/definition.js';
import type { Report } from '../output/report.js';
import { Run, SolveError } from '../run/run.js';

import { ModelFile } from './model-file.js';

/** Reads a YAML or JSON model file, with the tables that it names. Each of `set` is `PATH=VALUE`, as for the command's `--set`. */
export function readModel(path: string, options: { readonly set?: readonly string[] } = {}): ModelDefinition {
  const { set = [] } = options;
  if (!Array.isArray(set) || set.some((override) => typeof override !== 'string'))
    throw new TypeError(`the option "set" takes a list of PATH=VALUE, such as ['solve.levels=2']`);
  const file = new ModelFile(path);
  try {
    return file.read(set);
  } catch (error) {
    if (error instanceof ModelError) error.message = file.describeError(error);
    throw error;
  }
}

/**
 * Takes the steps that are left of a run, and writes the folder that `lugr run --out` writes. If the solve fails, it
 * throws the `SolveError` once the folder is complete. Pass `start(model)`: the files lack the steps taken before.
 */
export async function writeResults<Field extends string>(
  run: Run<Field>,
  folder: string,
  options: { readonly overwrite?: boolean } = {},
): Promise<Report<Field>> {
  if (!(run instanceof Run) || typeof folder !== 'string')
    throw new TypeError("writeResults takes a run and a folder, as in writeResults(start(model), 'results')");
  const { status, time, outputs } = run.report();
  if (status !== 'interrupted' && outputs.some(({ t }) => t < time))
    throw new RangeError(
      `the run has ended at t = ${formatNumber(time)}, and its earlier fields are gone; pass start(model) to writeResults, which solves as it writes`,
    );
  const { Results } = await import('./results.js');
  const results = new Results(folder, run, { overwrite: options.overwrite });
  try {
    for (const progress of run.steps()) results.record(progress);
    return results.finish() as Report<Field>;
  } catch (error) {
    if (error instanceof SolveError) results.finish();
    throw error;
  } finally {
    results.close();
  }
}

export { type AnimateOptions, animate, type PlotOptions, plot } from './plot.js';
