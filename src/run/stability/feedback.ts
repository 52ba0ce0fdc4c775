/** Tells from the form of a model's equations that no disturbance can grow. */

import type { Expr } from '../../expr/graph.js';
import { ZERO } from '../../expr/graph.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import { fieldOf, isDerivativeJet, isJet, jet } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';

/**
 * Whether a field acts on itself other than by being carried and spread: through a source, through a condition that ties
 * its flux to its value, or by way of other fields. If none does, each obeys a maximum principle or a conservation law.
 */
export function hasFeedback({ fields, boundary }: Model): boolean {
  const withoutBalance = substitution((node) => (node.operator === 'div' || node.operator === 'dt' ? ZERO : undefined));
  const conditionsOf = (field: number): Expr[] =>
    boundary.flatMap(({ conditions }) => conditions[field]?.residual ?? []);
  const feedsItself = fields.some(({ equation }, field) => {
    const holdsValue = (root: Expr): boolean => contains(root, (node) => node === jet(field));
    const holdsRate = (root: Expr): boolean =>
      contains(root, (node) => isDerivativeJet(node) || node.operator === 'dt');
    return (
      holdsValue(withoutBalance(equation)) || conditionsOf(field).some((root) => holdsValue(root) && holdsRate(root))
    );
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
