/** The sizes that tolerances refer to. */

import type { Buffer } from '../backend/heap.js';
import type { Vectors } from '../backend/vectors.js';
import { leastScalesOf, SHARE_OF_SIZE, SHARE_OF_VALUE } from '../model/least-scales.js';
import type { Model } from '../model/model.js';

/** How large a field has been. */
export interface Extent {
  readonly low: number;
  readonly high: number;
  readonly startMagnitude: number;
}

/** No field is solved for more closely than this fraction of its magnitude. */
export const ROUNDING = 1e-12;

export function rangeOf(values: Float64Array, width: number, component: number): [low: number, high: number] {
  let low = Infinity;
  let high = -Infinity;
  for (let entry = component; entry < values.length; entry += width) {
    if (values[entry] < low) low = values[entry];
    if (values[entry] > high) high = values[entry];
  }
  return [low, high];
}

/** The extents, widened to hold these solutions. */
export function widened(vectors: Vectors, extents: readonly Extent[], solutions: readonly Buffer[]): Extent[] {
  const ranges = solutions.map((solution) => vectors.ranges(solution, extents.length));
  return extents.map(({ low, high, startMagnitude }, field) => {
    const ends = ranges.flatMap((byField) => byField[field]);
    return { low: Math.min(low, ...ends), high: Math.max(high, ...ends), startMagnitude };
  });
}

export function magnitudeOf({ low, high }: Extent): number {
  return Math.max(high, -low);
}

export function startingExtents(vectors: Vectors, fieldCount: number, solutions: readonly Buffer[]): Extent[] {
  const nothing = Array.from({ length: fieldCount }, () => ({ low: Infinity, high: -Infinity, startMagnitude: 0 }));
  return widened(vectors, nothing, solutions).map((extent) => ({ ...extent, startMagnitude: magnitudeOf(extent) }));
}

export function scalesOf(model: Model, extents: readonly Extent[]): number[] {
  return extents.map((extent, field) => {
    const { scale, evolves } = model.fields[field];
    if (scale) return scale;
    const least = evolves && extent.startMagnitude ? 0 : leastScaleOf(model, field, extent);
    return Math.max(extent.high - extent.low, SHARE_OF_VALUE * magnitudeOf(extent), least);
  });
}

/** For a field that starts at zero or has no `dt`. */
function leastScaleOf(model: Model, field: number, { startMagnitude }: Extent): number {
  return leastScalesOf(model)[field] || (startMagnitude ? 0 : SHARE_OF_SIZE);
}

/**
 * Newton's tolerance as a fraction of scale. The shares of `spaceTolerance` and of the square of `maxChange` are a tenth
 * of VLUGR2's (3.20). With fixed steps there is no tolerance, and the order of a method must still show.
 */
const NEWTON = { ofTime: 0.1, ofOthers: 0.01, most: 1e-4, withFixedStep: 1e-8 };

/**
 * How closely Newton's method solves for each field: well below what the other tolerances let pass. A `scale` far
 * above the field's range, like 292 for a temperature from 290 to 292, does not loosen it.
 */
export function newtonTolerances(model: Model, extents: readonly Extent[]): number[] {
  const { step, timeTolerance, maxChange, spaceTolerance } = model.settings;
  const fraction = step
    ? NEWTON.withFixedStep
    : Math.min(NEWTON.ofTime * timeTolerance, NEWTON.ofOthers * Math.min(maxChange ** 2, spaceTolerance), NEWTON.most);
  return scalesOf(model, extents).map((scale, field) => {
    const [range, magnitude] = [extents[field].high - extents[field].low, magnitudeOf(extents[field])];
    // A field without dt may be the difference of far larger terms, and then has their rounding.
    const ofTerms = model.fields[field].evolves ? 0 : leastScalesOf(model)[field] / SHARE_OF_SIZE / SHARE_OF_VALUE;
    const wanted = fraction * Math.min(scale, Math.max(range, SHARE_OF_VALUE * scale));
    return Math.max(wanted, ROUNDING * Math.max(magnitude, ofTerms));
  });
}
