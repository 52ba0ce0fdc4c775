/** What the manual says of a method, from what the method declares. So a new one in the registry is drawn by itself. */

import { methods } from '../../../src/ode.js';
import { speedOf } from './equation.js';
import { SECOND_FIELDS, STORAGES } from './terms.js';

export const methodOf = (draw) => methods.find(({ name }) => name === draw.method);

const needs = (draw, capability) => methodOf(draw).needs.includes(capability);
const splitsAdvection = (draw) => needs(draw, 'split:advection') || needs(draw, 'blend:advection');
export const isMultistep = (draw) => needs(draw, 'fixedStep');
export const splitsAxes = (draw) => needs(draw, 'split:axis');
export const needsRates = (draw) => needs(draw, 'rhs') || splitsAxes(draw);

export const isExplicit = (draw) => needs(draw, 'rhs');

/** The combinations that are refused: when, in what words, and the change that makes the draw run. */
export const REFUSALS = [
  {
    holds: (draw) => draw.isSteady && (needsRates(draw) || splitsAdvection(draw)),
    words: /steady/,
    remedy: { isSteady: false },
  },
  {
    holds: (draw) => draw.storage === 'none' && (needsRates(draw) || splitsAdvection(draw)),
    words: /dt/,
    remedy: { storage: 'plain' },
  },
  {
    holds: (draw) => needsRates(draw) && draw.second !== 'none' && !SECOND_FIELDS[draw.second].evolves,
    words: /dt/,
    remedy: { second: 'diffusing' },
  },
  {
    holds: (draw) => splitsAdvection(draw) && draw.advection !== 'upwind',
    words: /upwind/,
    remedy: { advection: 'upwind', well: 'none' },
  },
  {
    holds: (draw) => needs(draw, 'linearize') && STORAGES[draw.storage].changes,
    words: /linear in the fields/,
    remedy: { storage: 'stored' },
  },
  {
    holds: (draw) => needs(draw, 'split:field') && !SECOND_FIELDS[draw.second]?.isPosition,
    words: /depends only on other fields/,
    remedy: { second: 'position', well: 'none' },
  },
  {
    holds: (draw) => splitsAxes(draw) && draw.coupling === 'conservative',
    words: /grid lines/,
    remedy: { coupling: undefined },
  },
  {
    holds: (draw) => isMultistep(draw) && (draw.coupling ?? 'conservative') !== 'conservative',
    words: /conservative coupling/,
    remedy: { coupling: undefined },
  },
  { holds: (draw) => isMultistep(draw) && draw.hasEstimate, words: /no estimate/, remedy: { hasEstimate: false } },
];

/**
 * The orders of docs/choosing-a-method.md. A split by axis takes mixed derivatives and limiters explicitly, and a method
 * that only linearizes has no Jacobian of a limiter.
 */
export function timeOrderOf(draw) {
  const hasExplicitPart = draw.diffusivity === 'tensor' || draw.advection === 'upwind';
  if (needs(draw, 'linearize') && draw.advection === 'upwind') return 1;
  return splitsAxes(draw) && hasExplicitPart ? 1 : methodOf(draw).order;
}

/** Whether diffusion limits the step to the square of the cell size. */
export const hasParabolicLimit = (draw) => isExplicit(draw) && !methodOf(draw).stages;

/** The shares of explicit Euler's longest step that are stable for every method of a kind. */
const STABLE_SHARE = { oneStep: 0.9, multistep: 0.2 };

/** A node before a jump of 2 has the lower capacity, and a mean conductance of at most 7/6 on its two edges. */
const BESIDE_JUMP = 1.2;

/** How many fixed steps are stable where the finest level has so many cells a side. */
export function stableSteps(draw, { axes, radialPower, sideOf, startsOnAxis }, cells) {
  if (!hasParabolicLimit(draw) && !splitsAdvection(draw)) return 1;
  const perCell = axes.map((axis) => (cells * draw.length) / sideOf(axis));
  const advection = draw.advection === 'none' ? 0 : 2 * speedOf(draw) * perCell.reduce((a, b) => a + b);
  if (splitsAdvection(draw)) return Math.ceil(advection);
  const diffusivity =
    draw.diffusion * (draw.diffusivity === 'constant' ? 1 : 1.5) * (draw.jump === 'none' ? 1 : BESIDE_JUMP);
  const onAxis = startsOnAxis('x') ? radialPower * cells ** 2 : 0;
  const diffusion = diffusivity * perCell.reduce((total, count) => total + 2 * count ** 2, onAxis);
  return Math.ceil((diffusion + advection + 4) / STABLE_SHARE[isMultistep(draw) ? 'multistep' : 'oneStep']);
}

/** The keys of `solve` for steps under a tolerance, or for fixed ones if the method has no others. */
export function controlledSteps(draw, geometry, cells) {
  if (isMultistep(draw)) return { step: draw.duration / Math.max(50, stableSteps(draw, geometry, cells)) };
  return { timeTolerance: 1e-4 };
}
