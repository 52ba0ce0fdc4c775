/**
 * A coefficient that switches with the solution, such as a wet thickness max(h - base, 0), as its mean along an edge.
 * The value at the middle would be zero if just over half the edge were dry, and no water would ever pass a step. The
 * mean is exact for fields that are linear on the edge, so the flux is the difference of Kirchhoff's potential.
 */
import { add, apply, divide, type Expr, isMarker, multiply, rebuild, select, subtract } from '../../expr/graph.js';
import { contains, memoized, substitution } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { coordinate, fieldOf, holdsField, isDerivativeJet, isJet, jet } from '../../model/language/symbols.js';
import { derivativeAxes } from '../data/products.js';

/** A node as `test ? yes : no`, where the test is whether `margin` is positive. */
function choiceOf(node: Expr): { test: Expr; margin: Expr; yes: Expr; no: Expr } | undefined {
  const [a, b, c] = node.operands;
  if (node.operator === 'max') return { test: apply('lessOrEqual', b, a), margin: subtract(a, b), yes: a, no: b };
  if (node.operator === 'min') return { test: apply('lessOrEqual', a, b), margin: subtract(b, a), yes: a, no: b };
  const isByComparison = node.operator === 'select' && (a.operator === 'less' || a.operator === 'lessOrEqual');
  return isByComparison ? { test: a, margin: subtract(a.operands[1], a.operands[0]), yes: b, no: c } : undefined;
}

/** The flux along an axis, with each such choice in a coefficient of a derivative replaced by its mean. */
export function withChoicesAveraged(flux: Expr, axis: number): Expr {
  /** An expression at a distance from the middle of the edge, in cells. */
  const at = (root: Expr, distance: Expr | number): Expr =>
    substitution((node) => {
      if (node === coordinate(axis)) return add(node, multiply(distance, spacing(axis)));
      return isJet(node) ? add(node, multiply(distance, spacing(axis), jet(fieldOf(node), axis))) : undefined;
    })(root);

  const inCoefficient = memoized<Expr>((node, recurse) => {
    if (isMarker(node)) return node;
    const choice = choiceOf(node);
    if (!choice || !holdsField(choice.margin) || contains(node, (leaf) => isMarker(leaf) || isDerivativeJet(leaf)))
      return rebuild(node, node.operands.map(recurse));
    const { test, margin, yes, no } = choice;
    const [first, last] = [at(margin, -0.5), at(margin, 0.5)];
    const isCut = apply('less', multiply(first, last), 0);
    const share = select(isCut, divide(apply('max', first, last), apply('abs', subtract(last, first))), test);
    const rest = subtract(1, share);
    // Each branch is taken at the middle of its own part.
    const toward = select(isCut, select(apply('less', 0, last), 0.5, -0.5), 0);
    return add(
      select(share, multiply(share, at(yes, multiply(toward, rest))), 0),
      select(rest, multiply(rest, at(no, multiply(-1, toward, share))), 0),
    );
  });

  const holdsSlope = (node: Expr): boolean => derivativeAxes(node).includes(axis);
  return memoized<Expr>((node, recurse) => {
    if (isMarker(node) || !holdsSlope(node)) return node;
    const isProduct = node.operator === 'multiply' || node.operator === 'divide';
    return rebuild(
      node,
      node.operands.map((operand) => (isProduct && !holdsSlope(operand) ? inCoefficient(operand) : recurse(operand))),
    );
  })(flux);
}
