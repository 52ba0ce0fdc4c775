/** Rasters in CSV: columns of coordinates and values; or a matrix with the xs along its top and the ys down its left. */
import { formatNumber } from '../errors.js';
import type { Grid } from './grid.js';
import { MissingValues, NO_NUMBER } from './missing-values.js';
import { rank } from './series.js';
import type { TableSource } from './series-rows.js';
import { pickRows } from './stacked-series.js';
import { DataError, isNumber, type Row, type Table } from './table-cells.js';
import { refuseLostCells, valueColumn } from './table-columns.js';
import { readTable } from './table-text.js';

/** Calls `visit` for every point, so that millions of them need not be kept. */
type Points = (visit: (coordinates: readonly number[], value: number, line: number) => void) => void;

/** The number in a cell, or NaN for a gap. */
type ValueIn = (row: Row, column: number) => number;

/** The points may come in any order, but must lie on a grid. Places that have no point are gaps. */
function fromPoints(points: Points, dimension: number): Grid {
  const sets = Array.from({ length: dimension }, () => new Set<number>());
  let count = 0;
  points((coordinates) => {
    for (let axis = 0; axis < dimension; axis++) sets[axis].add(coordinates[axis]);
    count++;
  });
  const size = sets.reduce((product, set) => product * set.size, 1);
  if (size > 2 * count) {
    throw new DataError(
      `its ${count} points do not fill a grid of ${sets.map((set) => set.size).join(' x ')}; interpolate scattered data to a grid first`,
    );
  }
  const axes = sets.map((set) => [...set].sort((a, b) => a - b));
  const values = new Float64Array(size).fill(Number.NaN);
  points((coordinates, value, line) => {
    const place = axes.reduceRight((outer, list, axis) => outer * list.length + rank(list, coordinates[axis]) - 1, 0);
    if (!Number.isNaN(values[place]) && values[place] !== value)
      throw new DataError(
        `the point ${coordinates.map((part) => formatNumber(part)).join(', ')} has two values; keep one, or pick a layer under "rows"`,
        line,
      );
    values[place] = value;
  });
  return { axes, values };
}

function matrixPoints(table: Table, top: Row, valueIn: ValueIn): Points {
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
      for (const [index, x] of xs.entries()) visit([x, y], valueIn(row, index + 1), row.line);
    }
  };
}

const AXIS_HEADINGS = [
  /^(x|east(ing)?|lon(gitude)?)(?![\p{L}\d])/iu,
  /^(y|north(ing)?|lat(itude)?)(?![\p{L}\d])/iu,
  /^(z|elev(ation)?|depth|height)(?![\p{L}\d])/iu,
];

/** The columns of the coordinates, by their headings; else the first columns. */
function coordinateColumns(table: Table, dimension: number): number[] {
  const { headings } = table;
  const [x, y, z] = AXIS_HEADINGS.map((pattern) => headings.findIndex((heading) => pattern.test(heading)));
  const found = [x, y, z].slice(0, dimension);
  if (found.every((column) => column >= 0)) return found;
  if (found.every((column, axis) => column < 0 || column === axis) && headings[0] !== '')
    return found.map((_, axis) => axis);
  // A vertical section has x and z, or x and depth.
  if (dimension === 2 && headings[0] === '' && x > 0 && z > 0) return [x, z];
  const names = dimension === 2 ? 'x and y' : 'x, y and z';
  throw new DataError(`it is not clear which columns hold the coordinates; head them ${names}`, table.header?.line);
}

export function readRasterCsv(source: TableSource, dimension: number): Grid {
  const table = readTable(source.text);
  const { header, aboveHeader } = table;
  const missing = new MissingValues(source.missing);
  const valueIn: ValueIn = (row, column) =>
    NO_NUMBER.test(row.cells[column] ?? '') ? Number.NaN : missing.valueIn(table, row, column);
  // Under a row of headings, such a row is a point with a faulty x, and not the top of a matrix.
  const isHeaded =
    aboveHeader?.cells.length === header?.cells.length && aboveHeader?.cells.every((cell) => cell && !isNumber(cell));
  if (header && !isHeaded && header.cells.length > 1 && header.cells.slice(1).every(isNumber))
    return fromPoints(matrixPoints(table, header, valueIn), 2);
  if (!header && table.rows[0].cells.length !== dimension + 1) {
    throw new DataError(
      dimension === 2
        ? 'a raster needs coordinates; give columns x, y and value, or a matrix with x along its top and y down its left'
        : 'a raster of three arguments needs the columns x, y, z and value',
    );
  }
  refuseLostCells(table, dimension);
  const columns = coordinateColumns(table, dimension);
  const picked = pickRows(table, source.rows);
  const chosen = valueColumn(table, [...columns, ...picked.columns], source.column);
  return fromPoints((visit) => {
    for (const row of picked.rows)
      visit(
        columns.map((column) => table.number(row, column)),
        valueIn(row, chosen),
        row.line,
      );
  }, dimension);
}
