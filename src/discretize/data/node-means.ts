/** Replaces the rough data in a term at a node by their means over the node's control volume, or over its wall. */
import { add, apply, type Expr, isMarker, multiply, ONE, rebuild, select, ZERO } from '../../expr/graph.js';
import { contains, holding, memoized } from '../../expr/traverse.js';
import { isLocal, isZoned } from '../../model/language/symbols.js';
import { splitCondition, whereDefined } from './conditions.js';
import type { MeanOf } from './flux-means.js';
import type { MeanKind } from './means.js';
import { derivativeAxes, type Factor, factorsOf, holdsDerivative, isProduct, productOf } from './products.js';
import type { Roughness } from './roughness.js';

export interface Averaging {
  readonly kind: MeanKind;
  readonly axis: number;
  /** The static factors of the conductances in the model's fluxes. */
  readonly conductances: ReadonlySet<Expr>;
  /** Whether smooth static factors are averaged too. */
  readonly averagesAll?: boolean;
}

/** A static factor on a term, which counts only `where` a static condition holds. It may be undefined elsewhere. */
interface Weight {
  readonly where: Expr;
  readonly factors: readonly Factor[];
}

/**
 * The static factors of a term are gathered and averaged as one, since the mean of a product is not the product of the
 * means. Within a nonlinear function of the solution, each static part is averaged by itself.
 */
export function withNodeMeans(roughness: Roughness, meanOf: MeanOf, averaging: Averaging): (root: Expr) => Expr {
  const { isStatic, holdsRough } = roughness;
  const { kind, axis, conductances, averagesAll = false } = averaging;
  const holdsBalance = holding(({ operator }) => operator === 'dt' || operator === 'div');
  const varies = holding((node) => node.kind === 'coordinate' || isZoned(node));
  const needsMeans = averagesAll ? varies : holdsRough;

  /** The weight times an expression that is not looked into. */
  const times = ({ where, factors }: Weight, other: Expr): Expr => {
    // Beside a derivative, a conductance has the mean that it has in the flux.
    const axes = kind === 'volume' ? derivativeAxes(other) : [];
    const inFlux = axes.length === 1 ? factors.filter(({ node }) => conductances.has(node)) : [];
    const own = factors.filter((factor) => !inFlux.includes(factor));
    // A smooth factor needs no mean beside a zoned parameter, which is constant in most cells.
    const isRough = needsMeans(productOf(own.filter(({ node }) => averagesAll || !isZoned(node))));
    const gathered = where !== ONE || isRough ? own : own.filter(({ node }) => isZoned(node));
    const datum = select(where, productOf(gathered), 0);
    const mean = datum === ONE ? ONE : meanOf(datum, kind, axis);
    const conductance = inFlux.length > 0 ? meanOf(productOf(inFlux), 'series', axes[0]) : ONE;
    const term = multiply(mean, multiply(conductance, other), productOf(own.filter((f) => !gathered.includes(f))));
    return where === ONE ? term : select(mean, term, 0);
  };

  const ofProduct = (node: Expr, weight: Weight): Expr => {
    const factors = factorsOf(node);
    const isDatum = (factor: Factor): boolean => isStatic(factor.node) && contains(factor.node, isLocal);
    const gathered = { ...weight, factors: [...weight.factors, ...factors.filter(isDatum)] };
    const rest = factors.filter((factor) => !isDatum(factor));
    const isOpen = isUnit(gathered) ? needsMeans : holdsRough;
    const open = rest.filter((factor) => isOpen(factor.node) && !isMarker(factor.node));
    const withDerivatives = rest.filter((factor) => holdsDerivative(factor.node));
    const [inner] = open.length > 0 ? open : withDerivatives.filter((one) => derivativeAxes(one.node).length > 1);
    const isAlone = inner && open.length <= 1 && !inner.isDivisor && withDerivatives.every((one) => one === inner);
    if (isAlone && inner.node !== node && !isProduct(inner.node))
      return multiply(productOf(rest.filter((factor) => factor !== inner)), weighted(inner.node, gathered));
    return times(gathered, productOf(rest.map((factor) => ({ ...factor, node: alone(factor.node) }))));
  };

  const weighted = (node: Expr, weight: Weight): Expr => {
    if (node === ZERO) return ZERO;
    const { operator, operands } = node;
    const isSum = operator === 'add' || operator === 'subtract';
    if (isProduct(node)) return ofProduct(node, weight);
    if (isStatic(node) && !(isSum && isUnit(weight) && !averagesAll)) {
      if (!varies(node)) return times(weight, node);
      return times({ ...weight, factors: [...weight.factors, { node, isDivisor: false }] }, ONE);
    }
    const mixesAxes = derivativeAxes(node).length > 1 && weight.factors.some((one) => conductances.has(one.node));
    const isOpened = holdsRough(node) || mixesAxes || (isUnit(weight) && needsMeans(node));
    if (isMarker(node) || !isOpened) return times(weight, node);
    const descend = (operand: Expr): Expr => (isUnit(weight) ? term(operand) : weighted(operand, weight));
    if (isSum) return rebuild(node, operands.map(descend));
    const split = splitCondition(roughness, node);
    if (split) return descend(split);
    const [test, a, b] = operands;
    if (operator !== 'select') return times(weight, rebuild(node, operands.map(alone)));
    if (!isStatic(test)) return select(alone(test), descend(a), descend(b));
    // A choice between two equations is made at the node.
    if (!holdsRough(test) || (holdsBalance(node) && !contains(test, isZoned)))
      return select(test, descend(a), descend(b));
    const within = (condition: Expr): Weight => ({
      ...weight,
      where: weight.where === ONE ? condition : apply('and', weight.where, condition),
    });
    const blend = add(weighted(a, within(test)), weighted(b, within(apply('not', test))));
    return whereDefined(node, blend, () => select(test, descend(a), descend(b)));
  };

  const term = memoized<Expr>((node) => (needsMeans(node) ? weighted(node, { where: ONE, factors: [] }) : node));
  const alone = (node: Expr): Expr => (holdsRough(node) ? term(node) : node);
  return term;
}

function isUnit({ where, factors }: Weight): boolean {
  return where === ONE && factors.length === 0;
}
