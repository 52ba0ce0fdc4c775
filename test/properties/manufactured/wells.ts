/** A point source of constant strength. It adds the potential of a constant diffusivity D to the exact solution. */

import { WELLS } from '../features/places.js';

/** Nearer than this, in units of L, the potential is too steep for the error to fall. In a line it has only a kink. */
const CLEARANCE = 0.3;

/** By the dimension of the body: the potential of size 1 at the squared distance r2, and what its source is in units of D. */
const POTENTIALS = [
  { potential: '-r2^0.5', strength: '2 / L' },
  { potential: '-log(r2) / 8', strength: 'pi / 2' },
  { potential: 'r2^-0.5 / 10', strength: '0.4 * pi * L' },
];

export function wellOf({ well, length }, { axes, radialPower, at, startsOnAxis }) {
  if (!WELLS[well]) return { define: {}, potential: '0', source: '0', surroundings: [], isClear: () => true };
  const place = axes.map((axis, index) => at(axis, startsOnAxis(axis) ? 0 : WELLS[well][index]));
  const bodyDimension = axes.length + radialPower;
  const { potential, strength } = POTENTIALS[bodyDimension - 1];
  const square = `(${axes.map((axis, index) => `(${axis} - ${place[index]})^2`).join(' + ')}) / L^2`;
  return {
    define: { r2: square },
    /** The first values are finite at the well, where they are those at a third of the finest cell. */
    defineOn: (cells) => ({ r2: bodyDimension === 1 ? square : `max(${square}, ${1 / (3 * cells) ** 2})` }),
    potential,
    surroundings: [`${square} < ${(CLEARANCE / 2) ** 2}`],
    source: `A * D * ${strength} * point([${place.join(', ')}])`,
    isClear: (point) =>
      bodyDimension === 1 || Math.hypot(...point.map((value, index) => value - place[index])) >= CLEARANCE * length,
  };
}
