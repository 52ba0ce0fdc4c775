/** The cells of a data file, their numbers, and the marks in those that can be read in two ways. */
import { parseClock } from '../time/clock-text.js';
import { parseCompactDate, parseDate } from '../time/date-text.js';

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Table {
  /** The last row of words above the numbers, if there is one. */
  readonly header: Row | undefined;
  /** The row above that. */
  readonly aboveHeader: Row | undefined;
  /** The names of the columns: the cells of the header, or of the row above a header of units. */
  readonly headings: readonly string[];
  /** Whether the header's words may not match the columns: it is a comment of two words, or has too many words. */
  readonly hasDoubtfulHeader: boolean;
  readonly rows: readonly Row[];
  /** The first column that holds numbers, dates or clock times. Any before it hold text. */
  readonly firstValueColumn: number;
  /** The number in a cell. It refuses anything else. */
  number(row: Row, column: number): number;
}

/** A fault in a data file, with its line if it has one. */
export class DataError extends Error {
  constructor(reason: string, line?: number) {
    super(line ? `line ${line}: ${reason}` : reason);
  }
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[+\-−]?[1-9]\d{0,2}([.,'’\s]\d{3})+([.,]\d+)?$/;
/** Numbers such as 1,234 and 1.234, whose mark could be for decimals or for thousands. */
const DOUBTFUL = /^[+\-−]?[1-9]\d{0,2}[.,]\d{3}$/;

/** NaN unless the text is a number. Fortran's 1.0D-3 and a typeset minus sign are read too. */
export function parseNumber(text: string, hasDecimalComma = false): number {
  if (NUMBER.test(text)) return Number(text);
  const plain = text.trim().replace(/d/i, 'e').replaceAll(/[−–]/g, '-');
  const pointed = hasDecimalComma ? plain.replace(',', '.') : plain;
  return NUMBER.test(pointed) ? Number(pointed) : Number.NaN;
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, true));
}

/** Whether a cell holds a number, a date or a clock time. */
export function isValue(cell = ''): boolean {
  return isNumber(cell) || (/\d/.test(cell) && Boolean(parseDate(cell) ?? parseClock(cell) ?? parseCompactDate(cell)));
}

export function faultOfCell(cell: string): string {
  if (cell === '') return 'is empty; mend it or delete the row';
  const holds = `holds "${cell.slice(0, 30)}", which is not a plain number`;
  if (GROUPED.test(cell)) return `${holds}; write numbers without a mark between the thousands`;
  if (/^\(\d[\d.,]*\)$|\d-$/.test(cell)) return `${holds}; write a minus sign in front`;
  if (/^"|"$/.test(cell)) return `${holds}; a quote in this row is not closed, or has text after it`;
  if (/^\d{1,4}[-/.]\d\d?[-/.]\d|^\d\d?:\d\d/.test(cell))
    return `${holds}; dates may stand only for the times, in all rows, and in a form such as 2024-01-31 14:30`;
  return `${holds}; mend it or delete the row`;
}

/** Decides from all of a file's numbers whether its points and commas mark decimals. */
export class DecimalMarks {
  private pointLine: number | undefined;
  private isPointSure: boolean;
  private isCommaSure = false;

  /** Where semicolons part the values, as they do beside decimal commas, a point may mark thousands. */
  constructor(hasSemicolons: boolean) {
    this.isPointSure = !hasSemicolons;
  }

  note(cell: string, line: number): void {
    if (!(this.isPointSure && this.pointLine) && cell.includes('.') && isNumber(cell)) {
      this.pointLine ??= line;
      this.isPointSure ||= !DOUBTFUL.test(cell);
    } else if (!this.isCommaSure && cell.includes(',') && isNumber(cell)) this.isCommaSure = !DOUBTFUL.test(cell);
  }

  /** Refuses a number whose mark may be for thousands. All cells must have been noted first. */
  refuseDoubtful(cell: string, line: number): void {
    const { pointLine, isPointSure, isCommaSure } = this;
    if (cell.includes(',') && (pointLine || !isCommaSure)) {
      const other = pointLine ? `, and line ${pointLine} has a point` : '';
      throw new DataError(
        `the comma in "${cell}" may mark decimals or thousands${other}; write numbers with a decimal point and no grouping`,
        line,
      );
    }
    if (!isPointSure && cell.includes('.'))
      throw new DataError(
        `between semicolons, the point in "${cell}" may mark decimals or thousands; write ${cell}0 or ${cell.replace('.', '')}`,
        line,
      );
  }
}

/** Whether a column rises by one from row to row. */
export function countsRows(rows: readonly Row[], column = 0): boolean {
  return rows.every(({ cells }, place) => Number(cells[column]) === Number(rows[0].cells[column]) + place);
}
