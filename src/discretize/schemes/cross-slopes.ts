/**
 * The derivative of an advected field along a face, as the cross terms of a dispersion tensor hold it. A plain mean of
 * differences lets them drive a flux up the gradient, and make new extremes. So it is limited, and vanishes beside an
 * extreme (Sharma and Hammett, 2007). Where the field is smooth it is the mean of the four differences.
 */
import { add, apply, type Expr, multiply, select, symbol } from '../../expr/graph.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import { axesOf, fieldOf, isDerivativeJet, isJet } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import { divsOf } from './linearized.js';

const known = new WeakMap<Model, readonly number[]>();

function isAlongFace(node: Expr, axis: number): boolean {
  return isJet(node) && axesOf(node).length === 1 && axesOf(node)[0] !== axis;
}

/** Whether a field's gradient is added to another, as in grad(depth + bed). Limiting one alone would upset their balance. */
function isPartOfHead(equation: Expr, field: number): boolean {
  const isSlope = (node: Expr): boolean => isDerivativeJet(node) && fieldOf(node) === field;
  return nodesUnder([equation]).some(
    ({ operator, operands }) =>
      (operator === 'add' || operator === 'subtract') &&
      operands.some(isSlope) &&
      !operands.every((one) => contains(one, isSlope)),
  );
}

/** The advected fields whose own fluxes have cross terms. */
export function fieldsWithCrossTerms(model: Model): readonly number[] {
  if (!known.has(model)) {
    const hasCrossTerm = (equation: Expr, field: number): boolean =>
      divsOf(equation).some(({ operands }) =>
        operands.some((flux, axis) =>
          nodesUnder([flux]).some((node) => isAlongFace(node, axis) && fieldOf(node) === field),
        ),
      );
    known.set(
      model,
      model.fields.flatMap(({ isAdvected, equation }, field) =>
        isAdvected && hasCrossTerm(equation, field) && !isPartOfHead(equation, field) ? [field] : [],
      ),
    );
  }
  return known.get(model) as readonly number[];
}

/** A flux across an axis, with symbols `crossSlope` for those fields' derivatives along its faces. */
export function withLimitedCrossTerms(model: Model, flux: Expr, axis: number): Expr {
  const fields = fieldsWithCrossTerms(model);
  if (fields.length === 0) return flux;
  return substitution((node) =>
    isAlongFace(node, axis) && fields.includes(fieldOf(node)) ? symbol('crossSlope', ...node.indices) : undefined,
  )(flux);
}

/** The monotonized central limiter: the mean, but at most twice the smaller. It is zero if either slope is NaN. */
export function limitedMean(a: Expr, b: Expr): Expr {
  const mean = multiply(0.5, add(a, b));
  const rising = apply('min', mean, multiply(2, apply('min', a, b)));
  const falling = apply('max', mean, multiply(2, apply('max', a, b)));
  return select(apply('less', 0, multiply(a, b)), select(apply('less', 0, a), rising, falling), 0);
}
