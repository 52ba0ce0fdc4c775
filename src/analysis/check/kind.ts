/** Whether a problem is of a kind whose errors may add up, even though every tolerance is met. */

import { coefficients } from '../../discretize/schemes/coefficients.js';
import { differentiate } from '../../expr/differentiate.js';
import { ZERO } from '../../expr/graph.js';
import { nodesUnder } from '../../expr/traverse.js';
import { holdsField, isConstant, isJet, jet } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import type { Report } from '../../output/report.js';

/** Tolerances above the defaults let errors of some percent pass in any problem. */
const LOOSE = { time: 1e-4, space: 0.01 };
/** The default tolerances leave errors of up to 0.5% of scale, which is 2.5% of a result at this share of it. */
const FAINT = 0.2;

/**
 * Diffusion at a constant rate damps the error of each step, so the tolerances bound the error of the result. Advection
 * and waves carry errors along, reactions may amplify them, data that vary with t keep adding to them, and coupled fields may do either.
 */
function isPlainDiffusion({ fields, base, isDriven }: Model): boolean {
  const [{ equation, isAdvected }] = fields;
  const isDiffusive = base.lattice.axes.every((axis) => {
    const { speed, diffusivity } = coefficients(equation, 0, axis);
    return speed === ZERO && diffusivity !== ZERO && isConstant(diffusivity);
  });
  return fields.length === 1 && !isDriven && !isAdvected && isDiffusive && differentiate(equation, jet(0)) === ZERO;
}

function hasNonlinearCondition({ boundary }: Model): boolean {
  return boundary
    .flatMap(({ conditions }) => conditions.flatMap((condition) => condition?.residual ?? []))
    .some((residual) =>
      nodesUnder([residual]).some((leaf) => isJet(leaf) && holdsField(differentiate(residual, leaf))),
    );
}

export function isOfDoubtfulKind(model: Model): boolean {
  const { settings, output } = model;
  const { levels, timeTolerance, spaceTolerance } = settings;
  // The tolerances refer to the fields. They say little of a time, a place or a derivative.
  const asksForMore = output.events.length + output.fronts.length + output.values.length + output.integrals.length > 0;
  const isLoose = levels === 1 || timeTolerance > LOOSE.time || spaceTolerance > LOOSE.space;
  return isLoose || asksForMore || !isPlainDiffusion(model) || hasNonlinearCondition(model);
}

/** Whether a field has faded, or a probe is small, beside the scale that the tolerances refer to. */
export function hasFaintResults({ outputs, scales }: Report): boolean {
  return outputs.some(({ range, probes }) =>
    Object.entries(scales).some(([name, scale]) => {
      const [low, high] = range[name];
      const sizes = [high - low, ...Object.values(probes).map((values) => Math.abs(values[name]))];
      return sizes.some((size) => size < FAINT * scale);
    }),
  );
}
