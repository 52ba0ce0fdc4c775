/** A table of two or three variables, and interpolation in it. */
import type { External } from '../../expr/graph.js';
import { formatPoint } from '../errors.js';
import type { Grid } from './grid.js';
import { MissingValues } from './missing-values.js';
import { isPackedGrid, unpackGrid } from './packed-grid.js';
import { readRasterCsv } from './raster-csv.js';
import { isEsri, readEsri } from './raster-esri.js';
import { rank } from './series.js';
import type { TableSource } from './series-rows.js';
import { DataError } from './table-cells.js';

export interface Raster {
  readonly external: External;
  readonly warnings: readonly string[];
}

/** Whether a text is in a format that holds only rasters. */
export function isGridText(text: string): boolean {
  return isPackedGrid(text) || isEsri(text);
}

/** The entry below a value, and the share of the way from it to the next. NaN more than half a cell outside the list. */
function bracket(list: readonly number[], value: number, isStepped: boolean): [below: number, fraction: number] {
  if (list.length === 1) return [0, 0];
  const below = Math.min(Math.max(rank(list, value) - 1, 0), list.length - 2);
  const fraction = (value - list[below]) / (list[below + 1] - list[below]);
  if (!(Math.abs(fraction - 0.5) <= 1 + 1e-6)) return [0, Number.NaN];
  return [below, isStepped ? Number(fraction >= 0.5) : Math.min(Math.max(fraction, 0), 1)];
}

/** Multilinear between the points, or the value of the nearest. Gaps are left out of the mean; in one there is no value. */
function interpolant({ axes: [xs, ys, zs = [0]], values }: Grid, isStepped: boolean): External['call'] {
  const corners = zs.length > 1 ? 8 : 4;
  return (x, y, z = 0) => {
    const [[i, s], [j, t], [k, u]] = [bracket(xs, x, isStepped), bracket(ys, y, isStepped), bracket(zs, z, isStepped)];
    let [total, weights] = [0, 0];
    for (let corner = 0; corner < corners; corner++) {
      const weight = (corner & 1 ? s : 1 - s) * (corner & 2 ? t : 1 - t) * (corner & 4 ? u : 1 - u);
      const value = values[((k + (corner >> 2)) * ys.length + j + ((corner >> 1) & 1)) * xs.length + i + (corner & 1)];
      if (weight === 0 || Number.isNaN(value)) continue;
      total += weight * value;
      weights += weight;
    }
    return total / weights;
  };
}

/** The range of the values that count for any point of a box. */
function boundsIn({ axes, values }: Grid, isStepped: boolean): External['bounds'] {
  return (low, high) => {
    const [xs, ys, zs = [0, 0]] = axes.map((list, axis) => {
      const [[first, before], [last, past]] = [low, high].map((corner) => bracket(list, corner[axis], isStepped));
      return [first + Math.floor(before), last + Math.ceil(past)];
    });
    if (Number.isNaN([...xs, ...ys, ...zs].reduce((a, b) => a + b))) return [Number.NaN, Number.NaN];
    let least = Infinity;
    let most = -Infinity;
    for (let k = zs[0]; k <= zs[1]; k++) {
      for (let j = ys[0]; j <= ys[1]; j++) {
        for (let row = (k * axes[1].length + j) * axes[0].length, i = xs[0]; i <= xs[1]; i++) {
          least = Math.min(least, values[row + i]);
          most = Math.max(most, values[row + i]);
        }
      }
    }
    return [least, most];
  };
}

function pointAt({ axes }: Grid, place: number): number[] {
  let rest = place;
  return axes.map((axis) => {
    const coordinate = axis[rest % axis.length];
    rest = Math.floor(rest / axis.length);
    return coordinate;
  });
}

function gridOf(source: TableSource, dimension: number): Grid {
  const { text } = source;
  if (!isGridText(text)) return readRasterCsv(source, dimension);
  if (source.rows) throw new DataError('"rows" picks from a table with columns, and this is a grid; remove that key');
  const grid = isPackedGrid(text) ? unpackGrid(text) : readEsri(text);
  // A NetCDF file may hold a map as a volume of one layer.
  return dimension === 2 && grid.axes[2]?.length === 1 ? { ...grid, axes: grid.axes.slice(0, 2) } : grid;
}

/** `dimension` is the number of arguments that the raster is called with. */
export function readRaster(name: string, source: TableSource, dimension = 2): Raster {
  const grid = gridOf(source, dimension);
  const { axes, values } = grid;
  if (axes.length !== dimension)
    throw new DataError(
      `it is a raster in ${axes.length} dimensions; write ${name}(${axes.length === 2 ? 'x, y' : 'x, y, z'})`,
    );
  const missing = new MissingValues(source.missing);
  if (source.missing !== undefined)
    for (let place = 0; place < values.length; place++)
      if (missing.hasNumber(values[place])) values[place] = Number.NaN;
  const isStepped = source.interpolation === 'step';
  return {
    external: {
      name,
      call: interpolant(grid, isStepped),
      order: 0,
      hasJumps: isStepped,
      edges: axes.map((list) => (isStepped ? list.slice(1).map((point, n) => (point + list[n]) / 2) : list)),
      bounds: boundsIn(grid, isStepped),
      slopes: isStepped ? [] : undefined,
    },
    warnings: missing.warningsAbout(name, values, (place) => `at ${formatPoint(pointAt(grid, place))}`),
  };
}
