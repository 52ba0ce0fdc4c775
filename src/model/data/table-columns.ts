/** Finding a table's columns by their headings. */
import { upTo } from '../../expr/counting.js';
import { isIndexHeading } from './headings.js';
import { countsRows, DataError, isNumber, type Table } from './table-cells.js';
import { SAVE_AS_UTF8, UNKNOWN_CHARACTER } from './text.js';

const MOST_SHOWN = 30;

/** A column as the model names it: by its heading, or by its number from 1. */
export type ColumnName = string | number;

/** The places of all columns. The first row may end in empty cells, whose columns must still be seen. */
export function columnsOf(table: Table): number[] {
  return upTo(Math.max(table.rows[0].cells.length, table.header?.cells.length ?? 0, table.headings.length));
}

/** Refuses a table that would lose a row to its header, or whose rows do not have the same columns. */
export function refuseLostCells(table: Table, keys: number): void {
  const { header, aboveHeader, rows, firstValueColumn } = table;
  const width = rows[0].cells.length;
  // A first row whose time is faulty must not pass for a header.
  const isData =
    header?.cells.slice(firstValueColumn + 1).some(isNumber) &&
    ((aboveHeader?.cells.length ?? 0) > 1 || !/^\p{L}[^\d]*$/u.test(header.cells[firstValueColumn]));
  // pandas heads unnamed columns 0, 1, ... and its index of dates with nothing.
  const isUnnamedFrame =
    !isNumber(rows[0].cells[0]) && header?.cells.every((cell, place) => cell === (place ? String(place - 1) : ''));
  if (header && isData && !isUnnamedFrame) table.number(header, firstValueColumn);
  const headed = Math.max(header?.cells.length ?? 0, table.headings.length);
  const uneven = rows.find(({ cells }) => cells.length > Math.max(width, headed));
  if (uneven || (headed > keys && headed < width)) {
    throw new DataError(
      'this row has more columns than the one above it; check for decimal commas or stray delimiters',
      (uneven ?? rows[0]).line,
    );
  }
}

/** The columns that hold a number in any row. */
export function withNumbers({ rows }: Table, columns: readonly number[]): number[] {
  return columns.filter((column) => rows.some(({ cells }) => cells[column] !== undefined && isNumber(cells[column])));
}

/** Whether a column holds row numbers or an identifier, by its heading and by its whole numbers. */
export function isIndexColumn(table: Table, column: number): boolean {
  const { rows } = table;
  const { headings } = table;
  const heading = headings[column];
  if (heading === undefined || headings.length < 2 || !isIndexHeading(heading)) return false;
  if (!rows.every(({ cells }) => /^\d+$/.test(cells[column] ?? ''))) return false;
  // A data frame's unnamed index may hold the times themselves, and NO may be a concentration.
  if (heading === '') return column === 0 && (countsRows(rows) || columnsOf(table).length > 2);
  return heading.length > 2 || /^id$/i.test(heading) || countsRows(rows, column);
}

function choicesAmong(table: Table, columns: readonly number[]): string {
  const { headings } = table;
  return columns
    .slice(0, MOST_SHOWN)
    .map((column) => headings[column]?.replaceAll(/\s+/g, ' ') || column + 1)
    .join(', ');
}

/** The columns that a name may mean. A heading may be named without its unit, or in another case, if none fits better. */
export function columnsNamed(table: Table, name: ColumnName, among = columnsOf(table)): number[] {
  const { headings } = table;
  const spaced = (text: string): string => text.trim().replaceAll(/\s+/g, ' ');
  const wanted = spaced(String(name));
  const isExact = (column: number): boolean =>
    column + 1 === name ||
    [headings[column], table.header?.cells[column]].some((cell) => cell && spaced(cell) === wanted);
  // One letter in another case is another quantity, as t and T are.
  const folded = (text: string): string => (text.length > 1 ? text.toLowerCase() : text);
  const isNear = (column: number): boolean =>
    wanted !== '' && folded(spaced(headings[column]?.replace(/[[(].*/s, '') ?? '')) === folded(wanted);
  return among.filter(among.some(isExact) ? isExact : isNear);
}

/** The one column that the model names under a key. */
export function namedColumn(table: Table, name: ColumnName, key: string, among = columnsOf(table)): number {
  const meant = columnsNamed(table, name, among);
  if (meant.length === 1) return meant[0];
  if (meant.length > 1)
    throw new DataError(
      `"${name}" may mean column ${meant[0] + 1} or ${meant[1] + 1}; give each a heading of its own, and put one that is a number in quotes`,
    );
  const choices = choicesAmong(table, among);
  const remedy = key === 'rows' ? `under "rows", name one of: ${choices}` : `set "${key}" to one of: ${choices}`;
  throw new DataError(`it has no column "${name}"; ${choices.includes(UNKNOWN_CHARACTER) ? SAVE_AS_UTF8 : remedy}`);
}

/** The column that the model names, or else the only one with numbers that is neither `taken` nor an index. */
export function valueColumn(table: Table, taken: readonly number[], wanted: ColumnName | undefined): number {
  const columns = columnsOf(table);
  const others = columns.filter((column) => !taken.includes(column));
  if (others.length === 0)
    throw new DataError(`it needs ${taken.length + 1} columns, and has ${columns.length}`, table.rows[0].line);
  if (wanted !== undefined) return namedColumn(table, wanted, 'column', others);
  if (others.length === 1 && !(others[0] === 0 && isIndexColumn(table, 0))) return others[0];
  const candidates = others.filter((column) => !isIndexColumn(table, column));
  const meant = withNumbers(table, candidates);
  if (meant.length === 1 || candidates.length === 1) return meant[0] ?? candidates[0];
  throw new DataError(
    meant.length > 1
      ? `it has several columns of values; set "column" to one of: ${choicesAmong(table, meant)}`
      : 'it has no column of numbers for the values; add one, or name it under "column"',
  );
}
