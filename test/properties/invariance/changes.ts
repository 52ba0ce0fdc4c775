/**
 * Changes of a draw that leave its solution as it is. `needs` gives the features without which there would be nothing to
 * change, and `of` gives those that differ in the second model. After a change that `keepsScheme`, the discrete equations
 * on a given grid are the same too.
 */

import fc from 'fast-check';
import { keyOf } from '../features/choices.js';
import { PATTERNS } from '../features/patterns.js';
import { SPELLINGS } from '../features/spellings.js';

const otherUnit = fc.constantFrom(1e3, 1e-3, 1e6, 1e-6);

/** What the changes are made of. It is drawn as the feature `other`. */
export const OTHERS = fc.record(
  {
    offset: fc.constantFrom(300, -1e3, 1e6),
    units: fc.record({ amplitude: otherUnit, secondAmplitude: otherUnit, length: otherUnit, duration: otherUnit }),
    shift: fc.constantFrom(-0.5, 1e3),
    mirrored: fc.subarray(['x', 'y', 'z']),
    order: fc.constantFrom('yxz', 'zyx', 'xzy', 'yzx'),
    spelling: keyOf(SPELLINGS),
    well: fc.constantFrom('onNode', 'inCell'),
    pattern: fc.constantFrom(...Object.keys(PATTERNS).slice(1)),
  },
  { noNullPrototype: true },
);

const PLAIN_UNITS = { amplitude: 1, secondAmplitude: 1, length: 1, duration: 1 };
const nextSpelling = (spelling) => Object.keys(SPELLINGS).at(Object.keys(SPELLINGS).indexOf(spelling) - 1);

/** The last axis is always among them. A radius cannot be mirrored. */
function mirroredAxes({ dimension, coordinates, other }) {
  const axes = [...other.mirrored, 'xyz'[dimension - 1]];
  return axes.filter((axis) => axis !== 'x' || coordinates === 'cartesian');
}

export const CHANGES = {
  constant: { needs: () => ({ offset: 0 }), of: ({ other }) => ({ offset: other.offset }), keepsScheme: true },
  units: { needs: () => PLAIN_UNITS, of: ({ other }) => other.units, keepsScheme: true },
  origin: {
    needs: () => ({ origin: 0, start: 0 }),
    of: ({ other }) => ({ origin: other.shift, start: other.shift }),
    keepsScheme: true,
  },
  mirror: {
    needs: ({ dimension }) => dimension === 1 && { coordinates: 'cartesian' },
    of: (draw) => ({ mirrored: mirroredAxes(draw) }),
    keepsScheme: true,
  },
  swap: {
    needs: ({ dimension }) => ({ dimension: Math.max(dimension, 2), coordinates: 'cartesian' }),
    of: ({ dimension, other }) => ({ order: dimension === 2 ? 'yxz' : other.order }),
    keepsScheme: true,
  },
  layers: { needs: ({ other }) => ({ jump: other.spelling }), of: ({ jump }) => ({ jump: nextSpelling(jump) }) },
  derivatives: {
    needs: ({ diffusivity, coordinates }) => ({
      spelling: 'div',
      diffusivity: diffusivity === 'tensor' ? 'variable' : diffusivity,
      coordinates: { cylinder: 'tube', ball: 'shell' }[coordinates] ?? coordinates,
    }),
    of: () => ({ spelling: 'dx' }),
  },
  idleWell: { needs: () => ({}), of: ({ other }) => ({ idleWell: other.well }) },
  refinement: { needs: () => ({ pattern: 'uniform' }), of: ({ other }) => ({ pattern: other.pattern }) },
};
