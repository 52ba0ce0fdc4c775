/** Finding the rows of values in a data file, between its preamble and its footer, and the rows that head them. */
import { upTo } from '../../expr/counting.js';
import { parseClock } from '../time/clock-text.js';
import { parseDate } from '../time/date-text.js';
import { BLANK, isComment, isSummaryRow, recordsOf } from './csv-records.js';
import { isTimeHeading } from './headings.js';
import { countsRows, DataError, isValue, parseNumber, type Row, type Table } from './table-cells.js';

export type Layout = Pick<Table, 'header' | 'aboveHeader' | 'rows' | 'firstValueColumn'>;

const SAMPLE_ROWS = 50;
const UNIT = /^([[(].*[\])]|-|s|h|d|m|min|°C|(m\^?[23²³]?|mm|kg|mg|[lL]|ft)\/\w+|[dmy]{2,4}([-/.][dmy]{2,4}){2}.*)$/;
/** The row under the headings of a USGS RDB file, with each column's width and type. */
const RDB_FORMAT = /^\d*[sdn]$/;

/** The columns that hold a number, a date or a clock time in at least half of the table's last rows. */
function valueColumnsOf(all: readonly Row[]): number[] {
  const lastWith = (count: number): Row[] => {
    const sample: Row[] = [];
    for (let index = all.length - 1; index >= 0 && sample.length < SAMPLE_ROWS; index--)
      if (all[index].cells.length > 1 && all[index].cells.filter(isValue).length >= count) sample.push(all[index]);
    return sample;
  };
  const full = lastWith(2);
  const sample = full.length > 0 ? full : lastWith(1);
  const width = Math.max(0, ...sample.map(({ cells }) => cells.length));
  return upTo(width).filter(
    (column) => 2 * sample.filter(({ cells }) => isValue(cells[column])).length >= sample.length,
  );
}

/** The first row that has values where the last rows do, or a row just above it that has lost all but its first. */
function firstRowOf(all: readonly Row[], columns: readonly number[]): number {
  const [key] = columns;
  const matches = ({ cells }: Row): number => columns.filter((column) => isValue(cells[column])).length;
  const hasKey = (row: Row | undefined): boolean => isValue(row?.cells[key]);
  const full = all.findIndex(
    (row) => hasKey(row) && row.cells.length > 1 && matches(row) >= Math.min(2, columns.length),
  );
  let first = full;
  while (hasKey(all[first - 1])) first--;
  // Without headings above it, a lone number is a title, or a count of the rows.
  const isHeaded = all[first - 1]?.cells.length > 1;
  while (first < full && !isHeaded && all[first].cells.length === 1) first++;
  return first;
}

/** NumPy writes its heading as a comment, and some loggers head their column of row numbers "#". */
function commentedHeader(lines: readonly string[], first: Row, delimiter: string): Row | undefined {
  const line = lines.slice(0, first.line - 1).findLastIndex((text) => text.trim() !== '') + 1;
  const text = lines[line - 1] ?? '';
  if (!isComment(text)) return undefined;
  const [{ cells = [] } = {}] = recordsOf([text.replace(/#+ */, '')], delimiter);
  const width = first.cells.length;
  const fits = cells[0] === '' ? cells.length >= width : cells.length === width;
  // A comment of two words is no heading of two columns, unless one of the words is a time.
  const isLikely = width > 2 || cells.some(isTimeHeading);
  return fits && isLikely && !cells.some(isValue) ? { line, cells } : undefined;
}

/** R's write.table and the printed form of a data frame have no heading above their row numbers. */
function lacksIndexHeading(header: Row, rows: readonly Row[], lines: readonly string[], delimiter: string): boolean {
  if (!rows.every(({ cells }) => cells.length === header.cells.length + 1) || header.cells.length < 2) return false;
  if (rows.every(({ line }) => /^\s*"\d+"[,;\s][^"]*\d/.test(lines[line - 1]))) return true;
  // Between commas, the further cell may be the decimals of a number.
  const second = rows.map(({ cells }) => parseNumber(cells[1], true));
  return (
    delimiter !== ',' &&
    countsRows(rows) &&
    rows.every(({ cells }, row) => isValue(cells[1]) && !(second[row] < second[row - 1]))
  );
}

/** Between blanks, "time (d)" and "2024-01-31 12:00 PM" come apart. This joins such a cell to the one before it. */
function joined(row: Row, belongsToLast: (cell: string, last: string) => boolean): Row {
  const cells: string[] = [];
  for (const cell of row.cells) {
    if (cells.length > 0 && belongsToLast(cell, cells[cells.length - 1])) cells[cells.length - 1] += ` ${cell}`;
    else cells.push(cell);
  }
  return { line: row.line, cells };
}

function rejoinedAtBlanks(header: Row | undefined, given: readonly Row[]): Pick<Layout, 'header' | 'rows'> {
  const headings = header && joined(header, (cell, last) => /^[[(]/.test(cell) && !/^[[(]|[\])]$/.test(last));
  if (!given[0].cells.some(parseClock)) return { header: headings, rows: given };
  const rows = given.map((row) => joined(row, (cell) => /^[ap]m$/i.test(cell)));
  const hasOneHeading = headings?.cells.length === rows[0].cells.length - 1;
  const isClockOfDate = (cell: string, last: string): boolean => Boolean(parseClock(cell) && parseDate(last));
  return { header: headings, rows: hasOneHeading ? rows.map((row) => joined(row, isClockOfDate)) : rows };
}

/** The row that names the columns: the header, or the row above it if the header holds their units. */
export function headingsOf({ header, aboveHeader, rows }: Layout): readonly string[] {
  const isWhole = aboveHeader !== undefined && aboveHeader.cells.length >= rows[0].cells.length;
  const hasUnits =
    isWhole &&
    header?.cells.some((cell) => UNIT.test(cell)) &&
    !header.cells.some((cell) => /^(t|time|date|x)$/i.test(cell));
  return (hasUnits ? aboveHeader : header)?.cells ?? [];
}

export function layoutOf(all: readonly Row[], lines: readonly string[], delimiter: string): Layout {
  const columns = valueColumnsOf(all);
  const first = columns.length > 0 ? firstRowOf(all, columns) : -1;
  if (first < 0) {
    throw new DataError(
      all.some(({ cells }) => isValue(cells[0]))
        ? 'it has only one column of numbers or dates; each row needs a time or a place, and then a value'
        : 'there are no rows of numbers; each row needs a time or a place, and a value',
    );
  }
  // Notes and totals below the table are dropped. A row with digits in its time, or in several cells, stays to be refused.
  const isFooter = (row: Row): boolean =>
    !row.cells.some(isValue)
      ? !/^[^\w(]*\d/.test(row.cells[columns[0]] ?? '') && row.cells.filter((cell) => /\d/.test(cell)).length < 2
      : isSummaryRow(row) && !isValue(row.cells[columns[0]]);
  const body = all.slice(first, all.findLastIndex((row) => !isFooter(row)) + 1);

  const above = all
    .slice(0, first)
    .filter(({ cells }) => !(cells.length > 2 && cells.every((cell) => RDB_FORMAT.test(cell))));
  // Campbell Scientific's TOA5 files have rows of units and of statistics under their headings.
  if (above[0]?.cells[0] === 'TOA5') above.splice(2);
  const isHeaded = (above.at(-1)?.cells.length ?? 0) > 1;
  const commented = isHeaded ? undefined : commentedHeader(lines, body[0], delimiter);
  const given = commented ?? above.at(-1);
  const { header, rows } = delimiter === BLANK ? rejoinedAtBlanks(given, body) : { header: given, rows: body };
  const isShifted = header !== undefined && lacksIndexHeading(header, rows, lines, delimiter);
  return {
    header: isShifted ? { line: header.line, cells: ['', ...header.cells] } : header,
    aboveHeader: commented ? undefined : above.at(-2),
    rows,
    firstValueColumn: columns[0],
  };
}
