/** The error falls at second order with the cell size, on uniform grids and on forced levels. */

import fc from 'fast-check';
import { draws } from '../features/draws.js';
import { hasParabolicLimit, stableSteps, timeOrderOf } from '../features/methods.js';
import { PATTERNS } from '../features/patterns.js';
import { solved } from '../solving.js';
import { requireOrder } from './convergence.js';
import { errorOf } from './errors.js';
import { problemOf } from './problem.js';

/** By dimension, the cells a side of the first base grid, and those of the last uniform one; there are four grids at least. */
const CELLS = [
  { first: 32, most: 1024 },
  { first: 8, most: 128 },
  { first: 4, most: 32 },
];

/** Errors below these are those of Newton's method and of rounding, and of the test for a steady state. */
const FLOOR = { transient: 1e-6, steady: 1e-4 };

function check(draw) {
  // Costly runs are shorter.
  const problem = problemOf(draw, hasParabolicLimit(draw) ? 1 / 4 : draw.dimension > 1 ? 1 / 2 : 1);
  const pattern = PATTERNS[draw.pattern](problem.geometry.axes.map((axis) => axis.toUpperCase()));
  const levels = Math.min(draw.dimension === 3 ? 2 : 3, Math.max(1, ...pattern.map(({ level }) => level)));
  // A border that closes in on a well as the cells shrink would see the same relative error on every grid.
  const refine = [...pattern, ...problem.nearWells.map((where) => ({ where, level: levels }))].filter(
    ({ level }) => level > 1,
  );
  const { first, most } = CELLS[draw.dimension - 1];
  const firstCells = hasParabolicLimit(draw) ? Math.min(first, 16) : first;
  const finestOf = (cells) => cells * 2 ** (levels - 1);
  const mostHalvings = Math.max(3, Math.log2(most / finestOf(first)));
  requireOrder({ order: 2, floor: FLOOR[draw.isSteady ? 'steady' : 'transient'], mostHalvings }, (halvings) => {
    const cells = firstCells * 2 ** halvings;
    // The steps of a first-order method shrink with the square of the cells.
    const accurateSteps = 2 * firstCells * (timeOrderOf(draw) > 1 ? 2 : 4) ** halvings;
    const steps = Math.max(accurateSteps, 4 * Math.ceil(stableSteps(draw, problem.geometry, finestOf(cells)) / 4));
    const model = problem.modelOn(cells, {
      levels,
      refine,
      spaceTolerance: 1e9,
      interpolation: draw.interpolation,
      step: draw.isSteady ? undefined : draw.duration / steps,
    });
    return { model, error: errorOf(solved(model), problem) };
  });
}

export const spaceOrder = {
  draws: (features) => draws({ shape: fc.constantFrom('wave', 'plane'), hasEstimate: fc.constant(false), ...features }),
  check,
};
