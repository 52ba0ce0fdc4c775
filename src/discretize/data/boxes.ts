/** Boxes in the coordinates of the domain. One may be flat along an axis, as a face or an edge is. */
import type { Box } from '../../expr/tape.js';
import type { Lattice } from '../../grid/lattice.js';

/**
 * A box is drawn in by this share of its width, so that a jump on its surface lies outside it. That is well above the
 * rounding of a coordinate, even in a map projection.
 */
export const INSET = 1e-7;

export function centreOf({ low, high }: Box): number[] {
  return low.map((end, axis) => (end + high[axis]) / 2);
}

export function widthOf({ low, high }: Box, axis: number): number {
  return high[axis] - low[axis];
}

/** The box with another range along one axis. */
export function spanning({ low, high }: Box, axis: number, from: number, to: number): Box {
  const box = { low: low.slice(), high: high.slice() };
  box.low[axis] = from;
  box.high[axis] = to;
  return box;
}

export function inside(box: Box): Box {
  return {
    low: box.low.map((end, axis) => end + INSET * widthOf(box, axis)),
    high: box.high.map((end, axis) => end - INSET * widthOf(box, axis)),
  };
}

/** The parts of a box that is halved along these axes. */
export function halves(box: Box, axes: readonly number[]): Box[] {
  const centre = centreOf(box);
  return axes.reduce(
    (parts, axis) =>
      parts.flatMap((part) => [
        spanning(part, axis, box.low[axis], centre[axis]),
        spanning(part, axis, centre[axis], box.high[axis]),
      ]),
    [box],
  );
}

/** Those of the axes along which the box is more than half as wide as along any of them. */
export function widestOf(box: Box, axes: readonly number[]): number[] {
  const widest = Math.max(...axes.map((axis) => widthOf(box, axis)));
  return axes.filter((axis) => 2 * widthOf(box, axis) > widest);
}

/** The box between two positions on a lattice, which may be fractions. */
export function between(lattice: Lattice, from: (axis: number) => number, to: (axis: number) => number): Box {
  return {
    low: lattice.axes.map((axis) => lattice.coordinate(axis, from(axis))),
    high: lattice.axes.map((axis) => lattice.coordinate(axis, to(axis))),
  };
}

export function boxOfDomain(lattice: Lattice): Box {
  return between(
    lattice,
    () => 0,
    (axis) => lattice.cells[axis],
  );
}
