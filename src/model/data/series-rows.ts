/** The times and values of a series, in ascending order, from its table. */
import type { DataDefinition } from '../schema/data.js';
import type { TimeDefinition } from '../schema/time.js';
import type { Calendar } from '../time/calendar.js';
import { isMonotonic } from './date-order.js';
import { isPeriodHeading, timeEvidence, unitOfHeading } from './headings.js';
import { MissingValues } from './missing-values.js';
import { type Argument, type Call, columnsOfArgument, findArgument } from './series-argument.js';
import { readDates } from './series-dates.js';
import { pickRows, refuseStackedSeries } from './stacked-series.js';
import { DataError, type Row, type Table } from './table-cells.js';
import { columnsOf, headingsOf, refuseLostCells, valueColumn } from './table-columns.js';
import { readTable } from './table-text.js';

/** An entry under `data` whose file has been read. */
export type TableSource = DataDefinition & { readonly text: string };

export interface SeriesRows {
  readonly times: readonly number[];
  readonly values: readonly number[];
  /** The unit that the heading of the times names, if they are plain numbers. */
  readonly unit: TimeDefinition['unit'] | undefined;
  readonly warnings: readonly string[];
}

/** Two rows of plain numbers are too few to tell a record that runs newest first from one with a slip. */
const LEAST_ROWS_TO_REVERSE = 3;

/** Whether the rows run newest first. Rows in no order are refused. */
function isReversed(
  rows: readonly Row[],
  times: readonly number[],
  values: readonly number[],
  argument: Argument,
): boolean {
  const falls = times[times.length - 1] < times[0];
  const isDated = 'dates' in argument;
  // Falling numbers beside rising ones, under no known heading, may be two columns that have changed places.
  const maybeSwapped = !isDated && argument.isGuess && isMonotonic(values) && values[values.length - 1] > values[0];
  const isClockAlone = isDated && columnsOfArgument(argument).length === 1 && argument.dates.clock !== undefined;
  const mayFall = (isDated && !isClockAlone) || (rows.length >= LEAST_ROWS_TO_REVERSE && !maybeSwapped);
  const sign = falls && mayFall && !(times[1] > times[0]) ? -1 : 1;
  const disorder = times.findIndex((time, row) => sign * (time - times[row - 1]) < 0);
  if (disorder < 0) return sign < 0;
  const columns = columnsOfArgument(argument);
  const [later, earlier] = [rows[disorder], rows[disorder - 1]].map(({ cells }) =>
    columns
      .map((column) => cells[column])
      .join(' ')
      .trim(),
  );
  const remedy = isClockAlone
    ? 'sort the rows, and add the date if they pass midnight'
    : isDated
      ? 'sort the rows, and give the time zone if the clock was put back'
      : 'sort the rows, or name the right column under "argument"';
  throw new DataError(
    `${later} comes after ${earlier}; column ${columns[0] + 1} must hold the times in order; ${remedy}`,
    rows[disorder].line,
  );
}

/** Refuses equal times that another column of times tells apart, as an hour does beside a day. They would make jumps. */
function refuseSplitTimes(
  table: Table,
  rows: readonly Row[],
  times: readonly number[],
  taken: readonly number[],
): void {
  const headings = headingsOf(table);
  for (const column of columnsOf(table)) {
    if (
      taken.includes(column) ||
      !(timeEvidence(headings[column] ?? '') >= 1 || isPeriodHeading(headings[column] ?? ''))
    )
      continue;
    const tie = rows.findIndex(
      ({ cells }, row) => times[row] === times[row - 1] && cells[column] !== rows[row - 1].cells[column],
    );
    if (tie >= 0)
      throw new DataError(
        `this row has the time of the one above it, and differs under "${headings[column]}"; join the two columns into one, as a number or as a date such as 2024-01-31 14:30`,
        rows[tie].line,
      );
  }
}

export function readSeriesRows(
  name: string,
  source: TableSource,
  call: Call,
  calendar: Calendar | undefined,
): SeriesRows {
  const table = readTable(source.text);
  refuseLostCells(table, 1);
  const picked = pickRows(table, source.rows);
  const { rows } = picked;
  const argument = findArgument(table, { ...source, call, hasCalendar: calendar !== undefined }, picked.columns);
  const dates = 'dates' in argument ? readDates(table, rows, argument.dates, calendar, source.dates) : [];
  const times = rows.map((row, place) =>
    'column' in argument ? table.number(row, argument.column) : (calendar as Calendar).timeAt(dates[place]),
  );

  const keys = [...columnsOfArgument(argument), ...picked.columns];
  const column = valueColumn(table, keys, source.column);
  // An empty `rows` is the user's word that the table holds one series.
  if (!source.rows || picked.columns.length > 0) refuseStackedSeries(table, rows, times, [...keys, column]);
  refuseSplitTimes(table, rows, times, [...keys, column]);
  const missing = new MissingValues(source.missing);
  const values = rows.map((row) => missing.valueIn(table, row, column));
  const kept = rows.flatMap((_, place) => (Number.isNaN(values[place]) ? [] : place));
  if (kept.length === 0)
    throw new DataError(`all values in column ${column + 1} are missing; check "column" and "missing"`);
  if (isReversed(rows, times, values, argument)) kept.reverse();

  const warnings = missing.warningsAbout(name, values, (place) => `on line ${rows[place].line}`);
  if (calendar?.origin.offset === undefined && dates.some(({ offset }) => offset))
    warnings.push(
      `The dates of ${name} have a time zone, and time.origin has none, so it is taken as UTC. Give it the zone that you mean, as in 2024-01-01T00:00+01:00.`,
    );
  return {
    times: kept.map((place) => times[place]),
    values: kept.map((place) => values[place]),
    unit: 'column' in argument ? unitOfHeading(headingsOf(table)[argument.column] ?? '') : undefined,
    warnings,
  };
}
