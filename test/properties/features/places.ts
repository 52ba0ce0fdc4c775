/** Where jumps and wells lie, as fractions of the sides. */

/** Where a jump lies. A third of a cell is a third or two thirds of each finer one, so the errors fall evenly. */
export const JUMP_PLACES = { onGridLine: 1 / 2, offGridLines: 2 / 3 };

/** Where a well lies along each axis, clear of the holes. In radial coordinates it is on the axis. */
export const WELLS = { none: undefined, onNode: [0.75, 0.25, 0.25], inCell: [2 / 3, 1 / 6, 1 / 3] };
