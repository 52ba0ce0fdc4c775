/** The report, in short, for a person. */

import { formatNumber } from '../model/errors.js';
import type { Model } from '../model/model.js';
import type { Settings } from '../model/read/settings.js';
import { type Calendar, formatTime, shortDate } from '../model/time/calendar.js';
import { frontQuantities } from '../output/quantities/fronts/quantities.js';
import type { Accuracy, Budget, Flows, Output, Report } from '../output/report.js';
import { plural, table } from './terminal.js';

const MOST_TIMES = 6;

/** One row for each quantity, and one column for each time. */
function outputTable(all: readonly Output[], calendar: Calendar | undefined): string {
  const count = Math.min(MOST_TIMES, all.length);
  const shown = Array.from(
    { length: count },
    (_, column) => all[Math.round((column * (all.length - 1)) / Math.max(1, count - 1))],
  );
  const cell = (value = Number.NaN, bar?: number): string =>
    formatNumber(value, Math.abs(value) < 1e-3 ? 3 : 6) + (bar === undefined ? '' : ` ± ${formatNumber(bar, 2)}`);
  const quantities = ({ range, probes, integrals, error, estimate = {}, errorBars }: Output): [string, string][] => [
    ...Object.entries(range).flatMap(([name, [low, high]]): [string, string][] => [
      [`min ${name}`, cell(low)],
      [`max ${name}`, cell(high)],
    ]),
    ...Object.entries(probes).flatMap(([probe, values]) =>
      Object.entries(values).map(([name, value]): [string, string] => [
        `${name} at ${probe}`,
        cell(value, errorBars?.probes[probe][name]),
      ]),
    ),
    ...Object.entries(integrals).map(([name, value]): [string, string] => [
      name,
      cell(value, errorBars?.integrals[name]),
    ]),
    ...Object.entries(error).map(([name, norms]): [string, string] => [`max error of ${name}`, cell(norms?.max)]),
    ...Object.entries(estimate).flatMap(([name, parts]): [string, string][] =>
      parts
        ? [
            [`estimated error of ${name}`, formatNumber(parts.max, 3)],
            [`  ${name}, from space`, formatNumber(parts.space, 2)],
            [`  ${name}, from time`, formatNumber(parts.time, 2)],
          ]
        : [],
    ),
  ];
  const columns = shown.map((output) => new Map(quantities(output)));
  const labels = new Set(columns.flatMap((column) => [...column.keys()]));
  const rows = [...labels].map((label) => [label, ...columns.map((column) => column.get(label) ?? '-')]);
  // A front has no speed or place while it does not exist.
  for (const name of new Set(shown.flatMap(({ fronts = {} }) => Object.keys(fronts)))) {
    const measures = shown.map(
      ({ fronts = {} }) => new Map(Object.hasOwn(fronts, name) ? frontQuantities(fronts[name]) : []),
    );
    for (const label of new Set(measures.flatMap((column) => [...column.keys()]))) {
      const values = measures.map((column) => column.get(label) ?? Number.NaN);
      rows.push([`${label} of ${name}`, ...values.map((value) => (Number.isNaN(value) ? '-' : cell(value)))]);
    }
  }
  const note = all.length > count ? `\n  (${count} of ${all.length} outputs; --json has all)` : '';
  const dates = calendar ? [['date', ...shown.map(({ t }) => shortDate(t, calendar) ?? '-')]] : [];
  return table([['t', ...shown.map(({ t }) => formatNumber(t))], ...dates, ...rows]) + note;
}

/** One row for each term, and one column for each balance. A steady state is shown by its rates. */
function budgetTable({ budget }: Output, isSteady: boolean): string {
  const budgets = Object.values(budget) as Budget[];
  const flows = budgets.map((terms): Flows => (isSteady && terms.rates) || terms);
  const row = (label: string, values: readonly number[], digits = 6): string[] => [
    label,
    ...values.map((value) => formatNumber(value, digits)),
  ];
  const unlessZero = (label: string, values: readonly number[]): string[][] =>
    values.some((value) => value !== 0) ? [row(label, values)] : [];
  const entries = new Map(flows.flatMap(({ boundary }) => boundary.map(({ entry, side }) => [entry, side])));
  const crossings = [...entries].flatMap(([entry, side]) =>
    (['inflow', 'outflow'] as const).flatMap((way) =>
      unlessZero(
        `${way === 'inflow' ? 'in' : 'out'} through ${side}${entry === null ? '' : ` (boundary[${entry}])`}`,
        flows.map(({ boundary }) => boundary.find((flow) => flow.entry === entry)?.[way] ?? 0),
      ),
    ),
  );
  const imbalances = isSteady
    ? flows.map(({ inflow, outflow, source }) => outflow - inflow - source)
    : budgets.map(({ imbalance }) => imbalance);
  return table([
    [isSteady ? 'budget per unit of time' : 'budget since the start', ...Object.keys(budget)],
    ...crossings,
    ...unlessZero(
      'sources',
      flows.map(({ source, sink }) => source + sink),
    ),
    ...unlessZero(
      'sinks',
      flows.map(({ sink }) => sink),
    ),
    ...(isSteady
      ? []
      : [
          row(
            'gain in storage',
            budgets.map(({ stored }) => stored),
          ),
        ]),
    row('imbalance', imbalances, 2),
  ]);
}

function accuracyLine({ asked, reached, attempts }: Accuracy, monitor: Settings['monitor']): string {
  const { levels, spaceTolerance, timeTolerance, coupling } = attempts[attempts.length - 1];
  const inSpace = monitor === 'error' ? 'the error monitor' : `spaceTolerance ${formatNumber(spaceTolerance, 2)}`;
  return (
    `Estimated error ${Number.isFinite(reached) ? `${formatNumber(reached, 2)} of scale` : 'unknown'}, for ${formatNumber(asked)} asked. ` +
    `Run ${attempts.length} had ${plural(levels, 'level')}, ${coupling ? `${coupling} coupling, ` : ''}${inSpace} and timeTolerance ${formatNumber(timeTolerance, 2)}.`
  );
}

export function summarize({ title, settings, calendar }: Model, report: Report): string {
  const { status, time, steps, seconds, levels, events, outputs, accuracy } = report;
  const verb = { ok: report.steady ? 'Steady from' : 'Reached', failed: 'Failed after', interrupted: 'Interrupted at' }[
    status
  ];
  const lines = [
    ...(title ? [title] : []),
    `${verb} t = ${formatTime(time, calendar)} in ${plural(steps.accepted, 'step')} of ${settings.method.name} (${steps.rejected} rejected), ` +
      `${(seconds.compile + seconds.solve + (seconds.check ?? 0)).toFixed(1)} s.`,
    ...(levels.length > 0
      ? [`Mean nodes by level: ${levels.map(({ meanNodes }) => Math.round(meanNodes)).join(', ')}.`]
      : []),
    ...(accuracy ? [accuracyLine(accuracy, settings.monitor)] : []),
    ...Object.entries(events).map(
      ([name, at]) => `Event ${name}: ${at === null ? 'did not come' : `t = ${formatTime(at, calendar)}`}.`,
    ),
  ];
  const last = outputs[outputs.length - 1];
  return [
    lines.join('\n'),
    outputTable(outputs, calendar),
    ...(Object.keys(last.budget).length > 0 ? [budgetTable(last, report.steady === true)] : []),
    ...(report.notes.length > 0 ? [report.notes.map((note) => `Note: ${note}`).join('\n')] : []),
  ].join('\n\n');
}
