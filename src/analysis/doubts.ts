/** Why the error estimate of a run cannot be trusted. It takes the solution to be smooth on the scale of the grid. */

import { type Extreme, type Statistics, whenAndWhere } from '../amr/statistics.js';
import { holding, nodesUnder } from '../expr/traverse.js';
import type { Model } from '../model/model.js';

/** Second differences above this fraction of scale are far from the limit in which the estimate holds. */
const STEEP = 0.3;
/** The error that coarse levels pass to finer ones is worth a note above this fraction of scale. */
export const LARGE_MISMATCH = 0.01;

/** Whether a term or a condition jumps from place to place. The grid rounds that place, which is an error of first order. */
export function hasJumpInSpace({ residuals, carried }: Model): boolean {
  // The direction of `upwind` is a comparison too, and has its own doubt.
  if (carried.length > 0) return false;
  const holdsPlace = holding(({ kind }) => kind === 'coordinate');
  return nodesUnder(residuals).some(
    (node) => ['less', 'lessOrEqual', 'sign'].includes(node.operator) && holdsPlace(node),
  );
}

/** What a run has found out about itself. */
export interface Evidence {
  readonly statistics: Statistics;
  /** By the name of the diagnostic. */
  readonly findings: Readonly<Record<string, Extreme | undefined>>;
}

export function doubtsAbout(
  model: Model,
  { statistics: { unresolved }, findings: { rough, mismatch } }: Evidence,
): string[] {
  const { settings, carried, points, zones } = model;
  const isHeldBack = unresolved && unresolved.ratio * settings.spaceTolerance > STEEP;
  return [
    rough && `the finest level does not resolve the solution at ${whenAndWhere(rough)}`,
    isHeldBack && `the level limit leaves it too steep at ${whenAndWhere(unresolved)}`,
    settings.coupling === 'none' &&
      (mismatch?.ratio ?? 0) > LARGE_MISMATCH &&
      'the error of the coarser levels is not counted under coupling: none',
    carried.length > 0 && 'the error of the limiter in upwind is not counted',
    points.length > 0 && 'the solution is singular at a point source',
    hasJumpInSpace(model) && 'the error at a jump that a comparison makes is not counted',
    zones.width > 0 && 'the error at the interfaces of zones is not counted',
  ].filter((doubt) => typeof doubt === 'string');
}
