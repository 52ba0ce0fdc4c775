/** The values of a raster, on a grid in two or three dimensions. */
import { DataError } from './table-cells.js';

export interface Grid {
  /** The ascending coordinates of the points along x, y and perhaps z. */
  readonly axes: readonly (readonly number[])[];
  /** With x running fastest. NaN marks a gap. */
  readonly values: Float64Array;
}

/** The same grid with each axis ascending. Coordinates that neither rise nor fall throughout are refused. */
export function ascending({ axes, values }: Grid): Grid {
  let stride = 1;
  const sorted = axes.map((axis) => {
    const { length } = axis;
    const falls = axis[length - 1] < axis[0];
    const list = falls ? axis.toReversed() : axis;
    if (!list.every((value, place) => Number.isFinite(value) && !(value <= list[place - 1])))
      throw new DataError('its coordinates must rise or fall along each axis, with none twice or missing; sort them');
    for (let block = 0; falls && block < values.length; block += stride * length) {
      for (let low = block, high = block + (length - 1) * stride; low < high; low += stride, high -= stride) {
        const held = values.slice(low, low + stride);
        values.copyWithin(low, high, high + stride).set(held, high);
      }
    }
    stride *= length;
    return list;
  });
  return { axes: sorted, values };
}
