/** Tables of numbers in text, as spreadsheets and loggers save them. */
import { dsvFormat } from 'd3-dsv';
import { DataError, DecimalMarks, faultOfCell, isNumber, parseNumber, type Row, type Table } from './table-cells.js';
import { faultOfBinary, plainText } from './text.js';

export { DataError, parseNumber, type Row, type Table } from './table-cells.js';
export { valueColumn } from './table-columns.js';

const MOST_LINES = 5_000_000;
const MOST_CELLS = 20_000_000;
const MOST_COLUMNS = 20_000;

/** A spreadsheet's error, like #REF! or #N/A, is no comment. Rules and fences come with a table from Markdown. */
const IGNORED = /^("?#(?![A-Z/]+[0!?A]!?\W*([,;\t]|$))|"?sep=|```|[|:+ ]*[-=]{3}[-=|:+ ]*$)/;
/** A fixed space before three digits groups them. */
const BLANKS = /(?:[ \t\f\v]|\s(?!\d{3}(?!\d)))+/g;

export function linesOf(text: string): string[] {
  const binary = faultOfBinary(text);
  if (binary) throw new DataError(binary);
  const lines = plainText(text).split('\n', MOST_LINES + 1);
  if (lines.length > MOST_LINES) throw new DataError(`it has more than ${MOST_LINES} lines; thin it out`);
  return lines;
}

/** The delimiter is judged on the rows that begin with a digit, since titles and headers hold any punctuation. */
function findDelimiter(lines: readonly string[]): string | undefined {
  const sample = lines
    .filter((line) => /^[\s"+\-−–.,;|]*\d/.test(line))
    .slice(-20)
    .map((line) => line.trim());
  const isIn = (delimiter: string): boolean =>
    sample.filter((line) => line.includes(delimiter)).length > sample.length / 2;
  // "0,5 1,5" has blanks between numbers with decimal commas.
  return [';', '\t', '|', ','].find(
    (delimiter) =>
      isIn(delimiter) && !(delimiter === ',' && sample.every((line) => /\d +[-−–\d]/.test(line) && !/:/.test(line))),
  );
}

function rowsOf(lines: readonly string[], delimiter: string | undefined): Row[] {
  const format = dsvFormat(delimiter ?? ' ');
  const rows: Row[] = [];
  let room = MOST_CELLS;
  for (const [index, given] of lines.entries()) {
    if (IGNORED.test(given.trimStart())) continue;
    const line = delimiter ? given : given.trim().replaceAll(BLANKS, ' ');
    const parts = line.split(delimiter ?? ' ', MOST_COLUMNS + 1);
    if (parts.length > MOST_COLUMNS)
      throw new DataError(`a row may have ${MOST_COLUMNS} cells; give each time or place a row of its own`, index + 1);
    room -= parts.length;
    if (room < 0) throw new DataError(`it has more than ${MOST_CELLS} cells; thin it out, or leave out columns`);
    const cells = (line.includes('"') ? format.parseRows(line)[0] : parts).map((cell) => cell.trim());
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 0) rows.push({ line: index + 1, cells });
  }
  return rows;
}

/** A table that begins in a spreadsheet's second column, or after a bar, has an empty margin below its title. */
function withoutMargin(rows: readonly Row[]): readonly Row[] {
  const margin = rows.reduce(
    (least, { cells }) => (cells.length > 1 ? Math.min(least, cells.findIndex(Boolean)) : least),
    Infinity,
  );
  if (margin === 0 || margin === Infinity) return rows;
  return rows.map(({ line, cells }) => ({ line, cells: cells.length > margin ? cells.slice(margin) : cells }));
}

export function readTable(text: string): Table {
  const lines = linesOf(text);
  const delimiter = findDelimiter(lines);
  const all = withoutMargin(rowsOf(lines, delimiter));
  const first = all.findIndex(({ cells }) => isNumber(cells[0]) && cells.length > 1);
  if (first < 0) {
    throw new DataError(
      all.some(({ cells }) => isNumber(cells[0]))
        ? 'it has only one column of numbers; each row needs a time or a place, and then a value'
        : "there are no rows of numbers; each row must begin with one (give dates as times in the model's unit)",
    );
  }
  const rows = all.slice(first);
  const marks = new DecimalMarks(delimiter === ';');
  for (const { line, cells } of all.slice(Math.max(0, first - 1))) for (const cell of cells) marks.note(cell, line);

  return {
    header: all[first - 1],
    aboveHeader: all[first - 2],
    rows,
    number({ line, cells }, column) {
      const cell = cells[column] ?? '';
      const value = parseNumber(cell, true);
      if (!Number.isFinite(value)) throw new DataError(`column ${column + 1} ${faultOfCell(cell)}`, line);
      marks.refuseDoubtful(cell, line);
      return value;
    },
  };
}
