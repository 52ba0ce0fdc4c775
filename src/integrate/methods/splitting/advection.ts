/** Backward differentiation with explicit advection: `upwind` carries θ u + (1 - θ) ū, where ū is known from the history. */

import { extrapolatedChange } from '../../extrapolation.js';
import type { Method } from '../../method.js';
import { bdf, bdfStep } from '../multistep/bdf.js';

/** Hundsdorfer's choices: explicit up to this Courant number; past it, the θ with the best bound for positivity. */
const EXPLICIT_COURANT = 1 / 2;
const THETA = 3 / 4;

/** Hundsdorfer's blend of BDF2 with its extrapolated form. It has order two where the Courant number is small. */
export const thetaBdf2: Method<'theta-bdf2'> = {
  ...bdf('theta-bdf2', 2),
  needs: ['solve', 'blend:advection'],
  step(system, past, to) {
    const change = extrapolatedChange(system.vectors, past.slice(0, 2), to.time);
    // The first step is that of implicit Euler.
    const implicit = past.length > 1 ? THETA : 1;
    return bdfStep(2, system, past, to, {
      known: system.vectors.combine(change, [1, past[0].values], [1, change]),
      theta: (courant) => (courant <= EXPLICIT_COURANT ? 0 : implicit),
    });
  },
};

/** Explicit Euler for the advection, and implicit Euler for all else. */
export const splitting: Method<'splitting'> = {
  ...bdf('splitting', 1),
  needs: ['solve', 'split:advection'],
  step: (system, past, to) => bdfStep(1, system, past, to, { known: past[0].values }),
};
