/** Tables of numbers in text, as spreadsheets and loggers save them. */
import { dsvFormat } from 'd3-dsv';

/** A fault in a data file, with its line if it has one. */
export class DataError extends Error {
  constructor(reason: string, line?: number) {
    super(line ? `line ${line}: ${reason}` : reason);
  }
}

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Table {
  /** The last row of words above the numbers, if there is one. */
  readonly header: Row | undefined;
  /** The row above that. */
  readonly aboveHeader: Row | undefined;
  readonly rows: readonly Row[];
  /** The number in a cell. It refuses anything else. */
  number(row: Row, column: number): number;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/;

/** NaN unless the text is a number. Fortran's 1.0D-3 and a typeset minus sign are read too. */
export function parseNumber(text: string, hasDecimalComma = false): number {
  const plain = text.trim().toLowerCase().replace('d', 'e').replaceAll('−', '-');
  const pointed = hasDecimalComma ? plain.replace(',', '.') : plain;
  return NUMBER.test(pointed) ? Number(pointed) : Number.NaN;
}

function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, true));
}

/** The delimiter is judged on the rows that begin with a digit, since titles and headers hold any punctuation. */
function findDelimiter(lines: readonly string[]): string | undefined {
  const sample = lines
    .filter((line) => /^[\s"+\-−.,]*\d/.test(line))
    .slice(-20)
    .map((line) => line.trim());
  const isIn = (delimiter: string): boolean =>
    sample.filter((line) => line.includes(delimiter)).length > sample.length / 2;
  // "0,5 1,5" has blanks between numbers with decimal commas.
  return [';', '\t', '|', ','].find(
    (delimiter) =>
      isIn(delimiter) && !(delimiter === ',' && sample.every((line) => /\d +[-\d]/.test(line) && !/:/.test(line))),
  );
}

export function readTable(text: string): Table {
  const lines = text.replace(/^\uFEFF/, '').split(/\r\n?|\n/);
  const delimiter = findDelimiter(lines);
  const format = dsvFormat(delimiter ?? ' ');
  const all = lines.flatMap((line, index): Row[] => {
    const cells = (format.parseRows(delimiter ? line : line.trim().replaceAll(/\s+/g, ' '))[0] ?? []).map((cell) =>
      cell.trim(),
    );
    while (cells.at(-1) === '') cells.pop();
    // A spreadsheet's error, like #REF! or #N/A, is no comment.
    return cells.length === 0 || /^(#(?![A-Z/]+[0!?A]!?$)|sep=)/.test(cells[0]) ? [] : [{ line: index + 1, cells }];
  });

  const first = all.findIndex(({ cells }) => isNumber(cells[0]) && cells.length > 1);
  if (first < 0)
    throw new DataError(
      "there are no rows of numbers; each row must begin with one (give dates as times in the model's unit)",
    );
  const rows = all.slice(first);
  const pointed = rows.find(({ cells }) => cells.some((cell) => isNumber(cell) && cell.includes('.')));
  // 1,234 could be either; any other number with a comma settles it.
  const commas = rows.flatMap(({ cells }) => cells.filter((cell) => isNumber(cell) && cell.includes(',')));
  const isAmbiguous = commas.every((cell) => /^[+-]?[1-9]\d{0,2},\d{3}$/.test(cell));

  return {
    header: all[first - 1],
    aboveHeader: all[first - 2],
    rows,
    number({ line, cells }, column) {
      const cell = cells[column] ?? '';
      const value = parseNumber(cell, true);
      if (!Number.isFinite(value)) {
        const fault = cell === '' ? 'is empty' : `holds "${cell.slice(0, 30)}", which is not a plain number`;
        throw new DataError(`column ${column + 1} ${fault}; mend it or delete the row`, line);
      }
      if (cell.includes(',') && (pointed || isAmbiguous)) {
        const other = pointed ? `, and line ${pointed.line} has a point` : '';
        throw new DataError(
          `the comma in "${cell}" may mark decimals or thousands${other}; write numbers with a decimal point and no grouping`,
          line,
        );
      }
      return value;
    },
  };
}

/** The column that the model names, by its heading or its number from 1; by default the only one after the first `keys`. */
export function valueColumn(table: Table, keys: number, wanted: string | number | undefined): number {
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
  // Columns of remarks are no candidates.
  const numeric = rows[0].cells
    .map((_, index) => index)
    .filter((index) => index >= keys && rows.some(({ cells }) => isNumber(cells[index] ?? '')));
  if (wanted === undefined && (numeric.length === 1 || width === keys + 1)) return numeric[0] ?? keys;
  const column = typeof wanted === 'number' ? wanted - 1 : (header?.cells.indexOf(wanted ?? '\n') ?? -1);
  if (Number.isInteger(column) && column >= keys && column < width) return column;
  if (width <= keys) throw new DataError(`it needs ${keys + 1} columns, and has ${width}`, rows[0].line);
  const choices =
    header?.cells.length === width ? header.cells.slice(keys).join(', ') : `a number from ${keys + 1} to ${width}`;
  throw new DataError(
    `${wanted === undefined ? 'it has several columns of values' : `it has no column "${wanted}"`}; set "column" to one of: ${choices}`,
  );
}
