/** Copying between the vectors of two grids, run by run. */

/** Making a view for `set` costs about as much as copying this many entries in a loop. */
const LEAST_FOR_VIEW = 100;

export function copyRange(from: Float64Array, source: number, to: Float64Array, target: number, length: number): void {
  if (length > LEAST_FOR_VIEW) to.set(from.subarray(source, source + length), target);
  else for (let entry = 0; entry < length; entry++) to[target + entry] = from[source + entry];
}
