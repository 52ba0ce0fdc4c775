/**
 * A reaction front that is thinner than a cell. It moves at a speed that the grid sets, or sticks to the nodes. It may do
 * so on other grids too, which then agree, so that the check alone would not find it.
 */

import { scalesOf } from '../../amr/scales.js';
import { extremeAt, whenAndWhere } from '../../amr/statistics.js';
import { capacityOf, coefficients } from '../../discretize/schemes/coefficients.js';
import { differentiate } from '../../expr/differentiate.js';
import { add, apply, divide, type Expr, isMarker, multiply, negate, ZERO } from '../../expr/graph.js';
import { contains, substitution } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { formatNumber } from '../../model/errors.js';
import { fieldOf, holdsField, isDerivativeJet, isJet, jet } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import type { Solver } from '../solver.js';
import type { Diagnostic } from './diagnostic.js';

/**
 * The cell Damköhler number g h² / D, with g the rate of growth, above which the speed is off by a tenth or more; and
 * the one that the remedy aims at. See test/run/check.test.ts.
 */
const DAMKOHLER = { most: 3, wanted: 0.25 };
/** A front changes its field by this share of its scale from node to node, and should have crossed this many cells. */
const FRONT = { rise: 0.25, cells: 2 };
/** The reaction may lie between the nodes, so its rate is also taken these many cells away. */
const SHIFTS = [-1, -0.5, 0, 0.5, 1];

/** For a field along an axis: the number g h² / D, the rise h |u'|, and the front's speed √(g D) in cells. */
function measuresOf(model: Model, field: number, axis: number): Expr[] {
  const { equation, isAdvected, evolves } = model.fields[field];
  const [h, capacity] = [spacing(axis), capacityOf(model, field)];
  const { speed, diffusivity } = coefficients(equation, field, axis);
  const growth = negate(divide(differentiate(equation, jet(field)), capacity));
  const isReactive = evolves && !isAdvected && diffusivity !== ZERO && holdsField(growth);
  const isPlain = !contains(growth, isDerivativeJet) && !contains(add(growth, add(speed, diffusivity)), isMarker);
  if (!isReactive || !isPlain) return [];
  const shifted = (cells: number): Expr =>
    substitution((node) => (isJet(node) ? add(node, multiply(cells, h, jet(fieldOf(node), axis))) : undefined))(growth);
  const g = SHIFTS.map(shifted).reduce((a, b) => apply('max', a, b));
  // A flow carries a front over the nodes as a diffusivity of |a| h would.
  const D = divide(add(apply('abs', diffusivity), multiply(apply('abs', speed), h)), apply('abs', capacity));
  const pace = divide(apply('sqrt', apply('abs', multiply(g, divide(diffusivity, capacity)))), h);
  return [divide(multiply(g, h, h), D), multiply(h, apply('abs', jet(field, axis))), pace];
}

export function reactionFronts({ discrete, model }: Solver): Diagnostic {
  const { fields, base, settings } = model;
  const watched = discrete.machine.lazy(() => {
    const columns = fields
      .flatMap((_, field) => base.lattice.axes.map((axis) => ({ field, measures: measuresOf(model, field, axis) })))
      .filter(({ measures }) => measures.length > 0);
    return { columns, sampler: discrete.sampler(columns.flatMap(({ measures }) => measures)) };
  });
  return {
    name: 'damkohler',
    observe({ state, isAtOutput }, known) {
      // Below the last level allowed, a steep front has been refined.
      if (!isAtOutput || !state.statistics.unresolved || watched().columns.length === 0) return known;
      const { columns, sampler } = watched();
      const [{ level, history }, scales] = [state.levels[state.levels.length - 1], scalesOf(model, state.extents)];
      const { values } = sampler(level, state.clocks[0], history[0]);
      let worst = known;
      for (let entry = 0; 3 * entry < values.length; entry++) {
        const [number, rise, pace] = [values[3 * entry], values[3 * entry + 1], values[3 * entry + 2]];
        if (!(number > (worst?.ratio ?? DAMKOHLER.most) && number < Infinity)) continue;
        const { field } = columns[entry % columns.length];
        if (rise > FRONT.rise * scales[field] && pace * (state.time - settings.from) > FRONT.cells)
          worst = { ...extremeAt(number, state.time, level, Math.floor(entry / columns.length)), field };
      }
      return worst;
    },
    warnings(_, finding) {
      if (!finding) return [];
      const { ratio, field = 0 } = finding;
      const halvings = Math.ceil(Math.log2(ratio / DAMKOHLER.wanted) / 2);
      return [
        `The reaction front of ${fields[field].name} is thinner than a cell at ${whenAndWhere(finding)}: its cell Damköhler number is ${formatNumber(ratio, 2)}. ` +
          `Its speed is then likely off by 10% or more, and it may stick to the grid. Use ${halvings} more solve.levels.`,
      ];
    },
  };
}
