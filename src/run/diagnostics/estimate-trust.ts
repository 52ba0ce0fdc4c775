/** An estimate of the error that cannot be trusted, mostly since the finest level does not resolve the solution. */

import { scalesOf } from '../../amr/scales.js';
import { extremeAt } from '../../amr/statistics.js';
import { doubtsAbout } from '../../analysis/doubts.js';
import { CentralQuantities, secondDifferences } from '../../discretize/schemes/second-differences.js';
import { type Level, moved } from '../../grid/level.js';
import { meshOf } from '../../grid/mesh.js';
import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import { type Diagnostic, STEPS_PER_LOOK } from './diagnostic.js';

/** Above this ratio of fourth to second differences, a wave is shorter than four cells. */
const ROUGH = 2;
/** Second differences below this fraction of scale do not count, however rough. */
const SLIGHT = 1e-3;

/** Takes in the largest second and fourth differences along an axis, given the second ones in a `slot` of `values`. */
function widenRoughness(
  worst: Record<'second' | 'fourth' | 'node', number>,
  { nodes, interior }: Level,
  values: Float64Array,
  axis: number,
  slot: number,
): void {
  const width = values.length / nodes.size;
  interior.eachRun((begin, end, j, k) => {
    const [below, here, above] = [-1, 0, 1].map((shift) => nodes.indexOf(...moved([begin, j, k], axis, shift)));
    for (let n = 0; n < end - begin; n++) {
      const second = values[(here + n) * width + slot];
      const fourth = Math.abs(values[(below + n) * width + slot] - 2 * second + values[(above + n) * width + slot]);
      if (Math.abs(second) > worst.second) worst.second = Math.abs(second);
      if (fourth > worst.fourth) [worst.fourth, worst.node] = [fourth, here + n];
    }
  });
}

export function estimateTrust({ discrete, model }: Solver): Diagnostic {
  const { dimension, axes } = model.base.lattice;
  const differences = discrete.machine.lazy(
    () => new CentralQuantities(discrete, secondDifferences(discrete.fieldCount, axes)),
  );
  return {
    name: 'rough',
    observe({ state, steps, isAtOutput }, known) {
      if (!state.companions || !(isAtOutput || steps % STEPS_PER_LOOK === 1)) return known;
      const { level, history } = state.levels[state.levels.length - 1];
      const records = differences().on(meshOf(level), state.clocks[0], history[0]);
      return scalesOf(model, state.extents).reduce((roughest, scale, field) => {
        const worst = { second: 0, fourth: 0, node: 0 };
        for (const axis of axes) widenRoughness(worst, level, records.values, axis, field * dimension + axis);
        const ratio = worst.fourth / worst.second;
        const isRougher = worst.second > SLIGHT * scale && ratio > (roughest?.ratio ?? ROUGH);
        return isRougher ? extremeAt(ratio, state.time, level, worst.node) : roughest;
      }, known);
    },
    warnings({ state: { companionsLost } }) {
      if (!model.settings.estimateError || companionsLost === undefined) return [];
      return [
        `The error estimate broke down at t = ${formatNumber(companionsLost, 4)}, so the error may be large. Compare with a finer run, as lugr converge does.`,
      ];
    },
    doubts({ state }) {
      const reasons = model.settings.estimateError && state.companions ? doubtsAbout(model, state) : [];
      return reasons.length > 0
        ? [{ note: `The error estimate is in doubt: ${reasons.join('; ')}.`, isOfEstimate: true }]
        : [];
    },
  };
}
