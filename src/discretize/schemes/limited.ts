/** The value that `upwind` carries through a face: that of the upwind node, plus a limited share of the way to the other. */

import type { ArrayLayout } from '../../backend/sweep-plan.js';
import type { Expr } from '../../expr/graph.js';
import { add, apply, divide, multiply, negate, select, subtract, ZERO } from '../../expr/graph.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { moved } from '../../grid/level.js';
import type { Triple } from '../../grid/run-set.js';
import { needs, splitsAdvection } from '../../integrate/method.js';
import { fieldOf, isJet } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import type { Settings } from '../../model/read/settings.js';
import { neighbour, unknown } from '../symbols.js';
import { fieldsWithCrossTerms, limitedMean } from './cross-slopes.js';
import type { Linearized } from './linearized.js';
import { compose, fixed, linearize } from './linearized.js';

/**
 * What is added to the upwind value, given the magnitudes b and a of the differences behind and ahead of the upwind
 * node.
 */
const LIMITERS: Record<Settings['limiter'], (behind: Expr, ahead: Expr) => Expr> = {
  // min(a, a/3 + b/6, b): of third order where the solution is smooth.
  koren: (b, a) => apply('min', apply('min', a, b), add(multiply(1 / 3, a), multiply(1 / 6, b))),
  // ab/(a + b)
  'van-leer': (b, a) => divide(multiply(a, b), add(a, b)),
  'first-order': () => ZERO,
};

/** The arrays that a kernel with `upwind` fluxes must declare. `UpwindSlopes` computes the first. */
export function upwindArrays(model: Model): Record<'limiterSlopes' | 'blend', ArrayLayout> {
  return { limiterSlopes: { width: slopeCount(model) }, blend: { width: 1 + model.fields.length } };
}

/**
 * The index, in a node's record of `limiterSlopes`, of a quantity's slope toward its neighbour on the side of `sign`.
 */
export function slopeSlot({ domain }: Model, quantity: number, axis: number, sign: number): number {
  return 2 * (quantity * domain.dimension + axis) + Number(sign > 0);
}

/** The quantities that `upwind` limits. The slopes of the `fieldsWithCrossTerms` come after theirs. */
export function limitedQuantities({ settings, carried }: Model): readonly Expr[] {
  return settings.limiter === 'first-order' ? [] : carried;
}

export function slopeCount(model: Model): number {
  return slopeSlot(model, limitedQuantities(model).length + fieldsWithCrossTerms(model).length, 0, -1);
}

/** The limited derivative of a field along an axis, on the edge between two nodes. */
export function crossSlope(model: Model, field: number, axis: number, ends: readonly Triple[]): Expr {
  const quantity = limitedQuantities(model).length + fieldsWithCrossTerms(model).indexOf(field);
  const slopeAt = (node: Triple, sign: number): Expr =>
    neighbour('limiterSlopes', slopeSlot(model, quantity, axis, sign), node);
  const [first, second] = ends.map((node) => limitedMean(slopeAt(node, -1), slopeAt(node, 1)));
  return limitedMean(first, second);
}

/**
 * A carried quantity at a node. Under a method that treats advection apart, each field in it stands for θ u + known.
 * Both θ and the known part come from the node's record in the array `blend`.
 */
export function carriedAt({ domain, settings }: Model, quantity: Expr, offset: Triple): Linearized {
  return compose(quantity, (leaf) => {
    if (leaf.kind === 'coordinate') return fixed(domain.geometry.position(leaf.indices[0], offset));
    if (!isJet(leaf)) return undefined;
    const value = unknown(fieldOf(leaf), offset);
    if (!splitsAdvection(settings.method)) return linearize(value);
    const theta = needs(settings.method, 'split:advection') ? ZERO : neighbour('blend', 0, offset);
    return linearize(add(multiply(theta, value), neighbour('blend', 1 + fieldOf(leaf), offset)));
  });
}

/**
 * The limited value on the face, for a flow from the node `from` to its neighbour. Its partial derivatives are those of
 * the first-order value, which keeps the Jacobian within the stencil and free of the limiter's kinks.
 */
export function limitedValue(model: Model, quantity: Expr, from: Triple, axis: number, sign: number): Linearized {
  const here = carriedAt(model, quantity, from);
  const ahead = subtract(carriedAt(model, quantity, moved(from, axis, sign)).value, here.value);
  const behind = multiply(
    sign,
    spacing(axis),
    neighbour('limiterSlopes', slopeSlot(model, model.carried.indexOf(quantity), axis, -sign), from),
  );
  const size = LIMITERS[model.settings.limiter](apply('abs', behind), apply('abs', ahead));
  // Where there is no node behind, the slope is NaN. Both tests then fail, and the value is of first order.
  const [rises, falls] = [
    apply('and', apply('less', 0, behind), apply('less', 0, ahead)),
    apply('and', apply('less', behind, 0), apply('less', ahead, 0)),
  ];
  return { value: add(here.value, select(rises, size, select(falls, negate(size), 0))), partials: here.partials };
}
