/** A table of one variable, usually time. */
import type { External } from '../../expr/graph.js';
import type { Calendar } from '../time/calendar.js';
import type { Call } from './series-argument.js';
import { readSeriesRows, type SeriesRows, type TableSource } from './series-rows.js';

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

export interface Series extends Pick<SeriesRows, 'unit' | 'warnings'> {
  readonly range: readonly [first: number, last: number];
  /**
   * f(s, selector): the piece that holds `selector`, evaluated at s. Before the first row and after the last,
   * the series holds their values.
   */
  readonly external: External;
}

/** Rows are joined by straight lines, or each holds until the next. Two rows with one time make a jump. */
export function readSeries(name: string, source: TableSource, call: Call = 'time', calendar?: Calendar): Series {
  const { times, values, unit, warnings } = readSeriesRows(name, source, call, calendar);
  const isStepped = source.interpolation === 'step';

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
  const bounds: External['bounds'] = ([from], [to]) => {
    const met = [value(from, from), value(to, to), ...values.slice(rank(times, from), rank(times, to))];
    return [met.reduce((a, b) => Math.min(a, b)), met.reduce((a, b) => Math.max(a, b))];
  };
  return {
    unit,
    warnings,
    range: [times[0], isStepped ? Infinity : times[times.length - 1]],
    external: { ...plain(value), slopes: [slope], pieces, hasJumps: jumps.length > 0, edges: [times], bounds },
  };
}
