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
import { countsRows, DataError, parseNumber, type Row, type Table } from './table-cells.js';
import { columnsOf, refuseLostCells, valueColumn } from './table-columns.js';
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

/** Two rows of plain numbers are too few to tell that they run newest first, or that they are counted. */
const LEAST_ROWS_TO_JUDGE = 3;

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
  const mayFall = (isDated && !isClockAlone) || (rows.length >= LEAST_ROWS_TO_JUDGE && !maybeSwapped);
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
  const { headings } = table;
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

/** A warning if the times were taken from a column that counts the rows, and an unused column could hold them too. */
function warningsAboutGuess(name: string, table: Table, argument: Argument, taken: readonly number[]): string[] {
  const { rows } = table;
  if (!('column' in argument && argument.isGuess) || rows.length < LEAST_ROWS_TO_JUDGE) return [];
  if (Number(rows[0].cells[argument.column]) > 1 || !countsRows(rows, argument.column)) return [];
  const numberIn = (row: number, column: number): number => parseNumber(rows[row].cells[column] ?? '', true);
  const rises = (column: number): boolean =>
    rows.every((_, row) => row === 0 || numberIn(row, column) > numberIn(row - 1, column));
  const other = columnsOf(table).find((column) => !taken.includes(column) && rises(column));
  if (other === undefined) return [];
  return [
    `The times of ${name} are taken from column ${argument.column + 1}, which may only count the rows, while column ${other + 1} rises too. Set data.${name}.argument to the right one.`,
  ];
}

/** A warning if a row lies between two others of the same time, and so has no effect. */
function warningsAboutTies(
  name: string,
  rows: readonly Row[],
  times: readonly number[],
  values: readonly number[],
): string[] {
  const lost = times.findIndex(
    (time, row) =>
      time === times[row - 1] &&
      time === times[row + 1] &&
      ![values[row - 1], values[row + 1], Number.NaN].includes(values[row]),
  );
  if (lost < 0) return [];
  return [
    `Line ${rows[lost].line} of the table ${name} has the time of the rows above and below it, so its value is not used. Give the times in full, or pick one series under data.${name}.rows.`,
  ];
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

  const warnings = [
    ...missing.warningsAbout(name, values, (place) => `on line ${rows[place].line}`),
    ...(call === 'time' ? warningsAboutGuess(name, table, argument, [...keys, column]) : []),
    ...warningsAboutTies(name, rows, times, values),
  ];
  if (calendar?.origin.offset === undefined && dates.some(({ offset }) => offset))
    warnings.push(
      `The dates of ${name} have a time zone, and time.origin has none, so it is taken as UTC. Give it the zone that you mean, as in 2024-01-01T00:00+01:00.`,
    );
  return {
    times: kept.map((place) => times[place]),
    values: kept.map((place) => values[place]),
    unit: 'column' in argument ? unitOfHeading(table.headings[argument.column] ?? '') : undefined,
    warnings,
  };
}
