/** What `lugr converge` does. */

import { halved } from '../analysis/check/resized.js';
import type { Converging, Trial } from '../analysis/convergence.js';
import { convergence, trialOf } from '../analysis/convergence.js';
import { formatNumber } from '../model/errors.js';
import { ModelFile } from '../node/model-file.js';
import type { Report } from '../output/report.js';
import type { CheckOptions } from './commands.js';
import { drive, openRun } from './driving.js';
import { catchSignals } from './signals.js';
import { complain, EXIT, print, table } from './terminal.js';

export interface ConvergeOptions extends CheckOptions {
  readonly runs: number;
  readonly json?: boolean;
}

/** Of the output times before the end, the table has this many at most. */
const MOST_TIMES = 5;

function tableOf(trials: readonly Trial[], quantities: readonly Converging[]): string {
  const times = [...new Set(quantities.map(({ t }) => t))];
  const stride = Math.ceil(times.length / MOST_TIMES);
  const shown = new Set(
    times.filter((t, index) => t === null || (times.length - 1 - index) % stride === 0 || index >= times.length - 2),
  );
  const cell = (value: number | null, digits: number): string => (value === null ? '-' : formatNumber(value, digits));
  const rows = quantities
    .filter(({ t }) => shown.has(t))
    .map(({ name, t, values, order, extrapolated }) => [
      name,
      cell(t, 6),
      ...values.map((value) => cell(value, name.startsWith('max ') ? 3 : 7)),
      order === null ? '-' : order.toFixed(2),
      cell(extrapolated, 7),
    ]);
  const ofRuns = (label: string, read: (trial: Trial) => string): string[] => [label, '', ...trials.map(read), '', ''];
  const note = shown.size < times.length ? '\n  (some output times are left out; --json has all)' : '';
  return (
    table([
      ['cells', 't', ...trials.map(({ cells }) => cells.join('x')), 'order', 'extrapolated'],
      ofRuns('steps', ({ report }) => String(report.steps.accepted)),
      ...rows,
    ]) + note
  );
}

export async function converge(path: string, options: ConvergeOptions): Promise<number> {
  const file = new ModelFile(path);
  const { model } = openRun(file, () => {
    const definition = file.read(options.set);
    return { ...definition, solve: { ...definition.solve, accuracy: undefined, check: false } };
  });
  const signal = catchSignals();
  const trials: Trial[] = [];
  let last: Report | undefined;
  while (trials.length < options.runs && (last?.status ?? 'ok') === 'ok') {
    const run = openRun(file, () => halved(model, trials.length));
    await drive(run, signal);
    last = run.report();
    if (last.status === 'ok') trials.push(trialOf(run, model));
  }

  const { status, message, place, warnings } = last as Report;
  const quantities = trials.length > 0 ? convergence(trials) : [];
  const runs = trials.map(({ cells, report }) => ({ cells, report }));
  if (options.json) process.stdout.write(`${JSON.stringify({ status, message, quantities, runs }, null, 2)}\n`);
  else if (trials.length > 0) print([model.title, tableOf(trials, quantities)].filter(Boolean).join('\n\n'));
  for (const warning of warnings) complain(`Warning, of the finest run: ${warning}`);
  if (message) complain(file.describe(`Run ${trials.length + 1}: ${message}`, place));
  else if (
    !options.json &&
    quantities.some(({ name, extrapolated }) => extrapolated === null && !name.startsWith('max '))
  )
    complain(
      'A value without an extrapolation does not converge steadily yet; add a run with --runs, or start from more cells.',
    );
  return EXIT[status];
}
