/** The records of a CSV text (RFC 4180), each with the line on which it begins. */
import { dsvFormat } from 'd3-dsv';
import { DataError, type Row } from './table-cells.js';
import { faultOfBinary, plainText } from './text.js';

const MOST_LINES = 5_000_000;
const MOST_CELLS = 20_000_000;
const MOST_COLUMNS = 20_000;
/** A quote that is not closed within this many lines is taken for a stray one. */
const MOST_LINES_IN_CELL = 1000;

/** The delimiter of values that are parted by any run of spaces and tabs. */
export const BLANK = ' ';

/** A spreadsheet's error, like #REF! or #N/A, is no comment. */
const COMMENT = /^"?#(?![A-Z/]+[0!?A]!?\W*([,;\t]|$)|##+([,;\t]|$))/;
/** Excel's line that names the delimiter, and the fences and rules of a table in Markdown. */
const DECORATION = /^("?sep=|```|~~~|[|:+ ]*(---|===|:--|--:|:-:)[-=|:+ ]*$)/;
/** A fixed space before three digits groups them. */
const BLANKS = /(?:[ \t\f\v]|\s(?!\d{3}(?!\d)))+/g;

export function linesOf(text: string): string[] {
  const binary = faultOfBinary(text);
  if (binary) throw new DataError(binary);
  const lines = plainText(text).split('\n', MOST_LINES + 1);
  if (lines.length > MOST_LINES) throw new DataError(`it has more than ${MOST_LINES} lines; thin it out`);
  return lines;
}

export function isComment(line: string): boolean {
  return COMMENT.test(line.trimStart());
}

function isSkipped(line: string): boolean {
  return isComment(line) || DECORATION.test(line.trimStart().slice(0, 1000));
}

/** The line as d3-dsv needs it: it knows no runs of blanks, and no blanks between a delimiter and a quote. */
function regular(line: string, delimiter: string): string {
  if (delimiter === BLANK) return line.trim().replaceAll(BLANKS, BLANK);
  if (!line.includes(' "') && !line.includes('" ')) return line;
  const trimmed = (part: string): string => (/^ *"/.test(part) || part.trimEnd().endsWith('"') ? part.trim() : part);
  return line.split(delimiter).map(trimmed).join(delimiter);
}

/** Whether a line ends inside a quoted cell or outside of any, or has text after a closing quote. */
function quotingAtEnd(line: string, delimiter: string, beginsInside: boolean): 'inside' | 'outside' | 'broken' {
  let isInside = beginsInside;
  for (let at = line.indexOf('"'); at >= 0; at = line.indexOf('"', at + 1)) {
    if (!isInside) isInside = at === 0 || line[at - 1] === delimiter;
    else if (line[at + 1] === '"') at++;
    else if (at + 1 === line.length || line[at + 1] === delimiter) isInside = false;
    else return 'broken';
  }
  return isInside ? 'inside' : 'outside';
}

/** The lines of the record that begins at a line; undefined if its quotes do not follow the standard. */
function linesOfRecord(lines: readonly string[], first: number, delimiter: string): string[] | undefined {
  const record = [regular(lines[first], delimiter)];
  let quoting = quotingAtEnd(record[0], delimiter, false);
  // A quote alone in the last cell is a ditto mark if numbers follow. Two of those would swallow the row between them.
  if (quoting === 'inside' && record[0].endsWith(`${delimiter}"`) && /^\W*\d/.test(lines[first + 1] ?? ''))
    return undefined;
  while (quoting === 'inside' && first + record.length < lines.length && record.length < MOST_LINES_IN_CELL) {
    const next = regular(lines[first + record.length], delimiter);
    record.push(next);
    quoting = quotingAtEnd(next, delimiter, true);
  }
  return quoting === 'outside' ? record : undefined;
}

/**
 * The rows that hold anything, without comments. Cells are trimmed, and empty ones at the end are dropped. Stray quotes
 * stay in their cells as text, so that they never swallow other rows, and a refusal shows them.
 */
export function recordsOf(lines: readonly string[], delimiter: string): Row[] {
  const format = dsvFormat(delimiter);
  const rows: Row[] = [];
  let room = MOST_CELLS;
  for (let index = 0; index < lines.length; index++) {
    if (isSkipped(lines[index])) continue;
    const line = index + 1;
    const record = lines[index].includes('"') ? linesOfRecord(lines, index, delimiter) : undefined;
    const text = record?.join('\n') ?? regular(lines[index], delimiter);
    index += (record?.length ?? 1) - 1;
    const parts = text.split(delimiter, MOST_COLUMNS + 1);
    if (parts.length > MOST_COLUMNS)
      throw new DataError(`a row may have ${MOST_COLUMNS} cells; give each time or place a row of its own`, line);
    room -= parts.length;
    if (room < 0) throw new DataError(`it has more than ${MOST_CELLS} cells; thin it out, or leave out columns`);
    const cells = (record ? format.parseRows(text)[0] : parts).map((cell) => cell.trim());
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 0) rows.push({ line, cells });
  }
  return rows;
}

/** A table that begins in a spreadsheet's second column, or after a bar, has empty columns at its left. They are dropped. */
export function withoutMargin(rows: readonly Row[]): readonly Row[] {
  const margin = rows.reduce(
    (least, { cells }) => (cells.length > 1 ? Math.min(least, cells.findIndex(Boolean)) : least),
    Infinity,
  );
  if (margin === 0 || margin === Infinity) return rows;
  return rows.map(({ line, cells }) => ({ line, cells: cells.length > margin ? cells.slice(margin) : cells }));
}

const SUMMARY =
  /^(grand |sub)?(totals?|totaal|totale|sum|summe|somme|suma|gesamt|mean|average|avg|mittel(wert)?|moyenne|gemiddelde?|median|min(imum)?|max(imum)?|count|std)\W*$/i;

/** Whether a row is a spreadsheet's total, mean or the like, by its first cell that holds anything. */
export function isSummaryRow({ cells }: Row): boolean {
  return SUMMARY.test(cells.find(Boolean) ?? '');
}
