/** A table of cases as a spreadsheet saves it: a heading for each key, and a row for each case. */
import { dsvFormat } from 'd3-dsv';
import { countsRows, type Row } from '../../model/data/table-cells.js';
import { DataError, parseNumber } from '../../model/data/table-text.js';
import { SourceError } from '../../model/schema/source.js';
import { readText } from '../files.js';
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
const SPREADSHEET_ERROR = /^(#[\p{Lu}/]+[0!?A]!?|Err:\d+|#{3,})$/u;
const DATE = /^(\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\2(\d\d|\d{4})$)/;

function rowsIn(text: string, delimiter: string): Row[] {
  const regular = delimiter === ' ' ? text.replaceAll(/[ \t]+/g, ' ').replaceAll(/^ /gm, '') : text;
  return dsvFormat(delimiter)
    .parseRows(regular)
    .map((cells, index) => ({ line: index + 1, cells: cells.map((cell) => cell.trim()) }))
    .filter(({ cells }) => cells.some(Boolean) && (!/^(#|sep=)/.test(cells[0]) || SPREADSHEET_ERROR.test(cells[0])));
}

function columnFor(heading: string, keys: Keys): CaseColumn | undefined {
  const withoutUnit = heading.replace(/\s+(\(.*\)|\[.*\])$/s, '');
  const path = keys.pathOf(withoutUnit);
  if (path !== undefined) return { name: withoutUnit, path };
  return LABEL.test(heading) || REMARK.test(heading) ? { name: heading } : undefined;
}

/** d3 takes any character after a closing quote for the delimiter, so quoted headings come apart under all of them. */
function isPartedOtherwise(text: string, heading: string, delimiter: string): boolean {
  const isFollowedBy = (sign: string): boolean => text.includes(`"${heading}"${sign}`);
  return heading !== '' && !isFollowedBy(delimiter) && DELIMITERS.some(isFollowedBy);
}

/** The rows from the headings on. Values may hold any punctuation, so the delimiter is the one that gives most keys. */
function findTable(text: string, keys: Keys): Row[] {
  let best = { merit: -Infinity, rows: [] as Row[] };
  for (const delimiter of DELIMITERS) {
    const rows = rowsIn(text, delimiter);
    for (const [index, { cells }] of rows.slice(0, MOST_TITLE_ROWS).entries()) {
      const known = cells.filter((cell) => columnFor(cell, keys) && !/[;\t,|]/.test(cell.split(' ')[0])).length;
      const merit = known - (cells.filter(Boolean).length - known) / cells.length;
      if (
        known > 0 &&
        merit > best.merit &&
        !cells.slice(0, -1).some((cell) => isPartedOtherwise(text, cell, delimiter))
      )
        best = { merit, rows: rows.slice(index) };
    }
  }
  if (best.rows.length > 0) return best.rows;
  const [first] = rowsIn(text.replaceAll(/[;\t|]/g, ','), ',');
  if (!first) throw new DataError('it is empty; give a row of keys, and a row of values for each case');
  throw new DataError(`no row names the keys: ${keys.complaintAbout(first.cells.find(Boolean) ?? '')}`, first.line);
}

function requirePlainValues(cells: readonly { readonly line: number; readonly text: string }[]): void {
  const spoilt = cells.find(({ text }) => text.startsWith('#') || SPREADSHEET_ERROR.test(text) || DATE.test(text));
  if (spoilt)
    throw new DataError(`"${spoilt.text}" is a spreadsheet's error or date; mend it or delete the row`, spoilt.line);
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
  const [header, ...rows] = findTable(text.replace(/^\uFEFF/, ''), keys);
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
    const text = readText(path, MOST_BYTES);
    if (/\.(xlsx?|ods)$/i.test(path)) throw new DataError('this is a workbook; save its sheet as CSV');
    return caseTable(text, keys);
  } catch (error) {
    throw error instanceof DataError || error instanceof SourceError
      ? new SweepError(`${path}: ${error.message}`)
      : error;
  }
}
