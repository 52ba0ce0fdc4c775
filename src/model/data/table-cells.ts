/** The cells of a data file, their numbers, and the marks in those that can be read in two ways. */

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

/** A fault in a data file, with its line if it has one. */
export class DataError extends Error {
  constructor(reason: string, line?: number) {
    super(line ? `line ${line}: ${reason}` : reason);
  }
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[+\-−]?[1-9]\d{0,2}([.,'’\s]\d{3})+([.,]\d+)?$/;
/** 1,234 and 1.234 could be decimals or thousands. */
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

export function faultOfCell(cell: string): string {
  if (cell === '') return 'is empty; mend it or delete the row';
  const holds = `holds "${cell.slice(0, 30)}", which is not a plain number`;
  if (GROUPED.test(cell)) return `${holds}; write numbers without a mark between the thousands`;
  if (/^\(\d[\d.,]*\)$|\d-$/.test(cell)) return `${holds}; write a minus sign in front`;
  if (/^\d{1,4}[-/.]\d\d?[-/.]\d|^\d\d?:\d\d/.test(cell))
    return `${holds}; give dates and hours as times in the model's unit`;
  return `${holds}; mend it or delete the row`;
}

/** What the points and commas in a file's numbers tell, taken together. */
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

  /** Once all cells are noted. */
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

/** Whether the first cell rises by one from row to row. */
export function countsRows(rows: readonly Row[]): boolean {
  return rows.every(({ cells }, place) => Number(cells[0]) === Number(rows[0].cells[0]) + place);
}
