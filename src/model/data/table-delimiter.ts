/** Finding the delimiter of a data file. */
import { BLANK, recordsOf } from './csv-records.js';
import { isNumber, isValue } from './table-cells.js';

/** In the order of preference. The comma is last, since it may also mark decimals. */
const DELIMITERS = [';', '\t', '|', ','];
const SAMPLE_LINES = 40;

/** It is judged on the last lines that hold digits, since titles and headings above them may hold any punctuation. */
export function findDelimiter(lines: readonly string[]): string {
  const sample: string[] = [];
  for (let index = lines.length - 1; index >= 0 && sample.length < SAMPLE_LINES; index--)
    if (/\d/.test(lines[index]) && !/^\s*#/.test(lines[index])) sample.unshift(lines[index].trim().slice(0, 2000));
  const hasValues = (cells: readonly string[], count: number): boolean => cells.filter(isValue).length >= count;

  // Rows with two values are the table's own. A line such as "Serial; 123" counts only if there are none.
  const candidates = [...DELIMITERS, BLANK];
  const readings = candidates.map((delimiter) => sample.map((line) => recordsOf([line], delimiter)[0]?.cells ?? []));
  const full = sample.flatMap((_, index) => (readings.some((rows) => hasValues(rows[index], 2)) ? index : []));
  const judged = full.length > 0 ? full : sample.map((_, index) => index);
  const parted = readings.map((rows, place) =>
    judged.filter((index) => rows[index].length > 1 && hasValues(rows[index], candidates[place] === BLANK ? 2 : 1)),
  );
  const most = Math.max(...parted.map(({ length }) => length));
  const place = parted.findIndex(({ length }) => length > most / 2);
  if (candidates[place] !== ',') return candidates[place] ?? BLANK;

  // "0,5 1,5" has blanks between numbers with decimal commas.
  const byBlanks = readings[candidates.indexOf(BLANK)];
  const hasDecimalCommas = parted[place].every(
    (index) => hasValues(byBlanks[index].slice(0, 2), 2) && byBlanks[index].some(isNumber),
  );
  return hasDecimalCommas ? BLANK : ',';
}
