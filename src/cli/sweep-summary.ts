/** What `lugr sweep` says at its end. */

import { parseNumber } from '../model/data/table-cells.js';
import { formatNumber, suggest } from '../model/errors.js';
import { calendarOf, formatTime } from '../model/time/calendar.js';
import { describeCase } from '../node/sweep/case-list.js';
import type { Gathered } from '../node/sweep/gathering.js';
import { tally } from '../node/sweep/outcomes.js';
import { telling } from '../node/sweep/sweep-figure.js';
import { caseFolder } from '../node/sweep/sweep-folder.js';
import { plural, table } from './terminal.js';

const MOST = { rows: 30, messages: 5, letters: 24 };

function shortened(value: string, isLabel: boolean): string {
  const number = parseNumber(value);
  if (!isLabel && Number.isFinite(number)) return formatNumber(number);
  return value.length > MOST.letters ? `${value.slice(0, MOST.letters - 3)}...` : value || '-';
}

/** A table of the cases, with the last output of each that has ended well. */
export function summarizeSweep(gathered: Gathered): string {
  const { plan, headings, outcomes } = gathered;
  const shown = telling(gathered);
  const rows = outcomes.slice(0, MOST.rows).map(({ status, report }, index) => [
    String(index + 1),
    ...plan.rows[index].map((value, column) => shortened(value.replaceAll('\n', ' '), !plan.columns[column].path)),
    status,
    report ? formatTime(report.time, calendarOf(report.calendar)) : '-',
    ...shown.map(({ values }) => {
      const value = (status === 'ok' ? values[index].at(-1) : undefined) ?? Number.NaN;
      return Number.isNaN(value) ? '-' : formatNumber(value);
    }),
  ]);
  const note = outcomes.length > rows.length ? `\n  (the first ${rows.length} cases)` : '';
  const heading = ['case', ...headings, 'status', 't', ...shown.map(({ name }) => name)];
  return `${plan.title}\n${tally(outcomes)}.\n\n${table([heading, ...rows])}${note}`;
}

/** What went wrong, in a few lines however many cases there are. */
export function sweepComplaints({ plan, outcomes, quantities }: Gathered, plotted: readonly string[] = []): string[] {
  const failures = outcomes.flatMap(({ status, message }, index) =>
    status === 'failed' || status === 'crashed' ? [`${describeCase(plan, index + 1)} has ${status}: ${message}`] : [],
  );
  const warned = outcomes.flatMap(({ status, report }, index) =>
    status === 'ok' && report?.warnings[0] ? [index] : [],
  );
  const names = quantities.map(({ name }) => name);
  const unknown = names.length > 0 ? plotted.filter((name) => !names.includes(name)) : [];
  return [
    ...failures.slice(0, MOST.messages),
    ...(failures.length > MOST.messages
      ? [`The table has the other ${failures.length - MOST.messages} messages.`]
      : []),
    ...warned
      .slice(0, 1)
      .map(
        (index) =>
          `Warnings in ${plural(warned.length, 'case')}; the table has all. Of case ${index + 1}: ${outcomes[index].report?.warnings[0]}`,
      ),
    ...unknown.map((name) => `--plot ${name}: there is no such column; ${suggest(name, names)}`),
  ];
}

/** The cases as `--json` prints them. */
export function sweepCases(folder: string, { plan, headings, outcomes }: Gathered): object[] {
  return outcomes.map((outcome, index) => {
    const values = plan.rows[index].map((value, column) => {
      const number = parseNumber(value);
      return [headings[column], String(number) === value && Number.isFinite(number) ? number : value || null];
    });
    return { case: index + 1, values: Object.fromEntries(values), folder: caseFolder(folder, index + 1), ...outcome };
  });
}
