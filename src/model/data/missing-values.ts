/** The marks for missing values: those that the model declares, and numbers that look like such marks. */
import type { DataDefinition } from '../schema/data.js';
import { DataError, parseNumber, type Row, type Table } from './table-cells.js';

/** Words that stand for no number. In a raster they mark a gap without being declared. */
export const NO_NUMBER = /^([-+]?(nan|inf(inity)?|1\.#(inf|ind|qnan)\d*)|#?n\/?a|null|none|\*)$/i;

/** Numbers above this are marks at the end of a number type's range, and programs print them with few digits. */
const HUGE = 1e30;

/** Whether a number is the mark. Programs that hold a raster in single precision print its gaps with other digits. */
export function isMark(value: number, mark: number): boolean {
  if (Math.abs(mark) > HUGE && Math.abs(value / mark - 1) < 1e-5) return true;
  return value === mark || (Math.fround(value) === Math.fround(mark) && Math.fround(mark) !== 0);
}

/** What loggers, agencies and GIS programs commonly write for a missing value. */
const USUAL_MARKS = new Set(
  [
    ...[99, 99.9, 99.99, 999, 999.25, 999.9, 999.99, 6999, 7777, 7999, 8888, 32767, 32768, 2147483648].map(
      (size) => -size,
    ),
    ...[9999, 9999.9, 9999.99, 9999.999, 99999, 99999.9, 999999, 9999999, 1e20, HUGE].flatMap((size) => [size, -size]),
    ...[999, 999.9, 999.99, 6999, 7999, 32767, 65535],
  ].map(Math.fround),
);

function looksLikeMark(value: number): boolean {
  const size = Math.abs(value);
  // The largest numbers of single and double precision, the fill value of NetCDF, and the blank of Surfer.
  if (size > HUGE && [3.4028235e38, Number.MAX_VALUE, 9.96921e36, 1.70141e38].some((mark) => isMark(size, mark)))
    return true;
  return size >= 99 && USUAL_MARKS.has(Math.fround(value));
}

/** The place of the first value that is a usual mark and stands far from all others, or -1. */
function suspectAmong(values: ArrayLike<number>): number {
  const firstPlaces = new Map<number, number>();
  let [least, most] = [Infinity, -Infinity];
  for (let place = 0; place < values.length; place++) {
    const value = values[place];
    if (looksLikeMark(value)) firstPlaces.set(value, firstPlaces.get(value) ?? place);
    else if (!Number.isNaN(value)) [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  const isApart = (mark: number): boolean => {
    const size = Math.abs(mark);
    if (size >= 1e20) return Math.max(-least, most) < 1e-6 * size;
    // -9999 is so seldom a measurement that it is suspect also within the range of the others, unless they come near it.
    if (mark <= -9999 && least < mark)
      return !Array.prototype.some.call(values, (other) => other !== mark && Math.abs(other - mark) < 0.01 * size);
    if (least > most) return mark <= -9999;
    return Math.max(least - mark, mark - most) > (mark <= -9999 ? 0.01 : 0.75) * size;
  };
  return [...firstPlaces].find(([mark]) => isApart(mark))?.[1] ?? -1;
}

export class MissingValues {
  private readonly words: readonly string[];
  private readonly numbers: readonly number[];

  constructor(private readonly declared: DataDefinition['missing']) {
    this.words = [declared ?? []].flat().map((mark) => String(mark).trim());
    this.numbers = this.words.map((word) => parseNumber(word)).filter(Number.isFinite);
  }

  hasNumber(value: number): boolean {
    return this.numbers.some((mark) => isMark(value, mark));
  }

  /** The number in a cell, or NaN if the cell holds a declared mark. */
  valueIn(table: Table, row: Row, column: number): number {
    const cell = row.cells[column] ?? '';
    if (this.words.includes(cell)) return Number.NaN;
    if (cell === '' || NO_NUMBER.test(cell))
      throw new DataError(
        `column ${column + 1} ${cell ? `holds "${cell}", which is not a plain number` : 'is empty'}; mend it, or set "missing" to "${cell}" to leave such values out`,
        row.line,
      );
    const value = table.number(row, column);
    return this.hasNumber(value) ? Number.NaN : value;
  }

  /** A warning if a value looks like a mark that is not declared. `where` words the place of a value. */
  warningsAbout(name: string, values: ArrayLike<number>, where: (place: number) => string): string[] {
    const declaresNone = Array.isArray(this.declared) && this.declared.length === 0;
    const place = declaresNone ? -1 : suspectAmong(values);
    if (place < 0) return [];
    const mark = Number(values[place].toPrecision(Math.abs(values[place]) > 1e300 ? 17 : 7));
    return [
      `The table ${name} holds ${mark} ${where(place)}, which often marks a missing value, and is used as a number. ` +
        `Set data.${name}.missing to ${mark} to leave it out, or to [] if it is meant.`,
    ];
  }
}
