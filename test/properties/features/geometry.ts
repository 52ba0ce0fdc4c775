/** The domain of a problem. X, Y and Z run from 0 to 1 across it, whatever its place and its unit of length L. */

/** The sides differ in length, so that no cell is a square. */
const SIDES = [1, 0.8, 1.25];

/** `low` is the least x, in units of L. */
export const COORDINATES = {
  cartesian: { coordinates: 'cartesian', radialPower: 0, low: 0, mostDimensions: 3 },
  cylinder: { coordinates: 'axisymmetric', radialPower: 1, low: 0, mostDimensions: 2 },
  tube: { coordinates: 'axisymmetric', radialPower: 1, low: 0.5, mostDimensions: 2 },
  ball: { coordinates: 'spherical', radialPower: 2, low: 0, mostDimensions: 1 },
  shell: { coordinates: 'spherical', radialPower: 2, low: 0.5, mostDimensions: 1 },
};

/** The range of a removed box along each axis. */
export const HOLES = { none: undefined, inner: [0.25, 0.5], corner: [0.5, 1] };

/**
 * A problem is written along its own axes, which are those of the model unless it is turned. `mirrored` lists those that
 * run backward, and `order` gives for each the axis of the model that it lies along.
 */
export function geometryOf({ dimension, coordinates, periodic, hole, length, origin, mirrored = [], order = 'xyz' }) {
  const { radialPower, low } = COORDINATES[coordinates];
  const axes = ['x', 'y', 'z'].slice(0, dimension);
  const modelAxis = (axis) => order[axes.indexOf(axis)];
  const inModelOrder = (list) => axes.map((axis) => list[order.indexOf(axis)]);
  const isMirrored = (axis) => mirrored.includes(axis);
  const signOf = (axis) => (isMirrored(axis) ? '-' : '');
  const isRadial = (axis) => axis === 'x' && radialPower > 0;
  const sideOf = (axis) => SIDES[axes.indexOf(axis)] * length;
  const at = (axis, fraction) =>
    (isRadial(axis) ? low : origin) * length + (isMirrored(axis) ? 1 - fraction : fraction) * sideOf(axis);
  const box = (range) =>
    Object.fromEntries(axes.map((axis) => [modelAxis(axis), range.map((end) => at(axis, end)).sort((a, b) => a - b)]));
  const isPeriodic = (axis) => periodic[axes.indexOf(axis)] && !isRadial(axis);
  const startsOnAxis = (axis) => isRadial(axis) && low === 0;
  const endsOf = (axis) => (startsOnAxis(axis) ? ['+'] : isMirrored(axis) ? ['-', '+'] : ['+', '-']);
  const fractionText = (axis) => `${signOf(axis)}(${modelAxis(axis)} - ${at(axis, 0)}) / ${sideOf(axis)}`;
  return {
    axes,
    radialPower,
    at,
    sideOf,
    isPeriodic,
    startsOnAxis,
    modelAxis,
    isMirrored,
    /** The model's point at these fractions of the sides, and the fractions of a point. */
    pointAt: (fractions) => inModelOrder(axes.map((axis, index) => at(axis, fractions[index]))),
    fractionsOf: (point) =>
      axes.map((axis) => Math.abs(point[axes.indexOf(modelAxis(axis))] - at(axis, 0)) / sideOf(axis)),
    vectorOf: (components) =>
      `[${inModelOrder(axes.map((axis, index) => (isMirrored(axis) ? `-(${components[index]})` : components[index]))).join(', ')}]`,
    slopeAlong: (axis) => `${signOf(axis)}d${modelAxis(axis)}`,
    /** The model's sides that need a condition. */
    sides: [
      ...axes.filter((axis) => !isPeriodic(axis)).flatMap((axis) => endsOf(axis).map((end) => modelAxis(axis) + end)),
      ...(HOLES[hole] ? ['hole'] : []),
    ],
    define: Object.fromEntries(axes.map((axis) => [axis.toUpperCase(), fractionText(axis)])),
    domain: {
      ...box([0, 1]),
      coordinates: COORDINATES[coordinates].coordinates,
      periodic: axes.filter(isPeriodic).map(modelAxis),
      remove: HOLES[hole] && { hole: box(HOLES[hole]) },
    },
  };
}
