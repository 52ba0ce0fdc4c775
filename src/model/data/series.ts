/** A table of one variable, usually time. */
import type { External } from '../../expr/graph.js';
import { formatNumber } from '../errors.js';
import { countsRows, DataError, type Table } from './table-cells.js';
import { headingsOf, valueColumn } from './table-columns.js';
import { readTable } from './table-text.js';

/** The number of entries of the ascending list that are at most `value`. */
export function rank(list: readonly number[], value: number): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export interface Series {
  readonly range: readonly [first: number, last: number];
  /**
   * f(s, selector): the piece that holds `selector`, evaluated at s. Before the first row and after the last,
   * the series holds their values.
   */
  readonly external: External;
}

const TIME = /^(t|[Tt]ime|TIME)\s*([[(].*)?$/;
const ANY_TIME = /^(time|date|day|hour|year|sec(ond)?|min(ute)?|elapsed)s?(?![a-z])/i;
/** What data frames and loggers put before their columns. */
const ROW_NUMBER = /^(|index|unnamed: 0|row|record|no\.?|nr\.?)$/i;

type Column = string | number | undefined;

/** The first column, but for a function of time whose table has its times elsewhere. */
function argumentColumn(table: Table, wanted: Column, isOfTime: boolean): number {
  const headings = headingsOf(table);
  const time = ANY_TIME.test(headings[0] ?? '') ? 0 : headings.findIndex((heading) => TIME.test(heading));
  const { rows, header } = table;
  if (isOfTime && time > 0 && wanted !== headings[time] && wanted !== time + 1) {
    // A mere t may be a temperature, beside times with a heading in another language.
    if (/^time/i.test(headings[time]) || ROW_NUMBER.test(headings[0])) return time;
    throw new DataError(
      `the times may be in column 1 or in column ${time + 1}; head the right one "time"`,
      header?.line,
    );
  }
  if (headings.length > 2 && ROW_NUMBER.test(headings[0]) && countsRows(rows))
    throw new DataError(
      'the first column seems only to count the rows; delete it, or if it is the argument, head it with that name',
      header?.line,
    );
  return 0;
}

/** Rows are joined by straight lines, or each holds until the next. Two rows with one time make a jump. */
export function readSeries(name: string, text: string, column: Column, isStepped: boolean, isOfTime = true): Series {
  const table = readTable(text);
  const argument = argumentColumn(table, column, isOfTime);
  const [times, values] = [argument, valueColumn(table, [argument], column)].map((index) =>
    table.rows.map((row) => table.number(row, index)),
  );
  const disorder = times.findIndex((time, row) => time < times[row - 1]);
  if (disorder >= 0) {
    throw new DataError(
      `${formatNumber(times[disorder])} comes after ${formatNumber(times[disorder - 1])}; column ${argument + 1} must hold the times, in ascending order; sort the rows or move the column`,
      table.rows[disorder].line,
    );
  }

  // Piece n lies between rows n - 1 and n.
  const slopes = Array.from({ length: times.length + 1 }, (_, n) =>
    isStepped || !(times[n] > times[n - 1]) ? 0 : (values[n] - values[n - 1]) / (times[n] - times[n - 1]),
  );
  const jumps = times.filter((time, n) => n > 0 && values[n] !== values[n - 1] && (isStepped || time === times[n - 1]));
  const kinks = times.filter((_, n) => Math.abs(slopes[n + 1] - slopes[n]) > 1e-12 * Math.abs(slopes[n]));
  const plain = (call: External['call']): External => ({ name, call, order: 0 });
  const value = (s: number, selector: number): number => {
    const piece = rank(times, selector);
    const row = Math.max(0, piece - 1);
    return values[row] + slopes[piece] * (s - times[row]);
  };
  const pieces = { jumps: plain((s) => rank(jumps, s)), kinks: plain((s) => rank(kinks, s)) };
  const slope: External = {
    ...plain((_s, selector) => slopes[rank(times, selector)]),
    slopes: [],
    pieces: { jumps: pieces.kinks, kinks: plain(() => 0) },
  };
  return {
    range: [times[0], isStepped ? Infinity : times[times.length - 1]],
    external: { ...plain(value), slopes: [slope], pieces, hasJumps: jumps.length > 0 },
  };
}
