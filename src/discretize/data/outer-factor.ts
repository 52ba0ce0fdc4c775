/**
 * An equation such as dt(u) = k laplace(u), in which rough data multiply a `div`. There the gradient is continuous, and
 * 1 / k acts as a capacity. So the equation is averaged as it stands after division by k.
 */
import { differentiate } from '../../expr/differentiate.js';
import { add, apply, divide, type Expr, multiply, sum, ZERO } from '../../expr/graph.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import type { Level } from '../../grid/level.js';
import { CellTable } from './cell-table.js';
import { meansOf } from './means.js';
import { factorsOf, productOf } from './products.js';
import type { Roughness } from './roughness.js';

/** An equation as `factor` times `quotient`. */
export interface Factored {
  readonly factor: Expr;
  readonly quotient: Expr;
}

const isDiv = ({ operator }: Expr): boolean => operator === 'div';

/** It is undefined unless all `div` terms have the same rough factor, and that is nowhere zero. */
export function factored(roughness: Roughness, base: Level, equation: Expr): Factored | undefined {
  const terms = nodesUnder([equation])
    .filter(isDiv)
    .map((div) => {
      const factors = factorsOf(differentiate(equation, div));
      const data = factors.filter(({ node }) => roughness.isStatic(node) && roughness.holdsRough(node));
      return { div, data: productOf(data), others: productOf(factors.filter((one) => !data.includes(one))) };
    });
  const factor = terms[0]?.data;
  if (!factor || !roughness.holdsRough(factor)) return undefined;
  if (terms.some(({ data, others }) => data !== factor || contains(others, isDiv))) return undefined;
  const zeros = new CellTable(meansOf(roughness.functionOf(apply('lessOrEqual', factor, 0)), 'volume', 0));
  if (zeros.on(base).some((share) => share !== 0)) return undefined;
  const rest = substitution((node) => (isDiv(node) ? ZERO : undefined))(equation);
  return { factor, quotient: add(sum(terms.map(({ div, others }) => multiply(others, div))), divide(rest, factor)) };
}
