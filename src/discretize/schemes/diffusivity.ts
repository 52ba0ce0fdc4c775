/** The diffusivity of each field along each axis, to find one that is negative: the problem is then ill-posed. */

import { evaluator } from '../../expr/evaluate.js';
import type { Expr } from '../../expr/graph.js';
import { add, divide, isMarker, negate, select, ZERO } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import { fieldOf, isConstant, isDerivativeJet, isJet } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import type { Sampler, Semidiscretization } from '../semidiscretization.js';
import { capacityOf, coefficients } from './coefficients.js';

/** Whether a field's own second derivatives are its highest, as they are not in a fourth-order equation written as two. */
function isOfSecondOrder({ fields, stored }: Model, field: number): boolean {
  const isDerivative = (node: Expr): boolean => isDerivativeJet(node) && fieldOf(node) === field;
  const isCoupled = contains(fields[field].equation, (node) => isJet(node) && fieldOf(node) !== field);
  const others = isCoupled ? fields.filter((_, other) => other !== field).map(({ equation }) => equation) : [];
  return ![...others, ...stored].some((root) => contains(root, isDerivative));
}

export class Diffusivity {
  /** What each entry of a node's record in the result stands for. Diffusivities that cannot be negative have none. */
  readonly columns: readonly { readonly field: number; readonly axis: number; readonly root: Expr }[];
  readonly on: Sampler;

  constructor(discrete: Semidiscretization) {
    const { model } = discrete;
    const columns = model.fields.flatMap(({ equation, evolves }, field) =>
      (evolves && isOfSecondOrder(model, field) ? model.base.lattice.axes : []).flatMap((axis) => {
        const [capacity, { diffusivity }] = [capacityOf(model, field), coefficients(equation, field, axis)];
        if (capacity === ZERO || diffusivity === ZERO || contains(add(capacity, diffusivity), isMarker)) return [];
        const root = select(capacity, negate(divide(diffusivity, capacity)), 0);
        return isConstant(root) && evaluator(model.parameterValue)(root) >= 0 ? [] : { field, axis, root };
      }),
    );
    this.columns = columns;
    this.on = discrete.sampler(columns.map(({ root }) => root));
  }
}
