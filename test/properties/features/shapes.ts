/** Smooth functions of size 1 that fit a geometry: periodic along a periodic axis, and even about the axis x = 0. */

/** A product of sines. `coordinateOf` gives the text of the coordinate along an axis. */
export function wave({ axes, isPeriodic, startsOnAxis }, phase, coordinateOf = (axis) => axis.toUpperCase()) {
  const factors = axes.map((axis, index) => {
    if (startsOnAxis(axis)) return `cos(${2 + phase / 4} * ${coordinateOf(axis)})`;
    return `sin(${isPeriodic(axis) ? '2 * pi' : 2} * ${coordinateOf(axis)} + ${phase + index / 4})`;
  });
  return factors.join(' * ');
}

/** The differences are exact for this, so a small error of first order has none of second order to hide behind. */
function plane({ axes, isPeriodic, startsOnAxis }, phase, coordinateOf) {
  const terms = axes
    .filter((axis) => !isPeriodic(axis))
    .map((axis, index) => `${coordinateOf(axis)}${startsOnAxis(axis) ? '^2' : ''} / ${index + 1}`);
  return `(${[-phase / 4, ...terms].join(' + ')})`;
}

/** A bell that moves with the time s, and so makes the levels move. */
function bell({ axes, isPeriodic, startsOnAxis }, phase, coordinateOf) {
  const width = [0.06, 0.12, 0.2][axes.length - 1];
  const distances = axes.map((axis, index) => {
    if (startsOnAxis(axis)) return coordinateOf(axis);
    const distance = `(${coordinateOf(axis)} - ${(phase + index) / 8} - s / 4)`;
    return isPeriodic(axis) ? `(sin(pi * ${distance}) / pi)` : distance;
  });
  return `exp(-(${distances.map((distance) => `${distance}^2`).join(' + ')}) / ${width}^2)`;
}

/** The exact solutions, in place and in the time s, which runs from 0 to 1. */
export const SHAPES = {
  wave: (...place) => `cos(3 * s - 0.5) * ${wave(...place)} + s / 4`,
  plane: (...place) => `(1 + s) / 2 * ${plane(...place)}`,
  bell: (...place) => `(1 - s / 4) * ${bell(...place)}`,
};
