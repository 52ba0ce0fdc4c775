/** On one coarse grid, the solution settles at the method's order as the steps are halved. */

import fc from 'fast-check';
import { draws } from '../features/draws.js';
import { isExplicit, stableSteps, timeOrderOf } from '../features/methods.js';
import { solved } from '../solving.js';
import { requireOrder } from './convergence.js';
import { distanceOf } from './errors.js';
import { problemOf } from './problem.js';

const FIRST_STEPS = 16;

function check(draw) {
  const problem = problemOf(draw);
  const cells = draw.dimension === 1 ? 8 : 4;
  const firstSteps = Math.max(FIRST_STEPS, stableSteps(draw, problem.geometry, cells));
  const runs = [];
  const runAt = (halvings) => {
    const model = problem.modelOn(cells, { levels: 1, step: draw.duration / (firstSteps * 2 ** halvings) });
    runs[halvings] ??= solved(model);
    return { model, run: runs[halvings] };
  };
  // Below these lie the errors of rounding and of Newton's method.
  const floor = Math.max(isExplicit(draw) ? 1e-10 : 3e-7, 1e-12 * Math.abs(draw.offset));
  // A limiter has kinks, which leave no order above 2.
  const order = Math.min(timeOrderOf(draw), draw.advection === 'upwind' ? 2 : Infinity);
  requireOrder({ order, floor, mostHalvings: 6 }, (halvings) => {
    const { model, run } = runAt(halvings);
    return { model, error: distanceOf(run, runAt(halvings + 1).run, problem) };
  });
}

const FIXED = { shape: 'wave', isSteady: false, hasEstimate: false, pattern: 'uniform' };

export const timeOrder = {
  draws: (features) =>
    draws({
      ...Object.fromEntries(Object.entries(FIXED).map(([name, value]) => [name, fc.constant(value)])),
      ...features,
    }),
  check,
};
