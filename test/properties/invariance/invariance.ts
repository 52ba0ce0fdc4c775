/** Two models that state the same problem give the same result. */

import fc from 'fast-check';
import { keyOf, mostly, mostlyFirstOf } from '../features/choices.js';
import { unfittedDraws } from '../features/draws.js';
import { fitted } from '../features/fitting.js';
import { geometryOf } from '../features/geometry.js';
import { controlledSteps, needsRates, splitsAxes, stableSteps } from '../features/methods.js';
import { WELLS } from '../features/places.js';
import { Fault, listed, nodesOf, solved } from '../solving.js';
import { CHANGES, OTHERS } from './changes.js';
import { LAYERS, placeOfWell, scenarioOf } from './scenario.js';

/** By dimension. */
const GRIDS = [
  { cells: 16, levels: 3 },
  { cells: 16, levels: 2 },
  { cells: 8, levels: 2 },
];

/**
 * Where the grids may differ, so may the results, by their errors. The monitor keeps h² u'' below this share of the scale,
 * and an error is about a twelfth of that. The rest is room for what adds up over the run.
 */
const SPACE_TOLERANCE = 0.01;

/** On the same grid and steps, only Newton's tolerance is left: 1e-8 of the scale or 1e-12 of the magnitude in each step. */
const solverTolerance = (steps, magnitude) => steps * Math.max(1e-8, 1e-12 * magnitude);

/** At a well in two or three dimensions the solution is infinite, so nodes nearer than this share of a side do not count. */
const CLEARANCE = 0.2;

/** The fields in their units and without their offset, by the index of each base node along the problem's own axes. */
function resultOf(run, draw, cells) {
  const geometry = geometryOf(draw);
  const well = WELLS[draw.pump] && placeOfWell(draw.pump, geometry);
  const result = new Map();
  for (const { point, valueNamed } of nodesOf(run)) {
    const fractions = geometry.fractionsOf(point);
    if (fractions.some((X) => Math.abs(X * cells - Math.round(X * cells)) > 1e-3)) continue;
    if (well && Math.hypot(...fractions.map((X, axis) => X - well[axis])) < CLEARANCE) continue;
    const indices = geometry.axes.map(
      (axis, index) => Math.round(fractions[index] * cells) % (cells + (geometry.isPeriodic(axis) ? 0 : 1)),
    );
    result.set(`u at base node ${indices}`, valueNamed('u') / draw.amplitude - draw.offset);
    if (draw.second !== 'none') result.set(`v at base node ${indices}`, valueNamed('v') / draw.secondAmplitude);
  }
  return result;
}

/** The keys of `solve`, and the difference that they allow. A split by axis depends on the order of the axes. */
function settingsOf(draw, changed, { cells, levels }) {
  const [geometry, finest] = [geometryOf(draw), cells * 2 ** (levels - 1)];
  const keepsScheme = CHANGES[draw.change].keepsScheme && !(changed.order && splitsAxes(draw));
  if (draw.isAdaptive || draw.isSteady || !keepsScheme)
    return {
      solveOf: (each) => ({
        levels,
        // The monitor of the error has no tolerance, so it bounds no difference between two grids.
        monitor: keepsScheme ? draw.monitor : 'curvature',
        spaceTolerance: SPACE_TOLERANCE,
        ...controlledSteps(each, geometryOf(each), finest),
      }),
      tolerance: SPACE_TOLERANCE,
    };
  const steps = 16 * Math.ceil(stableSteps(draw, geometry, finest) / 64);
  return {
    solveOf: ({ duration }) => ({ levels, spaceTolerance: 1e9, step: duration / (4 * steps) }),
    tolerance: solverTolerance(steps, Math.max(Math.abs(draw.offset), Math.abs(changed.offset))),
  };
}

function check(draw) {
  const changed = { ...draw, ...CHANGES[draw.change].of(draw) };
  const grid = GRIDS[draw.dimension - 1];
  const { solveOf, tolerance } = settingsOf(draw, changed, grid);
  const models = [draw, changed].map((each) => scenarioOf(each, grid.cells, solveOf(each)));
  const [first, second] = [draw, changed].map((each, index) => resultOf(solved(models[index]), each, grid.cells));
  // Starts and walls are of size 1, and only a source takes the scale past that.
  const scale = Math.max(1, ...[...first.values()].map(Math.abs));
  const gapAt = (place) => Math.abs(first.get(place) - second.get(place));
  const worst = [...first.keys()].reduce((most, place) =>
    Number.isNaN(gapAt(most)) || gapAt(place) <= gapAt(most) ? most : place,
  );
  if (gapAt(worst) <= tolerance * scale) return;
  const [values, gaps] = [
    [first.get(worst), second.get(worst) ?? NaN],
    [gapAt(worst), tolerance * scale],
  ].map(listed);
  throw new Fault(`These models give ${values} for ${worst}. The gap and its bound are ${gaps}.`, ...models);
}

const FEATURES = {
  change: keyOf(CHANGES),
  other: OTHERS,
  isAdaptive: fc.boolean(),
  layer: keyOf(LAYERS),
  isBuoyant: mostly(2, false, [true]),
  // Without an exact solution, a well goes with any other feature.
  well: fc.constant('none'),
  pump: mostlyFirstOf(4, WELLS),
  hasEstimate: fc.constant(false),
};

/**
 * Buoyancy needs a second axis that is not periodic, an equation without `dt`, and a field that is carried.
 * Above a heated layer it may never settle.
 */
function withFittingFlow(draw) {
  const { dimension, periodic, advection, storage } = draw;
  const isBuoyant =
    draw.isBuoyant &&
    !draw.isSteady &&
    dimension > 1 &&
    !periodic[dimension - 1] &&
    !needsRates(draw) &&
    storage !== 'none';
  return { ...draw, isBuoyant, advection: isBuoyant && ['none', 'dx'].includes(advection) ? 'upwind' : advection };
}

export const invariance = {
  draws: (features) =>
    unfittedDraws({ ...FEATURES, ...features }).map((draw) =>
      withFittingFlow(fitted({ ...draw, ...CHANGES[draw.change].needs(draw) })),
    ),
  check,
};
