/** The left side of the equation of u for a draw, and the constants in it. */

import { ADVECTIONS, DIFFUSIONS, REACTIONS, SECOND_FIELDS, STORAGES } from './terms.js';

export const sumOf = (...terms) => terms.filter((term) => term !== '0').join(' + ');

/** The speed in units of L / T. It keeps the cell Péclet number below 2 on the coarsest grid. */
export const speedOf = ({ diffusion }) => Math.min(0.4, 4 * diffusion);

/** L, T, A and B are the units of length, of time, of u and of v. */
export function parametersOf(draw) {
  const { length: L, duration: T, amplitude: A } = draw;
  const [D, speed] = [(draw.diffusion * L * L) / T, (speedOf(draw) * L) / T];
  return { L, T, A, B: draw.secondAmplitude, u0: draw.offset * A, t0: draw.start * T, D, speed };
}

export function termsOf(draw, geometry) {
  return sumOf(
    STORAGES[draw.storage].term(geometry),
    DIFFUSIONS[draw.spelling].term(geometry),
    ADVECTIONS[draw.advection](geometry),
    REACTIONS[draw.reaction](geometry),
    SECOND_FIELDS[draw.second] ? 'A * v / (B * T)' : '0',
  );
}
