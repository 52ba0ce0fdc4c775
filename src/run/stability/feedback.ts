/** Tells from the form of a model's equations that no disturbance can grow. */

import { withoutTransport } from '../../amr/diagnosis/scene.js';
import { capacityOf } from '../../discretize/schemes/coefficients.js';
import { differentiate } from '../../expr/differentiate.js';
import { evaluate } from '../../expr/evaluate.js';
import type { Expr } from '../../expr/graph.js';
import { multiply, ZERO } from '../../expr/graph.js';
import { contains, nodesUnder } from '../../expr/traverse.js';
import { fieldOf, isConstant, isDerivativeJet, isJet, jet } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';

/**
 * Whether a field acts on itself other than by being carried, spread and decaying: through a source, through a condition that ties
 * its flux to its value, or by way of other fields. If none does, each obeys a maximum principle or a conservation law.
 */
export function hasFeedback(model: Model): boolean {
  const { fields, boundary, parameterValue } = model;
  const conditionsOf = (field: number): Expr[] =>
    boundary.flatMap(({ conditions }) => conditions[field]?.residual ?? []);
  const feedsItself = fields.some(({ equation }, field) => {
    const holdsValue = (root: Expr): boolean => contains(root, (node) => node === jet(field));
    const holdsRate = (root: Expr): boolean =>
      contains(root, (node) => isDerivativeJet(node) || node.operator === 'dt');
    const slope = differentiate(withoutTransport(equation), jet(field));
    const decay = multiply(slope, capacityOf(model, field));
    const isSink = slope === ZERO || (isConstant(decay) && evaluate(decay, parameterValue) > 0);
    return !isSink || conditionsOf(field).some((root) => holdsValue(root) && holdsRate(root));
  });
  if (feedsItself) return true;

  // Fields that depend on none of the others are taken away until none is left, or only those in a cycle.
  const inputs = fields.map(({ equation }, field) =>
    nodesUnder([equation, ...conditionsOf(field)])
      .filter(isJet)
      .map(fieldOf),
  );
  const left = new Set(fields.keys());
  for (const _ of fields)
    for (const field of left)
      if (inputs[field].every((other) => other === field || !left.has(other))) left.delete(field);
  return left.size > 0;
}
