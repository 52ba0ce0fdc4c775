/** A table of cases as a spreadsheet saves it: a heading for each key, and a row for each case. */
import { binaryFormatOf } from '../../model/data/binary/formats.js';
import { isSummaryRow, linesOf, recordsOf } from '../../model/data/csv-records.js';
import { countsRows, DataError, parseNumber, type Row } from '../../model/data/table-cells.js';
import { SourceError } from '../../model/schema/source.js';
import { tableText } from '../binary-files.js';
import { readBytes } from '../files.js';
import type { CaseColumn, CaseList } from './case-list.js';
import type { Keys } from './keys.js';
import { SweepError } from './sweep-error.js';
import { plainValue } from './value-lists.js';

const MOST_BYTES = 20e6;
/** The headings are looked for in this many rows. */
const MOST_TITLE_ROWS = 30;
/** The comma comes late, so that in a table of one column it is a decimal comma. */
const DELIMITERS = [';', '\t', ',', '|', ' '];
const LABEL = /^(case|id|name|label|scenario)$/i;
export const REMARK = /^(note|comment|remark)s?$/i;
const TOTAL = /tota|sum|somme|gesamt|count/i;
const AVERAGE = /^(av|mittel|moy|gem)/i;
/** A spreadsheet saves a mean with the digits that it shows. */
const SHOWN_ROUNDING = 0.01;
const SPREADSHEET_ERROR = /^(#[\p{Lu}/]+[0!?A]!?|Err:\d+|#{3,})$/u;
/** A spreadsheet makes such dates of values like 1/2. A date that is meant is written as in a model, as 2024-01-31. */
const DATE = /^\d\d?(([./])\d\d?\2(\d\d|\d{4})|-\p{L}{3}(-\d+)?)$/u;

function columnFor(heading: string, keys: Keys): CaseColumn | undefined {
  const withoutUnit = heading.replace(/\s+(\(.*\)|\[.*\])$/s, '');
  const path = keys.pathOf(withoutUnit);
  if (path !== undefined) return { name: withoutUnit, path };
  return LABEL.test(heading) || REMARK.test(heading) ? { name: heading } : undefined;
}

/** The rows from the headings on. Values may hold any punctuation, so the delimiter is the one that gives most keys. */
function findTable(text: string, keys: Keys): Row[] {
  const lines = linesOf(text);
  let best = { merit: -Infinity, rows: [] as Row[] };
  for (const delimiter of DELIMITERS) {
    const rows = recordsOf(lines, delimiter);
    for (const [index, { cells }] of rows.slice(0, MOST_TITLE_ROWS).entries()) {
      const known = cells.filter((cell) => columnFor(cell, keys) && !/[;\t,|]/.test(cell.split(' ')[0])).length;
      const merit = known - (cells.filter(Boolean).length - known) / cells.length;
      if (known > 0 && merit > best.merit) best = { merit, rows: rows.slice(index) };
    }
  }
  if (best.rows.length > 0) return best.rows;
  const [first] = recordsOf(linesOf(text.replaceAll(/[;\t|]/g, ',')), ',');
  if (!first) throw new DataError('it is empty; give a row of keys, and a row of values for each case');
  throw new DataError(`no row names the keys: ${keys.complaintAbout(first.cells.find(Boolean) ?? '')}`, first.line);
}

/**
 * The rows without the totals and the like below them. A case may be labelled "min" or "mean" too, so in a column of
 * labels only a total, or an average that is that of the rows above, marks a row that is no case.
 */
function withoutSummaries(header: Row, rows: readonly Row[], keys: Keys): readonly Row[] {
  const cases = rows.slice(0, rows.findLastIndex((row) => !isSummaryRow(row)) + 1);
  const numbersIn = (column: number): number[] => cases.map(({ cells }) => parseNumber(cells[column] ?? '', true));
  const isMean = (cell: string, column: number): boolean => {
    const mean = numbersIn(column).reduce((sum, value) => sum + value / cases.length, 0);
    return Math.abs(parseNumber(cell, true) - mean) <= SHOWN_ROUNDING * Math.abs(mean);
  };
  const isSummary = ({ cells }: Row): boolean => {
    const place = cells.findIndex(Boolean);
    const [label, heading = ''] = [cells[place], header.cells[place]];
    // Under a key, the word may be the name of a parameter, or one of the words that the key takes.
    if (columnFor(heading, keys)?.path) return !keys.pathOf(label) && numbersIn(place).some(Number.isFinite);
    if (heading === '' || TOTAL.test(label)) return true;
    return AVERAGE.test(label) && cells.every((cell, column) => column <= place || cell === '' || isMean(cell, column));
  };
  return cases.length === 0 ? rows : [...cases, ...rows.slice(cases.length).filter((row) => !isSummary(row))];
}

function requirePlainValues(cells: readonly { readonly line: number; readonly text: string }[]): void {
  const spoilt = cells.find(({ text }) => text.startsWith('#') || SPREADSHEET_ERROR.test(text) || DATE.test(text));
  if (spoilt)
    throw new DataError(`"${spoilt.text}" is a spreadsheet's error or date; mend it or delete the row`, spoilt.line);
  const unclosed = cells.find(({ text }) => text.split('"').length % 2 === 0);
  if (unclosed) throw new DataError(`a quote in ${unclosed.text} is not closed; close it or remove it`, unclosed.line);
  const numbers = cells.filter(({ text }) => !Number.isNaN(parseNumber(text, true)));
  const commas = numbers.filter(({ text }) => text.includes(','));
  const pointed = numbers.find(({ text }) => text.includes('.'));
  // 1,234 could be either; any other number with a comma settles it.
  if (commas.length > 0 && (pointed || commas.every(({ text }) => /^\D?[1-9]\d{0,2},\d{3}$/.test(text)))) {
    const other = pointed ? `, and line ${pointed.line} has a point` : '';
    throw new DataError(
      `the comma in "${commas[0].text}" may mark decimals or thousands${other}; write numbers with a decimal point and no grouping`,
      commas[0].line,
    );
  }
}

/** Whether the first column counts the rows, as pandas and R write it. */
function isIndexed(rows: readonly Row[]): boolean {
  return countsRows(rows) && rows.every(({ cells: [cell] }) => /^\d+$/.test(cell));
}

/** Throws a `DataError`. */
export function caseTable(text: string, keys: Keys): CaseList {
  const [header, ...below] = findTable(text, keys);
  const rows = withoutSummaries(header, below, keys);
  if (rows.length === 0) throw new DataError('there are no cases below the headings; add a row for each', header.line);
  const first = isIndexed(rows) ? 1 : 0;
  for (const { line, cells } of rows) {
    const stray = cells.findIndex((cell, index) => index >= first && cell && !header.cells[index]);
    if (stray >= 0)
      throw new DataError(
        `column ${stray + 1} has a value and no heading; give it one, or put quotes around a value that holds the delimiter`,
        line,
      );
  }
  const used = header.cells.flatMap((heading, index) => {
    if (heading === '') return [];
    const column = columnFor(heading, keys);
    if (column) return [{ column, index }];
    throw new DataError(`${keys.complaintAbout(heading)} (head a column of remarks "note")`, header.line);
  });
  const setting = used.filter(({ column }) => column.path);
  if (setting.length === 0) throw new DataError('no column sets anything; head one with a parameter', header.line);
  requirePlainValues(
    rows.flatMap(({ line, cells }) => setting.map(({ index }) => ({ line, text: cells[index] ?? '' }))),
  );
  return {
    columns: used.map(({ column }) => column),
    rows: rows.map(({ cells }) =>
      used.map(({ column, index }) => (column.path ? plainValue(cells[index] ?? '', true) : (cells[index] ?? ''))),
    ),
  };
}

export function readCaseTable(path: string, keys: Keys): CaseList {
  try {
    const bytes = readBytes(path, MOST_BYTES);
    const format = binaryFormatOf(bytes);
    if (format && format !== 'workbook') throw new DataError('this is a raster; give the cases as CSV or .xlsx');
    // The command has no option for the sheet, so the cases are on the first.
    return caseTable(tableText(bytes, format && { sheet: 1 }), keys);
  } catch (error) {
    throw error instanceof DataError || error instanceof SourceError
      ? new SweepError(`${path}: ${error.message}`)
      : error;
  }
}
