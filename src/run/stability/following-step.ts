/** The step that follows a growing disturbance: the one that it would ask for if it were as large as its field's scale. */

import type { Settings } from '../../model/read/settings.js';
import type { StabilityState } from '../state.js';

/** The share of a mode's rate that the method's damping may take away. */
const DAMPING = 0.1;
/** Where the field's changes are large, the tolerances judge them, and |λ| Δt need only stay below this. */
export const RESOLVED = 0.1;

/** The error that a step may have, as a fraction of scale. */
export function toleranceOf({ timeTolerance, maxChange, method }: Settings): number {
  return Math.min(timeTolerance, maxChange ** (method.order + 1));
}

/** With z = |λ| Δt and the order p, a step errs by about z^(p+1), and its rate of growth by z^p |λ|. */
export function stepToFollow(
  settings: Settings,
  { growth, isLarge }: Pick<StabilityState, 'growth' | 'isLarge'> = {},
): number {
  if (!growth) return Infinity;
  const [size, { order }] = [Math.hypot(growth.rate, growth.frequency), settings.method];
  const accurate = Math.max(toleranceOf(settings) ** (1 / (order + 1)), isLarge ? RESOLVED : 0);
  return Math.min(accurate, ((DAMPING * growth.rate) / size) ** (1 / order)) / size;
}
