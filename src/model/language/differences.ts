/**
 * The derivative of a compound expression within a flux, as in div(grad(T(H))). On a face it is the difference of the
 * expression between the nodes, since the chain rule would miss a kink or a bump that lies between their values.
 */
import { constant, type Expr, marker } from '../../expr/graph.js';
import { contains, operandsUnder, substitution } from '../../expr/traverse.js';
import { holdsField, isLocal, isZoned } from './symbols.js';

/** Whether the node may jump or have a kink, as a function of the place or of the fields. */
export function canBreak(node: Expr): boolean {
  const { operator, external } = node;
  const isPiecewise = external !== undefined || ['less', 'lessOrEqual', 'sign', 'abs', 'min', 'max'].includes(operator);
  return isZoned(node) || (isPiecewise && contains(node, isLocal));
}

const isExponential = ({ operator }: Expr): boolean => ['exp', 'tanh', 'erf', 'erfc', 'atan'].includes(operator);

/**
 * Whether a term of a sum is differenced between nodes, rather than expanded by the chain rule. Powers of fields keep
 * the chain rule: u^1.5 is undefined at a node that undershoots zero, but mostly defined for the mean on a face. So do
 * logarithms, which must cancel in c * grad(log(c)), and poles such as 1 / x.
 */
export function isBetterDifferenced(term: Expr): boolean {
  const isSingular = ({ operator, operands: [a, b] }: Expr): boolean => {
    const base = { log: a, divide: b, power: b?.value > 0 ? undefined : a }[operator as string];
    return base !== undefined && contains(base, isLocal) && !contains(base, isExponential);
  };
  if (contains(term, isZoned)) return true;
  if (!holdsField(term)) return term.operator !== 'symbol' && (contains(term, canBreak) || !contains(term, isSingular));
  return (
    contains(term, (node) => canBreak(node) || isExponential(node)) &&
    !contains(term, (node) => node.operator === 'log' && isSingular(node))
  );
}

/** Marks the derivative of `quantity` along an axis. `expanded` is the same derivative by the chain rule. */
export function difference(expanded: Expr, quantity: Expr, axis: number): Expr {
  return marker('difference', [expanded, quantity, constant(axis)]);
}

export function isDifference(node: Expr): boolean {
  return node.operator === 'difference';
}

/** Replaces each `difference` by its chain-rule form, which is its meaning everywhere but on a face. */
export function byChainRule(root: Expr): Expr {
  return substitution((node) => (isDifference(node) ? node.operands[0] : undefined))(root);
}

export function byChainRuleOutsideDiv(root: Expr): Expr {
  return substitution((node) => (node.operator === 'div' ? node : isDifference(node) ? node.operands[0] : undefined))(
    root,
  );
}

/** The distinct expressions that are differenced. */
export function differencedIn(roots: readonly Expr[]): Expr[] {
  return operandsUnder(roots, isDifference, 1);
}
