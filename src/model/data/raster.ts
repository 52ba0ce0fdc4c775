/** A table of two variables, from an ESRI ASCII grid or from CSV. */
import type { External } from '../../expr/graph.js';
import { readRasterCsv } from './raster-csv.js';
import { isEsri, readEsri } from './raster-esri.js';
import { rank } from './series.js';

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
  const { xs, ys, values } = isEsri(text) ? readEsri(text) : readRasterCsv(text, column);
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
  return { name, call, order: 0, hasJumps: isStepped, slopes: isStepped ? [] : undefined };
}
