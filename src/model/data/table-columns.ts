/** Finding a table's columns by their headings. */
import { upTo } from '../../expr/counting.js';
import { DataError, isNumber, type Table } from './table-cells.js';
import { SAVE_AS_UTF8, UNKNOWN_CHARACTER } from './text.js';

const UNIT = /^([[(].*[\])]|-|s|h|d|m|min)$/;
const MOST_SHOWN = 30;

/** The row that names the columns: the header, or the row above it if the header holds their units. */
export function headingsOf({ header, aboveHeader, rows }: Table): readonly string[] {
  const isWhole = aboveHeader !== undefined && aboveHeader.cells.length >= rows[0].cells.length;
  const hasUnits =
    isWhole &&
    header?.cells.some((cell) => UNIT.test(cell)) &&
    !header.cells.some((cell) => /^(t|time|x)$/i.test(cell));
  return (hasUnits ? aboveHeader : header)?.cells ?? [];
}

function refuseLostCells(table: Table, keys: number): void {
  const { header, aboveHeader, rows } = table;
  const width = rows[0].cells.length;
  // A first row with a faulty first cell must not pass for a header, and be lost.
  const isData =
    header?.cells.slice(1).some(isNumber) &&
    ((aboveHeader?.cells.length ?? 0) > 1 || !/^\p{L}[^\d]*$/u.test(header.cells[0]));
  if (header && isData) table.number(header, 0);
  const uneven = rows.find(({ cells }) => cells.length > Math.max(width, header?.cells.length ?? 0));
  if (uneven || (header && header.cells.length > keys && header.cells.length < width)) {
    throw new DataError(
      'this row has more columns than the one above it; check for decimal commas or stray delimiters',
      (uneven ?? rows[0]).line,
    );
  }
}

/** Columns of remarks are no candidates for the values. */
function withNumbers({ rows }: Table, columns: readonly number[]): number[] {
  const found = new Set<number>();
  for (const { cells } of rows)
    for (const [index, cell] of cells.entries()) if (!found.has(index) && isNumber(cell)) found.add(index);
  return columns.filter((index) => found.has(index));
}

function reasonAgainst(wanted: string | number | undefined, meant: readonly number[], choices: string): string {
  const choose = `set "column" to one of: ${choices}`;
  if (wanted === undefined)
    return meant.length > 1
      ? `it has several columns of values; ${choose}`
      : 'it has no column of numbers for the values; add one';
  if (meant.length === 0)
    return `it has no column "${wanted}"; ${choices.includes(UNKNOWN_CHARACTER) ? SAVE_AS_UTF8 : choose}`;
  return `"${wanted}" may mean column ${meant[0] + 1} or ${meant[1] + 1}; give each a heading of its own, and put one that is a number in quotes`;
}

/**
 * The column that the model names, by its heading or its number from 1; by default the only one with numbers beside the
 * `keys`, which are given by their places or as the count of the first columns.
 */
export function valueColumn(
  table: Table,
  keys: number | readonly number[],
  wanted: string | number | undefined,
): number {
  const { header, rows } = table;
  const taken = typeof keys === 'number' ? upTo(keys) : keys;
  refuseLostCells(table, taken.length);
  const headings = headingsOf(table);
  // The first row may end in empty cells, whose columns must still be seen.
  const width = Math.max(rows[0].cells.length, header?.cells.length ?? 0);
  const others = upTo(width).filter((index) => !taken.includes(index));
  if (others.length === 0) throw new DataError(`it needs ${taken.length + 1} columns, and has ${width}`, rows[0].line);
  const isNamed = (index: number): boolean =>
    index + 1 === wanted || [headings[index], header?.cells[index]].includes(String(wanted).trim());
  const meant = wanted !== undefined ? others.filter(isNamed) : others.length > 1 ? withNumbers(table, others) : others;
  if (meant.length === 1) return meant[0];
  const choices = others.slice(0, MOST_SHOWN).map((index) => headings[index] || index + 1);
  throw new DataError(reasonAgainst(wanted, meant, choices.join(', ')));
}
