/** Takes a product apart into the factors that depend on the place alone, and the others. */
import { divide, type Expr, multiply, negate, ONE } from '../../expr/graph.js';
import { remembered } from '../../expr/traverse.js';
import { axesOf, isDerivativeJet } from '../../model/language/symbols.js';

export interface Factor {
  readonly node: Expr;
  readonly isDivisor: boolean;
}

/** The axes along which an expression takes derivatives of fields. What `upwind` carries has none. */
export const derivativeAxes: (root: Expr) => readonly number[] = remembered((root) => {
  if (isDerivativeJet(root)) return axesOf(root);
  if (root.operator === 'difference') return [root.operands[2].value];
  if (['upwind', 'div', 'dt'].includes(root.operator)) return [];
  return [...new Set(root.operands.flatMap(derivativeAxes))];
});

export function holdsDerivative(root: Expr): boolean {
  return derivativeAxes(root).length > 0;
}

export function isProduct({ operator }: Expr): boolean {
  return operator === 'multiply' || operator === 'divide' || operator === 'negate';
}

const MINUS_ONE: Factor = { node: negate(ONE), isDivisor: false };

/**
 * The factors of a product. Two parts that both hold a derivative stay whole, so that a flux such as K ∂h/∂x is the same
 * in a product with another as it is alone.
 */
export function factorsOf(root: Expr): Factor[] {
  const isPair = ({ operands }: Expr): boolean => operands.length === 2 && operands.every(holdsDerivative);
  const under = (node: Expr, isDivisor: boolean): Factor[] => {
    if (!isProduct(node) || (node !== root && isPair(node))) return [{ node, isDivisor }];
    const [a, b] = node.operands;
    if (node.operator === 'negate') return [MINUS_ONE, ...under(a, isDivisor)];
    const second = { node: b, isDivisor: isDivisor !== (node.operator === 'divide') };
    return isPair(node) ? [{ node: a, isDivisor }, second] : [...under(a, isDivisor), ...under(b, second.isDivisor)];
  };
  return under(root, false);
}

/** The product of the factors. Their order makes no difference to the result. */
export function productOf(factors: readonly Factor[]): Expr {
  const sorted = factors.toSorted((a, b) => Number(a.isDivisor) - Number(b.isDivisor) || a.node.hash - b.node.hash);
  return sorted.reduce((product, { node, isDivisor }) => (isDivisor ? divide : multiply)(product, node), ONE);
}
