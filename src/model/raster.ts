/** A table of two variables, from an ESRI ASCII grid or from CSV. */
import type { External } from '../expr/graph.js';
import { formatNumber } from './errors.js';
import { rank } from './series.js';
import { DataError, parseNumber, readTable, type Table, valueColumn } from './table-text.js';

/** Values at the crossings of ascending xs and ys, with x running fastest. NaN marks a gap. */
interface Grid {
  readonly xs: readonly number[];
  readonly ys: readonly number[];
  readonly values: readonly number[];
}

const centres = (low: number, width: number, count: number): number[] =>
  Array.from({ length: count }, (_, n) => low + (n + 0.5) * width);

function readEsri(text: string): Grid {
  const header = new Map<string, number>();
  const numbers: number[] = [];
  text.split(/\r\n?|\n/).forEach((line, index) => {
    const words = line.trim().split(/\s+/).filter(Boolean);
    const numberIn = (word = ''): number => {
      const value = parseNumber(word, true);
      if (Number.isNaN(value) && !/^nan$/i.test(word))
        throw new DataError(`"${word.slice(0, 30)}" is not a number; mend it`, index + 1);
      return value;
    };
    if (numbers.length === 0 && /^(?!nan$)[a-z_]+$/i.test(words[0] ?? ''))
      header.set(words[0].toLowerCase(), numberIn(words[1]));
    else for (const word of words) numbers.push(numberIn(word));
  });
  const required = (...keys: string[]): number => {
    const value = keys.map((key) => header.get(key)).find(Number.isFinite);
    if (value === undefined) throw new DataError(`the header has no ${keys[0]}; add that line`);
    return value;
  };
  const [columns, rows] = [required('ncols'), required('nrows')];
  if (
    columns * rows !== numbers.length ||
    !Number.isInteger(columns) ||
    !Number.isInteger(rows) ||
    columns < 1 ||
    rows < 1
  ) {
    throw new DataError(
      `the header promises ${columns} x ${rows} values, and there are ${numbers.length}; check that the file is whole`,
    );
  }
  const [xs, ys] = ['x', 'y'].map((axis, index) => {
    const width = required('cellsize', `d${axis}`);
    if (width <= 0) throw new DataError('cellsize must be greater than zero');
    const low = required(`${axis}llcorner`, `${axis}llcenter`) - (header.has(`${axis}llcorner`) ? 0 : width / 2);
    return centres(low, width, index ? rows : columns);
  });
  // The first row of the file is the top one.
  const values = numbers.map((_, n) => numbers[(rows - 1 - Math.floor(n / columns)) * columns + (n % columns)]);
  return { xs, ys, values: values.map((value) => (value === header.get('nodata_value') ? Number.NaN : value)) };
}

/** Points, in any order, that lie on a grid. */
function fromPoints(points: readonly (readonly [x: number, y: number, value: number, line: number])[]): Grid {
  const [xs, ys] = [0, 1].map((axis) => [...new Set(points.map((point) => point[axis]))].sort((a, b) => a - b));
  if (xs.length * ys.length > 2 * points.length) {
    throw new DataError(
      `its ${points.length} points do not fill a grid of ${xs.length} x ${ys.length}; interpolate scattered data to a grid first`,
    );
  }
  const values = Array<number>(xs.length * ys.length).fill(Number.NaN);
  for (const [x, y, value, line] of points) {
    const place = (rank(ys, y) - 1) * xs.length + rank(xs, x) - 1;
    if (!Number.isNaN(values[place]) && values[place] !== value)
      throw new DataError(`the point ${formatNumber(x)}, ${formatNumber(y)} has two values; keep one`, line);
    values[place] = value;
  }
  return { xs, ys, values };
}

/** Columns of x, y and value under a header; or a matrix with the xs along its top and the ys down its left. */
function readCsv(table: Table, column: string | number | undefined): Grid {
  const { header, rows } = table;
  if (header?.cells.slice(1).every((cell) => !Number.isNaN(parseNumber(cell, true))) && header.cells.length > 1) {
    const top = header.cells.map((_, index) => index).slice(1);
    return fromPoints(
      rows.flatMap((row) =>
        top.map(
          (index) => [table.number(header, index), table.number(row, 0), table.number(row, index), row.line] as const,
        ),
      ),
    );
  }
  if (!header && rows[0].cells.length !== 3) {
    throw new DataError(
      'a raster needs coordinates; give columns x, y and value, or a matrix with x along its top and y down its left',
    );
  }
  const chosen = valueColumn(table, 2, column);
  const [x, y] = /^y\b/i.test(header?.cells[0] ?? '') && /^x\b/i.test(header?.cells[1] ?? '') ? [1, 0] : [0, 1];
  return fromPoints(
    rows.map((row) => [table.number(row, x), table.number(row, y), table.number(row, chosen), row.line]),
  );
}

/** The entry below a value, and the way from it to the next. NaN more than half a cell outside the list. */
function bracket(list: readonly number[], value: number, isStepped: boolean): [below: number, fraction: number] {
  if (list.length === 1) return [0, 0];
  const below = Math.min(Math.max(rank(list, value) - 1, 0), list.length - 2);
  const fraction = (value - list[below]) / (list[below + 1] - list[below]);
  if (!(Math.abs(fraction - 0.5) <= 1 + 1e-6)) return [0, Number.NaN];
  return [below, isStepped ? Number(fraction >= 0.5) : Math.min(Math.max(fraction, 0), 1)];
}

/** Bilinear between the points, or the value of the nearest. Gaps are left out of the mean; in one there is no value. */
export function readRaster(
  name: string,
  text: string,
  column: string | number | undefined,
  isStepped: boolean,
): External {
  const { xs, ys, values } = /^\s*ncols\s/im.test(text.slice(0, 1000))
    ? readEsri(text)
    : readCsv(readTable(text), column);
  const call = (x: number, y: number): number => {
    const [[i, s], [j, t]] = [bracket(xs, x, isStepped), bracket(ys, y, isStepped)];
    let [total, weights] = [0, 0];
    for (let corner = 0; corner < 4; corner++) {
      const weight = (corner & 1 ? s : 1 - s) * (corner & 2 ? t : 1 - t);
      const value = values[(j + (corner >> 1)) * xs.length + i + (corner & 1)];
      if (weight === 0 || Number.isNaN(value)) continue;
      total += weight * value;
      weights += weight;
    }
    return total / weights;
  };
  return { name, call, order: 0, slopes: isStepped ? [] : undefined };
}
