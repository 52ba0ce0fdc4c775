/** Replaces the rough data in a flux by their means along the edge that the flux follows. */
import { add, apply, divide, type Expr, isMarker, multiply, rebuild, select, subtract, sum } from '../../expr/graph.js';
import { contains, memoized } from '../../expr/traverse.js';
import { isJet, isLocal } from '../../model/language/symbols.js';
import { isUpwind, upwindValue } from '../../model/language/upwind.js';
import { splitCondition, whereDefined } from './conditions.js';
import type { MeanKind } from './means.js';
import { derivativeAxes, type Factor, factorsOf, holdsDerivative, isProduct, productOf } from './products.js';
import type { Roughness } from './roughness.js';

/** Gives the symbol for a mean of a static expression. */
export type MeanOf = (root: Expr, kind: MeanKind, axis: number) => Expr;

/**
 * The conductance of a tube that holds two media, a where `test` holds and b elsewhere, if their own depend on the
 * solution. Some of its lines lie wholly in one of them, and the others cross both in series.
 */
function twoMedia(meanOf: MeanOf, test: Expr, a: Expr, b: Expr, axis: number): Expr {
  const [inA, inB] = [select(test, 1, 0), select(test, 0, 1)];
  const [onlyA, onlyB] = [inA, inB].map((indicator) => meanOf(indicator, 'lines', axis));
  const [partA, partB] = [subtract(meanOf(inA, 'tube', axis), onlyA), subtract(meanOf(inB, 'tube', axis), onlyB)];
  const both = add(partA, partB);
  const inSeries = select(
    apply('less', 0, multiply(a, b)),
    divide(multiply(both, both, a, b), add(multiply(partA, b), multiply(partB, a))),
    select(apply('or', apply('equal', a, 0), apply('equal', b, 0)), 0, add(multiply(partA, a), multiply(partB, b))),
  );
  const blend = sum([multiply(onlyA, a), multiply(onlyB, b), select(apply('less', 0, both), inSeries, 0)]);
  return select(apply('equal', onlyA, 1), a, select(apply('equal', onlyB, 1), b, blend));
}

/**
 * A coefficient of a derivative is a conductance, and takes its `series` mean. A velocity takes that over the face, so
 * that it stays free of divergence. Anything else, such as the weight of the fluid, takes that over the tube.
 */
export function withFluxMeans(roughness: Roughness, meanOf: MeanOf, flux: Expr, axis: number): Expr {
  const { isStatic, holdsRough } = roughness;
  /** Conductances are met first, since K keeps that mean in K ∂h/∂x + K ρ. */
  const conductances = new Set<Expr>();
  const alongOf = (axes: readonly number[]): number => (axes.length === 1 ? axes[0] : axis);
  const lowerings = new Map<string, (root: Expr) => Expr>();
  const lowered = (root: Expr, kind: MeanKind, along = axis): Expr => {
    const key = `${kind} ${along}`;
    if (!lowerings.has(key))
      lowerings.set(
        key,
        memoized((node) => lower(node, kind, along)),
      );
    return (lowerings.get(key) as (root: Expr) => Expr)(root);
  };

  const lowerProduct = (node: Expr, kind: MeanKind, along: number): Expr => {
    const factors = factorsOf(node);
    const data = factors.filter((factor) => isStatic(factor.node) && contains(factor.node, isLocal));
    const isGathered = holdsRough(productOf(data));
    const rest = isGathered ? factors.filter((factor) => !data.includes(factor)) : factors;
    const kindBeside = (others: readonly Factor[]): [MeanKind, number] => {
      const axes = [...new Set(others.flatMap((other) => derivativeAxes(other.node)))];
      if (axes.length > 0) return ['series', alongOf(axes)];
      const isCarrier = kind !== 'series' && others.some((other) => contains(other.node, isJet));
      return isCarrier ? ['face', axis] : [kind, along];
    };
    const others = rest.map((factor) => {
      const own: [MeanKind, number] = holdsDerivative(factor.node)
        ? ['tube', axis]
        : kindBeside(rest.filter((f) => f !== factor));
      return { ...factor, node: lowered(factor.node, ...own) };
    });
    if (!isGathered) return productOf(others);
    const [ownKind, ownAxis] = kindBeside(rest);
    if (ownKind === 'series' && ownAxis === axis) conductances.add(productOf(data));
    const shared = ownKind === 'series' ? [] : partsAmong(data, conductances);
    const own = data.filter((factor) => !shared.includes(factor));
    const means = [
      ...(shared.length > 0 ? [meanOf(productOf(shared), 'series', axis)] : []),
      ...(own.length > 0 ? [meanOf(productOf(own), ownKind, ownAxis)] : []),
    ];
    return multiply(productOf(others), ...means);
  };

  const lower = (node: Expr, kind: MeanKind, along: number): Expr => {
    if (!holdsRough(node)) return node;
    if (isUpwind(node)) return upwindValue(node.operands[0], lowered(node.operands[1], 'face'), node.operands[2].value);
    if (isMarker(node)) return node;
    if (isProduct(node)) return lowerProduct(node, kind, along);
    if (isStatic(node)) return meanOf(node, conductances.has(node) && kind !== 'series' ? 'series' : kind, along);
    const split = splitCondition(roughness, node);
    if (split) return lowered(split, kind, along);
    const [test, ...branches] = node.operands;
    if (node.operator === 'select' && isStatic(test) && holdsRough(test)) {
      const [a, b] = branches.map((branch) => lowered(branch, kind, along));
      const atEdge = (): Expr => select(test, a, b);
      if (kind === 'series' || holdsDerivative(node))
        return whereDefined(node, twoMedia(meanOf, test, a, b, along), atEdge);
      const [inA, inB] = [select(test, 1, 0), select(test, 0, 1)].map((indicator) => meanOf(indicator, kind, along));
      return whereDefined(node, add(select(inA, multiply(inA, a), 0), select(inB, multiply(inB, b), 0)), atEdge);
    }
    // The parameters of a nonlinear law are no conductances, though the law may be one.
    const isSum = node.operator === 'add' || node.operator === 'subtract' || node.operator === 'select';
    return rebuild(
      node,
      node.operands.map((operand) => (isSum ? lowered(operand, kind, along) : lowered(operand, 'tube'))),
    );
  };

  lowered(flux, 'tube');
  lowerings.clear();
  return lowered(flux, 'tube');
}

/** Those of the factors that make up one of the products, or none. */
function partsAmong(factors: readonly Factor[], products: ReadonlySet<Expr>): Factor[] {
  for (const product of products) {
    const parts = factorsOf(product).map(({ node, isDivisor }) =>
      factors.find((factor) => factor.node === node && factor.isDivisor === isDivisor),
    );
    if (parts.every((part) => part !== undefined)) return parts;
  }
  return [];
}
