/** A negative diffusivity, which makes the problem ill-posed. */

import { fieldsIn } from '../../amr/diagnosis/scene.js';
import { SolveFailure } from '../../amr/failure.js';
import { rangeOf } from '../../amr/scales.js';
import { extremeAt, whenAndWhere } from '../../amr/statistics.js';
import { Diffusivity } from '../../discretize/schemes/diffusivity.js';
import { AXES, formatNumber, listOf } from '../../model/errors.js';
import { termText } from '../../model/language/term-text.js';
import type { Solver } from '../solver.js';
import { type Diagnostic, STEPS_PER_LOOK } from './diagnostic.js';

/**
 * A negative diffusivity matters from these shares of the largest positive one on. Less may come from a mere
 * undershoot; see test/amr/ill-posed.test.ts.
 */
const BACKWARD = { warned: 0.01, refused: 0.2 };

export function backwardDiffusion({ discrete, model }: Solver): Diagnostic {
  const { fields, settings } = model;
  const diffusivity = discrete.machine.lazy(() => new Diffusivity(discrete));
  return {
    name: 'backward',
    observe({ state, steps, until, isLast }, known) {
      if (!(steps % STEPS_PER_LOOK === 2 || isLast) || diffusivity().columns.length === 0) return known;
      const { columns, on } = diffusivity();
      const [[{ level, history }], [clock]] = [state.levels, state.clocks];
      const { values } = on(level, clock, history[0]);
      let first = known;
      for (const [column, { field, axis }] of columns.entries()) {
        const [low, high] = rangeOf(values, columns.length, column);
        // The shortest wave on the finest level allowed grows at the rate 4 |D| / h².
        const finest = level.lattice.spacing[axis] / 2 ** (settings.levels - 1);
        const foldings = ((-4 * low) / finest ** 2) * ((until < Infinity ? until : clock.time) - settings.from);
        if (!(foldings > 1 && -low > BACKWARD.warned * high)) continue;
        const entry = values.findIndex((value, at) => value === low && at % columns.length === column);
        const found = { ...extremeAt(low, clock.time, level, Math.floor(entry / columns.length)), field };
        first ??= found;
        if (-low < BACKWARD.refused * high) continue;
        const { name } = fields[field];
        const node = Math.floor(entry / columns.length);
        const { root } = columns[column];
        const inputs = fieldsIn(root).map(
          (other) => `${fields[other].name} = ${formatNumber(history[0].values[node * fields.length + other], 3)}`,
        );
        const remedy =
          inputs.length > 0
            ? `It is ${termText(
                root.operator === 'select' ? root.operands[1] : root,
                fields.map((other) => other.name),
                model.parameterValue,
              )}, with ${listOf(inputs, 'and')}; keep it positive, as with max(..., 0).`
            : `Check the signs, as in dt(${name}) = div(D * grad(${name})) with D > 0.`;
        throw new SolveFailure(
          `At ${whenAndWhere(found)}, the diffusivity of ${name} along ${AXES[axis]} is ${formatNumber(low, 3)}. Backward diffusion is ill-posed: ` +
            `every ripple grows, and the finer the faster. ${remedy}`,
          { path: ['fields', name, 'equation'] },
        );
      }
      return first;
    },
    warnings(_, finding) {
      if (!finding) return [];
      const { ratio, field = 0 } = finding;
      return [
        `The diffusivity of ${fields[field].name} was negative, ${formatNumber(ratio, 2)}, at ${whenAndWhere(finding)}. The problem is ill-posed there; keep it positive, as with max(..., 0).`,
      ];
    },
  };
}
