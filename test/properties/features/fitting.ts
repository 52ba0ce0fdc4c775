/** Changes a draw until its problem is well posed, has the exact solution that is meant, and is cheap. */

import { CONDITIONS } from './conditions.js';
import { COORDINATES, geometryOf } from './geometry.js';
import { hasParabolicLimit, REFUSALS } from './methods.js';
import { DIFFUSIONS, SECOND_FIELDS } from './terms.js';

const replaced = ({ conditions }, isUnfit, fit) => ({
  conditions: conditions.map((kind) => (isUnfit(kind) ? fit : kind)),
});

/** Each gives the features to change, or nothing. Later ones see the changes of earlier ones. */
const RULES = [
  ({ dimension, coordinates }) =>
    dimension > COORDINATES[coordinates].mostDimensions && {
      coordinates: dimension === 3 ? 'cartesian' : { ball: 'cylinder', shell: 'tube' }[coordinates],
    },
  ({ dimension }) => dimension === 1 && { hole: 'none' },

  // A well's potential is that of a constant diffusivity in open space, and no other term may act on it.
  ({ well, coordinates }) => well !== 'none' && COORDINATES[coordinates].low > 0 && { well: 'none' },
  (draw) =>
    draw.well !== 'none' && {
      jump: 'none',
      diffusivity: 'constant',
      advection: 'none',
      reaction: 'none',
      second: 'none',
      storage: draw.storage === 'nonlinear' ? 'stored' : draw.storage,
      periodic: [false, false, false],
      hole: draw.coordinates === 'cartesian' ? draw.hole : 'none',
    },

  (draw, refusals) => Object.assign({}, ...refusals.filter(({ holds }) => holds(draw)).map(({ remedy }) => remedy)),
  // Where diffusion limits the step, it is slow, and a jump of the capacity makes up for that of the diffusivity.
  (draw) => hasParabolicLimit(draw) && { diffusion: 0.02, contrast: 2 },

  // The flux is continuous across a jump only for a scalar diffusivity within a balance.
  (draw) =>
    draw.jump !== 'none' && {
      jumpAxis: draw.jumpAxis % draw.dimension,
      periodic: draw.periodic.with(draw.jumpAxis % draw.dimension, false),
      diffusivity: draw.diffusivity === 'tensor' ? 'variable' : draw.diffusivity,
      spelling: DIFFUSIONS[draw.spelling].isBalance ? draw.spelling : 'div',
      ...replaced(draw, (kind) => draw.hole !== 'none' && CONDITIONS[kind].needsSmoothness, 'flux'),
    },
  ({ diffusivity, dimension }) =>
    diffusivity === 'tensor' && (dimension > 1 ? { spelling: 'div' } : { diffusivity: 'constant' }),
  (draw) =>
    DIFFUSIONS[draw.spelling].dividesByRadius &&
    geometryOf(draw).startsOnAxis('x') && { spelling: DIFFUSIONS[draw.spelling].isBalance ? 'div' : 'laplace' },

  // Without storage, k(u) laplace(u) = f may have two solutions or none. As a balance it has one.
  ({ diffusivity, spelling, storage, isSteady }) =>
    diffusivity === 'nonlinear' &&
    (isSteady || storage === 'none') &&
    !DIFFUSIONS[spelling].isBalance && { spelling: 'div' },

  // A position has no steady state, and a field without storage is fixed by a value on one side, or else by its decay.
  ({ isSteady, second }) => isSteady && SECOND_FIELDS[second]?.isPosition && { second: 'diffusing' },
  (draw) => {
    if (!draw.isSteady && draw.storage !== 'none') return undefined;
    const isAnchored = geometryOf(draw).sides.length > 0;
    const { conditions } = replaced(draw, (kind) => kind === 'rate', 'robin');
    return {
      conditions: conditions.with(0, 'value'),
      reaction: isAnchored ? draw.reaction : 'cubic',
      diffusion: Math.max(draw.diffusion, 0.1),
    };
  },
];

export function fitted(draw, refusals = REFUSALS) {
  const result = { ...draw };
  for (const rule of RULES) Object.assign(result, rule(result, refusals));
  return result;
}
