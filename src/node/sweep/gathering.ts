/** The results of all cases, and the table that holds them. */

import { parseNumber } from '../../model/data/table-cells.js';
import { calendarOf } from '../../model/time/calendar.js';
import { dateCell, textCell } from '../../output/formats/csv.js';
import { uniqueNames } from '../../output/formats/names.js';
import { numbersOf } from './case-list.js';
import { isFinal, type Outcome, outcomeOf, recordedOutcome } from './outcomes.js';
import type { Plan } from './plan.js';
import { type Quantity, quantitiesIn } from './quantities.js';
import type { Sweep } from './sweep-folder.js';

export interface Gathered {
  readonly plan: Plan;
  /** The headings of the plan's columns. */
  readonly headings: readonly string[];
  readonly outcomes: readonly Outcome[];
  readonly quantities: readonly Quantity[];
}

const OWN_HEADINGS = ['case', 'status', 't', 'message', 'warnings'];

/** Reads the outcome of each case. `active` has the cases that are queued or running. */
export function gather(sweep: Sweep, active: ReadonlyMap<number, Outcome>): Gathered {
  const { plan } = sweep;
  const outcomes = numbersOf(plan).map((number) => {
    const activity = active.get(number);
    if (!activity) return outcomeOf(sweep, number);
    // A job lingers in the queue for a moment after its case has ended.
    const recorded = recordedOutcome(sweep, number);
    return recorded && isFinal(recorded.status) ? recorded : activity;
  });
  const headings = uniqueNames(
    plan.columns.map(({ name }) => name),
    OWN_HEADINGS,
  );
  const reports = outcomes.map(({ report }) => report);
  return { plan, headings, outcomes, quantities: quantitiesIn(reports, [...OWN_HEADINGS, ...headings]) };
}

function numberCell(value: number | undefined): string {
  return value === undefined || Number.isNaN(value) ? '' : String(value);
}

/** A negative number stays a number; any other value is text. */
function valueCell(value: string): string {
  return String(parseNumber(value)) === value ? value : textCell(value);
}

/** A row for each case and output time, and one for a case that has no output. */
export function sweepTable({ plan, headings, outcomes, quantities }: Gathered): string {
  const columns = quantities.flatMap(({ name, values, bars }) => [
    { name, values },
    ...(bars ? [{ name: `${name}.error`, values: bars }] : []),
  ]);
  const hasDates = outcomes.some(({ report }) => report?.calendar);
  const names = [
    'case',
    ...headings,
    'status',
    't',
    ...(hasDates ? ['date'] : []),
    ...columns.map(({ name }) => name),
    'message',
    'warnings',
  ];
  const rows = outcomes.flatMap(({ status, message = '', report }, index) => {
    const before = [index + 1, ...plan.rows[index].map(valueCell), status];
    const times = report?.outputs.map(({ t }) => t) ?? [undefined];
    const calendar = calendarOf(report?.calendar);
    return times.map((t, row) => {
      // Warnings stand only in the last row of a case, since they are long.
      const warnings = row === times.length - 1 ? (report?.warnings.join(' ') ?? '') : '';
      const date = hasDates ? [calendar && t !== undefined ? dateCell(t, calendar) : ''] : [];
      const numbers = columns.map(({ values }) => numberCell(values[index][row]));
      return [...before, numberCell(t), ...date, ...numbers, textCell(message), textCell(warnings)].join(',');
    });
  });
  return `${[uniqueNames(names).map(textCell).join(','), ...rows].join('\n')}\n`;
}
