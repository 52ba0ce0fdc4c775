/**
 * A plane across which the diffusivity, the capacity and so the source jump. The exact solution is smooth in a coordinate
 * S whose slope is that of X over the factor of the diffusivity, so its flux is continuous.
 */

import { JUMP_PLACES } from '../features/places.js';
import { stepped } from '../features/spellings.js';

const CAPACITY_BEYOND = 2;

/** What a model needs for a jump. `branches` holds the names that differ on the two sides, for deriving sources. */
export function jumpOf({ jump, jumpPlace, jumpAxis, contrast }, geometry) {
  const plainly = (axis) => axis.toUpperCase();
  if (jump === 'none')
    return {
      parts: { define: { layer: 1, c: 1 } },
      branches: [{}],
      coordinateOf: plainly,
      values: ([only]) => only,
      amounts: ([only]) => only,
    };
  const [axis, place] = [geometry.axes[jumpAxis], JUMP_PLACES[jumpPlace]];
  const X = plainly(axis);
  const parts = stepped(jump, geometry, axis, [place], {
    layer: [1, contrast],
    c: [1, CAPACITY_BEYOND],
    beyond: [0, 1],
  });
  const values = ([before, beyond]) => `if(${X} < ${place}, ${before}, ${beyond})`;
  return {
    parts: { ...parts, define: { ...parts.define, S: `min(${X}, ${place}) + max(${X} - ${place}, 0) / ${contrast}` } },
    branches: [
      { layer: 1, c: 1, S: X },
      { layer: contrast, c: CAPACITY_BEYOND, S: `${place} + (${X} - ${place}) / ${contrast}` },
    ],
    coordinateOf: (other) => (other === axis ? 'S' : plainly(other)),
    /** Joins the branches of something continuous, which is needed at nodes. */
    values,
    /** Joins the branches of a source or a flow, in the spelling of the jump. */
    amounts: jump === 'if' ? values : ([before, beyond]) => `(1 - beyond) * (${before}) + beyond * (${beyond})`,
  };
}
