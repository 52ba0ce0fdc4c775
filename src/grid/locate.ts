/** Finding a point in space on a level. */
import { triple } from './lattice.js';
import type { Level } from './level.js';
import type { Triple } from './run-set.js';
import { cornerOffsets } from './set-algebra.js';

/** A point within this many base cells of a grid line lies on it. That is well above the rounding of a coordinate. */
const ON_LINE = 1e-9;

/** The point's position on the lattice, fractions included, if it lies in or on a cell of the level. */
export function locate({ lattice, cells }: Level, coordinates: readonly number[]): Triple | undefined {
  const position = triple((axis) => {
    const exact = axis < lattice.dimension ? lattice.position(axis, coordinates[axis]) : 0;
    return Math.abs(exact - Math.round(exact)) < ON_LINE * 2 ** lattice.depth ? Math.round(exact) + 0 : exact;
  });
  if (!position.every((value, axis) => value >= 0 && value <= lattice.cells[axis])) return undefined;
  const isHeld = cornerOffsets(lattice.dimension).some((offset) => {
    const [i, j, k] = position.map((value, axis) => (offset[axis] ? Math.ceil(value) - 1 : Math.floor(value)));
    return lattice.find(cells, i, j, k) >= 0;
  });
  return isHeld ? position : undefined;
}
