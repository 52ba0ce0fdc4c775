/** Rasters in CSV: columns of x, y and value; or a matrix with the xs along its top and the ys down its left. */
import { formatNumber } from '../errors.js';
import type { Grid } from './raster-esri.js';
import { rank } from './series.js';
import { DataError, isNumber, type Row, type Table } from './table-cells.js';
import { headingsOf, valueColumn } from './table-columns.js';
import { readTable } from './table-text.js';

/** Calls `visit` for every point. Millions of them are not worth an object each. */
type Points = (visit: (x: number, y: number, value: number, line: number) => void) => void;

/** The points may come in any order, but must lie on a grid. */
function fromPoints(points: Points): Grid {
  const [xSet, ySet] = [new Set<number>(), new Set<number>()];
  let count = 0;
  points((x, y) => {
    xSet.add(x);
    ySet.add(y);
    count++;
  });
  if (xSet.size * ySet.size > 2 * count) {
    throw new DataError(
      `its ${count} points do not fill a grid of ${xSet.size} x ${ySet.size}; interpolate scattered data to a grid first`,
    );
  }
  const [xs, ys] = [xSet, ySet].map((set) => [...set].sort((a, b) => a - b));
  const values = new Float64Array(xs.length * ys.length).fill(Number.NaN);
  points((x, y, value, line) => {
    const place = (rank(ys, y) - 1) * xs.length + rank(xs, x) - 1;
    if (!Number.isNaN(values[place]) && values[place] !== value)
      throw new DataError(`the point ${formatNumber(x)}, ${formatNumber(y)} has two values; keep one`, line);
    values[place] = value;
  });
  return { xs, ys, values };
}

function matrixPoints(table: Table, top: Row): Points {
  if (/^x\s*\\\s*y$/i.test(top.cells[0]))
    throw new DataError(
      `the corner "${top.cells[0]}" puts x down the left; a matrix has x along its top, so transpose it, or write y\\x`,
      top.line,
    );
  const long = table.rows.find(({ cells }) => cells.length > top.cells.length);
  if (long)
    throw new DataError(
      'this row has more values than the top row has xs; leave the corner empty, and check for stray delimiters',
      long.line,
    );
  const xs = top.cells.slice(1).map((_, index) => table.number(top, index + 1));
  return (visit) => {
    for (const row of table.rows) {
      const y = table.number(row, 0);
      for (const [index, x] of xs.entries()) visit(x, y, table.number(row, index + 1), row.line);
    }
  };
}

const AXIS_HEADINGS = [/^(x|east(ing)?|lon(gitude)?)(?![\p{L}\d])/iu, /^(y|north(ing)?|lat(itude)?)(?![\p{L}\d])/iu];

/** By their headings; else the first two. */
function coordinateColumns(table: Table): number[] {
  const headings = headingsOf(table);
  const [x, y] = AXIS_HEADINGS.map((pattern) => headings.findIndex((heading) => pattern.test(heading)));
  if (x >= 0 && y >= 0) return [x, y];
  // A vertical section has x and z, or x and depth.
  if (x <= 0 && (y < 0 || y === 1)) return [0, 1];
  throw new DataError(`it is not clear which columns hold the coordinates; head them x and y`, table.header?.line);
}

export function readRasterCsv(text: string, column: string | number | undefined): Grid {
  const table = readTable(text);
  const { header, rows } = table;
  if (header && header.cells.length > 1 && header.cells.slice(1).every(isNumber))
    return fromPoints(matrixPoints(table, header));
  if (!header && rows[0].cells.length !== 3) {
    throw new DataError(
      'a raster needs coordinates; give columns x, y and value, or a matrix with x along its top and y down its left',
    );
  }
  const [x, y] = coordinateColumns(table);
  const chosen = valueColumn(table, [x, y], column);
  return fromPoints((visit) => {
    for (const row of rows) visit(table.number(row, x), table.number(row, y), table.number(row, chosen), row.line);
  });
}
