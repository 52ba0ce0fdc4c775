/** The sizes that tolerances refer to. */
import type { Model } from '../model/model.js';
import type { Buffer } from '../wasm/heap.js';
import type { Extent } from './state.js';

/** A field that is uniform has no range yet. Its scale is then this fraction of its value, or, at zero, this number. */
const RELATIVE_FLOOR = 1e-3;
export const ABSOLUTE_FLOOR = 1e-6;

export function rangeOf(values: Float64Array, width: number, component: number): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let entry = component; entry < values.length; entry += width) {
    if (values[entry] < low) low = values[entry];
    if (values[entry] > high) high = values[entry];
  }
  return [low, high];
}

/** The extents, widened to hold these solutions at one time. */
export function widened(extents: readonly Extent[], solutions: readonly Buffer[]): Extent[] {
  return extents.map(({ range, magnitude, startedAtZero }, field) => {
    const ends = solutions.flatMap(({ values }) => rangeOf(values, extents.length, field));
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    return { range: Math.max(range, high - low), magnitude: Math.max(magnitude, high, -low), startedAtZero };
  });
}

export function scalesOf({ fields }: Model, extents: readonly Extent[]): number[] {
  return extents.map(
    ({ range, magnitude, startedAtZero }, field) =>
      fields[field].scale ?? Math.max(range, RELATIVE_FLOOR * magnitude, startedAtZero ? ABSOLUTE_FLOOR : 0),
  );
}

/**
 * How closely Newton's method solves for each field: well below what the other tolerances let pass. A `scale` far
 * above the field's range, like 292 for a temperature from 290 to 292, does not loosen it.
 */
export function newtonTolerances(model: Model, extents: readonly Extent[]): number[] {
  const { step, timeTolerance, maxChange, spaceTolerance } = model.settings;
  const fraction = step ? 1e-8 : Math.min(0.1 * timeTolerance, 0.01 * maxChange ** 2, 0.01 * spaceTolerance, 1e-4);
  return scalesOf(model, extents).map((scale, field) => {
    const { range, magnitude } = extents[field];
    return Math.max(fraction * Math.min(scale, Math.max(range, 1e-3 * scale)), 1e-12 * magnitude);
  });
}
