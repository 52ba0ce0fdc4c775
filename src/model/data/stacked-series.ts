/** Tables that hold several series, one under the other or mixed, with a column that names the series of each row. */
import { listOf } from '../errors.js';
import type { DataDefinition } from '../schema/data.js';
import { isSeriesHeading } from './headings.js';
import { DataError, isNumber, parseNumber, type Row, type Table } from './table-cells.js';
import { columnsOf, namedColumn } from './table-columns.js';

const MOST_SHOWN = 8;
/** Remarks on the rows of one series, which name no series. */
const STATE = /^(on|off|start|stop|open|closed?|before|after|yes|no|true|false)$/i;

function listOfLabels(labels: readonly string[]): string {
  const distinct = [...new Set(labels)];
  const shown = distinct.slice(0, MOST_SHOWN).map((label) => `"${label.slice(0, 30)}"`);
  return listOf(distinct.length > MOST_SHOWN ? [...shown, 'others'] : shown, 'and');
}

/** The rows that the key `rows` picks, and the columns that it looks at. */
export function pickRows(
  table: Table,
  wanted: DataDefinition['rows'] = {},
): { rows: readonly Row[]; columns: number[] } {
  let { rows } = table;
  const columns = Object.entries(wanted).map(([heading, value]) => {
    const isPlace = /^\d+$/.test(heading) && !table.headings.includes(heading);
    const column = namedColumn(table, isPlace ? Number(heading) : heading, 'rows');
    const labels = rows.map(({ cells }) => cells[column] ?? '');
    // YAML reads 007 as the number 7.
    rows = rows.filter((_, row) =>
      typeof value === 'number' ? parseNumber(labels[row], true) === value : labels[row] === value.trim(),
    );
    if (rows.length === 0)
      throw new DataError(`no row has "${value}" under "${heading}"; there are ${listOfLabels(labels)}`);
    return column;
  });
  return { rows, columns };
}

/** Whether a label comes back after another one. */
function alternates(labels: readonly string[]): boolean {
  return labels.filter((label, row) => label !== labels[row - 1]).length > new Set(labels).size;
}

/** Whether the times start again just where the label changes, as they do if each series has a block of rows. */
function restartsWithLabel(times: readonly number[], labels: readonly string[]): boolean {
  const step = times.findIndex((time) => time !== times[0]);
  const direction = Math.sign(times[step] - times[0]);
  const restart = times.findIndex((time, row) => direction * (time - times[row - 1]) < 0);
  return restart > 1 && labels[restart] !== labels[0] && labels[restart - 1] === labels[restart - 2];
}

/**
 * Whether most rows share their time with a row of another label, and the labels come in the same turn at each time.
 * The two rows of a jump share a time too, but their remarks run on, off, and then off, on.
 */
function takesTurns(times: readonly number[], labels: readonly string[]): boolean {
  const starts = times.flatMap((time, row) => (time !== times[row - 1] && time === times[row + 1] ? row : []));
  const isText = !labels.every(isNumber);
  const repeats = starts.filter((row, place) => place > 0 && labels[row] === labels[starts[place - 1]]);
  const differ = starts.every((row) => labels[row] !== labels[row + 1] || times[row + 2] === times[row]);
  return (
    (isText || starts[0] === 0) &&
    differ &&
    2 * repeats.length >= starts.length &&
    repeats.length > 0 &&
    alternates(labels)
  );
}

/** Whether each row shares its time with the row above or below it, and that row has another label. */
function sharesEveryTime(times: readonly number[], labels: readonly string[]): boolean {
  return times.every((time, row) =>
    [row - 1, row + 1].some((other) => times[other] === time && labels[other] !== labels[row]),
  );
}

/** Refuses rows that hold several series, with the `rows` entry that picks one. `taken` are the times and the values. */
export function refuseStackedSeries(
  table: Table,
  rows: readonly Row[],
  times: readonly number[],
  taken: readonly number[],
): void {
  const { headings } = table;
  for (const column of columnsOf(table).filter((candidate) => !taken.includes(candidate))) {
    const labels = rows.map(({ cells }) => cells[column] ?? '');
    const { size } = new Set(labels);
    const isMeasured = labels.some((label) => isNumber(label) && !/^\d+$/.test(label));
    if (size < 2 || isMeasured || labels.every((label) => label === '' || STATE.test(label))) continue;
    // A column of numbers headed "well" may be another well's rates, so only text is judged by its heading alone.
    const heading = headings[column] ?? '';
    const isNamed = isSeriesHeading(heading) && (!labels.some(isNumber) || /site|station|id|no|nr/i.test(heading));
    const isRepeated = size < labels.length;
    const isMixed = (isNamed || (isRepeated && !labels.some(isNumber))) && sharesEveryTime(times, labels);
    const isStacked =
      (isNamed && alternates(labels)) || (isRepeated && restartsWithLabel(times, labels)) || takesTurns(times, labels);
    if (!isMixed && !isStacked) continue;
    const [key, first] = [heading || String(column + 1), labels.find(Boolean) ?? ''].map((text) =>
      /^[\p{L}_][\p{L}\d_ -]*$|^[1-9]\d*$/u.test(text) ? text : JSON.stringify(text),
    );
    throw new DataError(
      `it holds several series, since column ${column + 1} has ${listOfLabels(labels)}; pick one, as in "rows: { ${key}: ${first} }"`,
      rows[labels.findIndex((label) => label !== labels[0])].line,
    );
  }
}
