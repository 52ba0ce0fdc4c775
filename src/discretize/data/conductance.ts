/**
 * The coefficient of a flux along an edge of a cell, where it is not smooth. Layers across the edge are resistances in
 * series, so their mean is harmonic. Layers along it conduct side by side, so theirs is arithmetic.
 */
import type { Box } from '../../expr/tape.js';
import { centreOf, spanning, widthOf } from './boxes.js';
import type { PlaceFunction } from './place-function.js';
import { breakpoints, meanOver, nestedMean } from './quadrature.js';

/** A layer is a barrier or a channel if its value differs from those on both its sides by more than this factor. */
const CONTRAST = 3;
/** It is thin if both its sides lie within this many cells of an edge's middle. */
const REACH = 2;

/** Whether the lines along the axes meet a thin channel near a point, and no thin barrier. */
function isNearChannel(f: PlaceFunction, point: readonly number[], spacing: readonly number[]): boolean {
  let [isBarrier, isChannel] = [false, false];
  for (const axis of f.axes) {
    const from = Math.max(point[axis] - REACH * spacing[axis], f.domain.low[axis]);
    const to = Math.min(point[axis] + REACH * spacing[axis], f.domain.high[axis]);
    const line = spanning({ low: point, high: point }, axis, from, to);
    const ends = breakpoints(f, line, f.marginsIn(line), axis);
    const sizes = ends.slice(1).map((end, n) => Math.abs(f.tape.at(point.with(axis, (end + ends[n]) / 2))));
    for (let n = 1; n + 1 < sizes.length; n++) {
      const [before, after] = [sizes.slice(0, n), sizes.slice(n + 1)];
      isBarrier ||= CONTRAST * sizes[n] < Math.min(Math.max(...before), Math.max(...after));
      isChannel ||= sizes[n] > CONTRAST * Math.max(Math.min(...before), Math.min(...after));
    }
  }
  return isChannel && !isBarrier;
}

/** `tube` is the part of the cell that belongs to the edge: as long as the edge, and half as wide as the cell. */
export function conductanceOf(f: PlaceFunction, tube: Box, edge: Box, axis: number): number {
  const margins = f.marginsIn(tube);
  if (margins.length === 0 && !f.isNarrowIn(tube)) return f.tape.at(centreOf(edge));
  const others = f.axes.filter((other) => other !== axis);
  if ([...margins, ...f.features].some(({ axes }) => axes.length > 1) && !f.readsTable) {
    const spacing = tube.low.map((_, other) => (other === axis ? 1 : 2) * widthOf(tube, other));
    // No line stays within a thin sloping channel, so it would conduct nothing.
    if (isNearChannel(f, centreOf(edge), spacing)) return meanOver(f, tube, margins);
    // Some lines of the tube would pass by a sloping barrier, and make it leak. The edges themselves cannot, since any
    // way along them from one side to the other crosses all of it.
    return nestedMean(f, edge, f.marginsIn(edge, margins), [axis], axis);
  }
  const lower = nestedMean(f, tube, margins, [...others, axis], axis);
  if (!f.readsTable) return lower;
  // The two orders bound the conductance of a patchwork (Cardwell and Parsons), and agree for layers. Their geometric
  // mean is right for a lognormal field in two dimensions.
  const upper = nestedMean(f, tube, margins, [axis, ...others], axis);
  return lower * upper > 0 ? Math.sign(lower) * Math.sqrt(lower * upper) : lower;
}
