/** The local coefficients of a field in its own equation, read as c ∂u/∂t + a ∂u/∂x + d ∂²u/∂x² along an axis. */

import { differentiate } from '../../expr/differentiate.js';
import type { Expr } from '../../expr/graph.js';
import { multiply, sum } from '../../expr/graph.js';
import { byChainRule } from '../../model/language/differences.js';
import { jet } from '../../model/language/symbols.js';
import { withoutUpwindTerms } from '../../model/language/upwind.js';
import type { Model } from '../../model/model.js';
import { divsOf, leavesOf } from './linearized.js';

/** The coefficients a and d, summed over the terms under `div` and the others. */
export function coefficients(equation: Expr, field: number, axis: number): { speed: Expr; diffusivity: Expr } {
  const divs = divsOf(equation);
  const factorOf = (inFlux: Expr, outside: Expr): Expr =>
    sum([
      differentiate(equation, outside),
      ...divs.map((div) =>
        multiply(
          differentiate(equation, div),
          differentiate(byChainRule(withoutUpwindTerms(div.operands[axis])), inFlux),
        ),
      ),
    ]);
  return {
    speed: factorOf(jet(field), jet(field, axis)),
    diffusivity: factorOf(jet(field, axis), jet(field, axis, axis)),
  };
}

/** The factor of du/dt in a field's equation. */
export function capacityOf({ fields }: Model, field: number): Expr {
  const { equation } = fields[field];
  const rates = leavesOf(equation).filter(({ operator }) => operator === 'dt');
  return sum(rates.map((rate) => multiply(differentiate(equation, rate), differentiate(rate.operands[0], jet(field)))));
}
