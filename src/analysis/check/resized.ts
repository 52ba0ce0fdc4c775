/** A model with cells and steps of another size, and the same number of levels. */

import type { Domain } from '../../grid/lattice.js';
import { errorOrderOf } from '../../integrate/method.js';
import type { Model } from '../../model/model.js';
import { LEAST_TOLERANCE, longestStep } from '../../model/read/settings.js';
import type { ModelDefinition } from '../../model/schema/definition.js';
import type { SolveDefinition } from '../../model/schema/solve.js';

/** A base grid with fewer cells along an axis says nothing of a finer one. */
const LEAST_CELLS = 2;

/**
 * The settings that go with cells `factor` times as large. The curvature goes as h², and the estimated error of a step
 * as the power that the method declares, so tolerances that change likewise leave the grids and the steps alike in shape.
 */
export function resizedSettings({ definition, settings, isDriven }: Model, factor: number): SolveDefinition {
  const scaled = (value: number | undefined, power = 1): number | undefined =>
    value !== undefined && value < Infinity ? value * factor ** power : undefined;
  const timeTolerance = scaled(settings.timeTolerance, errorOrderOf(settings.method));
  const { accuracy, levels, monitor, coupling } = settings;
  return {
    ...definition.solve,
    // What the accuracy loop has chosen is not in the definition.
    ...(accuracy !== undefined && { levels, monitor, coupling }),
    accuracy: undefined,
    spaceTolerance: scaled(settings.spaceTolerance, 2),
    timeTolerance: timeTolerance && Math.max(timeTolerance, LEAST_TOLERANCE),
    maxChange: scaled(settings.maxChange),
    step: scaled(settings.step),
    firstStep: scaled(settings.firstStep),
    minStep: scaled(settings.minStep),
    maxStep: scaled(longestStep(settings, isDriven, settings.until)) || undefined,
  };
}

/** The model with cells and steps halved `times` times. */
export function halved(model: Model, times: number): ModelDefinition {
  const { definition, domain } = model;
  const cells = domain.cells.slice(0, domain.dimension).map((count) => count * 2 ** times);
  return { ...definition, domain: { ...definition.domain, cells }, solve: resizedSettings(model, 2 ** -times) };
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? a : commonDivisor(b, a % b);
}

/** The cells along an axis that are about `factor` times as large, such that the removed boxes still end on grid lines. */
function cellsAlong({ cells, removed }: Domain, axis: number, factor: number): number {
  const stride = removed.flatMap(({ low, high }) => [low[axis], high[axis]]).reduce(commonDivisor, cells[axis]);
  const count = (cells[axis] / stride) * Math.round(stride / factor);
  return count >= LEAST_CELLS ? count : cells[axis];
}

/** A model, and the size of its cells over that of the original's. */
export interface Resized {
  readonly definition: ModelDefinition;
  readonly factor: number;
}

/**
 * The model with cells and steps about `wanted` times as large, if its domain has such a base grid. An axis of very few
 * cells keeps them, as one across a strip does.
 */
export function resized(model: Model, wanted: number): Resized | undefined {
  const { definition, domain, base } = model;
  const { axes } = base.lattice;
  const cells = axes.map((axis) => cellsAlong(domain, axis, wanted));
  const changed = axes.filter((axis) => cells[axis] !== domain.cells[axis]);
  if (changed.length === 0 || axes.some((axis) => !changed.includes(axis) && cells[axis] > LEAST_CELLS))
    return undefined;
  const factors = changed.map((axis) => domain.cells[axis] / cells[axis]);
  const factor = factors.reduce((a, b) => a * b) ** (1 / factors.length);
  return {
    definition: { ...definition, domain: { ...definition.domain, cells }, solve: resizedSettings(model, factor) },
    factor,
  };
}

/** The model with a level less on the same base grid, so that only its finest cells are twice as large. */
export function withoutLastLevel(model: Model, levelsUsed: number): Resized | undefined {
  if (levelsUsed < 2) return undefined;
  const solve = { ...resizedSettings(model, 2), levels: levelsUsed - 1 };
  return { definition: { ...model.definition, solve }, factor: 2 };
}
