/**
 * A front that its leading edge pulls into an unstable state, as in dt(u) = D u'' + r u (1 - u). Its speed 2√(rD) is set
 * where u is too small for any tolerance to see, and cells of size h there raise it by the share h² r / 24 D.
 */

import { withoutTransport } from '../../amr/diagnosis/scene.js';
import { scalesOf } from '../../amr/scales.js';
import { compositeValues, meshOfLevels } from '../../amr/state.js';
import { extremeAt, whenAndWhere } from '../../amr/statistics.js';
import { capacityOf, coefficients } from '../../discretize/schemes/coefficients.js';
import { differentiate } from '../../expr/differentiate.js';
import { evaluate } from '../../expr/evaluate.js';
import { divide, type Expr, isMarker, negate, ZERO } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import { formatNumber } from '../../model/errors.js';
import { isConstant, jet } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import type { Solver } from '../solver.js';
import type { Finding, RunState } from '../state.js';
import { type Diagnostic, STEPS_PER_LOOK } from './diagnostic.js';

/** The share of the speed that is worth a doubt. */
const NOTABLE = 0.03;
/**
 * The edge lies within the share `most` of scale from the unstable state, and falls by `steep` of that or more across a
 * cell. In a time t, diffusion brings word to the front only from where that share is above exp(-`reach` · √(r t)).
 */
const EDGE = { most: 0.02, steep: 0.4, reach: 2 };
/** The edge pulls once it has grown this many times by e, unless the rate behind it is `pushed` times its own. */
const PULLS = { foldings: 5, pushed: 2 };

/** For a field with a source s that may grow with it: s and r = ds/du, and then D and the slope along each axis. */
function recordOf(model: Model, field: number): Expr[] | undefined {
  const { equation } = model.fields[field];
  const capacity = capacityOf(model, field);
  if (capacity === ZERO) return undefined;
  const perCapacity = (root: Expr): Expr => negate(divide(root, capacity));
  const rest = withoutTransport(equation);
  const rate = perCapacity(differentiate(rest, jet(field)));
  if (rate === ZERO || (isConstant(rate) && !(evaluate(rate, model.parameterValue) > 0))) return undefined;
  const byAxis = model.base.lattice.axes.flatMap((axis) => [
    perCapacity(coefficients(equation, field, axis).diffusivity),
    jet(field, axis),
  ]);
  const record = [perCapacity(rest), rate, ...byAxis];
  return record.some((root) => contains(root, isMarker)) ? undefined : record;
}

export function leadingEdge({ discrete, model }: Solver): Diagnostic {
  const { fieldCount } = discrete;
  const { axes } = model.base.lattice;
  const width = 2 + 2 * axes.length;
  const samplers = discrete.machine.lazy(() =>
    model.fields.flatMap((_, field) => {
      const record = recordOf(model, field);
      return record ? { field, sample: discrete.sampler(record) } : [];
    }),
  );

  const worstIn = ({ levels, clocks: [clock], extents }: RunState, known: Finding | undefined): Finding | undefined => {
    const elapsed = clock.time - model.settings.from;
    let worst = known;
    for (const { field, sample } of samplers()) {
      const [mesh, solution] = [meshOfLevels(levels), compositeValues(discrete, levels)];
      const [records, values] = [sample(mesh, clock, solution).values, solution.values];
      const [{ low, high }, scale] = [extents[field], scalesOf(model, extents)[field]];
      let leastRate = PULLS.foldings / elapsed;
      for (let entry = 1; entry < records.length; entry += width)
        leastRate = Math.max(leastRate, records[entry] / PULLS.pushed || 0);
      for (let node = 0; node < mesh.size; node++) {
        const [value, rate] = [values[node * fieldCount + field], records[node * width + 1]];
        const height = Math.abs(records[node * width]) / rate;
        const isAtEdge =
          rate >= leastRate &&
          height > scale * Math.exp(-EDGE.reach * Math.sqrt(rate * elapsed)) &&
          Math.max(height, Math.min(value - low, high - value)) < EDGE.most * scale;
        if (!isAtEdge) continue;
        const { level, first } = mesh.partOf(node);
        for (const axis of axes) {
          const [diffusivity, slope] = records.subarray(node * width + 2 + 2 * axis);
          const size = level.lattice.spacing[axis];
          const excess =
            diffusivity > 0 && size * Math.abs(slope) > EDGE.steep * height
              ? (size ** 2 * rate) / (24 * diffusivity)
              : 0;
          if (excess > (worst?.ratio ?? NOTABLE))
            worst = { ...extremeAt(excess, clock.time, level, node - first), field };
        }
      }
    }
    return worst;
  };

  return {
    name: 'leadingEdge',
    observe({ state, steps, isAtOutput, until }, known) {
      // A front that has come to its end leaves no trace in later outputs, but may in the time of an event.
      const isDue =
        (isAtOutput && until < Infinity) || (model.output.events.length > 0 && steps % STEPS_PER_LOOK === 0);
      return isDue ? worstIn(state, known) : known;
    },
    doubts(_, finding) {
      if (!finding) return [];
      const { name } = model.fields[finding.field ?? 0];
      const size = `up to ${formatNumber(100 * finding.ratio, 1)}%`;
      const remedy =
        model.settings.refineOn.length > 0
          ? undefined
          : `For the front that its leading edge pulls, set solve.refineOn to log(${name}), or to the logarithm of its distance from the state ahead, with enough solve.levels.`;
      const note = `A front of ${name} is pulled by its leading edge, which lay on cells too coarse for it at ${whenAndWhere(finding)}. Its speed may be too high by ${size}.`;
      return [{ note, remedy, isGrave: true }];
    },
  };
}
