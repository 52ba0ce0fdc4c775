/** ESRI's ASCII grids. */
import { linesOf } from './csv-records.js';
import type { Grid } from './grid.js';
import { isMark, NO_NUMBER } from './missing-values.js';
import { DataError, DecimalMarks, parseNumber } from './table-cells.js';

const centres = (low: number, width: number, count: number): number[] =>
  Array.from({ length: count }, (_, n) => low + (n + 0.5) * width);

const MOST_VALUES = 50_000_000;
/** The mark of a gap if the header gives none, as the format defines. */
const NO_DATA = -9999;
const KEY = /^\s*(ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value)\s/i;

export function isEsri(text: string): boolean {
  return /^\s*ncols\s/im.test(text.slice(0, 1000));
}

export function readEsri(text: string): Grid {
  const lines = linesOf(text);
  const top = lines.findIndex((line) => KEY.test(line));
  const marks = new DecimalMarks(false);
  let firstComma: [word: string, line: number] | undefined;
  const numberIn = (word: string, line: number): number => {
    const value = parseNumber(word, true);
    if (Number.isNaN(value) && !NO_NUMBER.test(word))
      throw new DataError(`"${word.slice(0, 30)}" is not a number; mend it`, line);
    return value;
  };

  const header = new Map<string, number>();
  let next = top;
  for (; next < lines.length && /^\s*(?!(nan?|null|none|inf(inity)?)\b)([a-z_]|$)/i.test(lines[next]); next++) {
    const [key, word = ''] = lines[next].trim().split(/\s+/, 2);
    if (key) header.set(key.toLowerCase(), numberIn(word, next + 1));
  }
  const required = (...keys: string[]): number => {
    const value = keys.map((key) => header.get(key)).find(Number.isFinite);
    if (value === undefined) throw new DataError(`the header has no ${keys[0]}; add that line`);
    return value;
  };
  const [columns, rows] = [required('ncols'), required('nrows')];
  if (![columns, rows].every((count) => Number.isInteger(count) && count > 0) || columns * rows > MOST_VALUES)
    throw new DataError(
      `ncols and nrows must be whole numbers, with a product from 1 to ${MOST_VALUES}; coarsen or crop the raster`,
    );

  // The largest double overflows when it is printed with 15 digits.
  const gap = Math.min(Math.max(header.get('nodata_value') ?? NO_DATA, -Number.MAX_VALUE), Number.MAX_VALUE);
  const values = new Float64Array(columns * rows);
  let count = 0;
  for (; next < lines.length; next++) {
    for (const [word] of lines[next].matchAll(/\S+/g)) {
      if (word.startsWith('```')) continue;
      const value = numberIn(word, next + 1);
      marks.note(word, next + 1);
      if (word.includes(',')) firstComma ??= [word, next + 1];
      // The first row of the file is the top one.
      const place = (rows - 1 - Math.floor(count / columns)) * columns + (count % columns);
      if (count++ < values.length) values[place] = !Number.isFinite(value) || isMark(value, gap) ? Number.NaN : value;
    }
  }
  if (count !== values.length)
    throw new DataError(
      `the header promises ${columns} x ${rows} values, and there are ${count}; check that the file is whole`,
    );
  if (firstComma) marks.refuseDoubtful(...firstComma);
  const axes = ['x', 'y'].map((axis, index) => {
    const width = required('cellsize', `d${axis}`);
    if (width <= 0) throw new DataError('cellsize must be greater than zero');
    const low = required(`${axis}llcorner`, `${axis}llcenter`) - (header.has(`${axis}llcorner`) ? 0 : width / 2);
    return centres(low, width, index ? rows : columns);
  });
  return { axes, values };
}
