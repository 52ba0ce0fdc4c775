/** Checks that the chosen method in time can solve the model. */

import { differentiate } from '../../expr/differentiate.js';
import type { Lookup } from '../../expr/evaluate.js';
import { type Expr, ZERO } from '../../expr/graph.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import { ModelError } from '../errors.js';
import { canBeSwitchedOff } from '../language/switched-off.js';
import { holdsField, isDerivativeJet, isJet, isTime, jet, jetsIn } from '../language/symbols.js';
import { type BoundarySegment, projectionOn } from '../read/boundary.js';
import type { Settings } from '../read/settings.js';
import { METHODS } from '../schema/methods.js';
import { isChoice } from '../switches.js';

export function requireAdvectionToSplit(
  fields: readonly { name: string; isAdvected: boolean; evolves: boolean }[],
  { method }: Settings,
): void {
  if (METHODS[method] !== 'blended') return;
  const advected = fields.filter(({ isAdvected }) => isAdvected);
  const reason = `${method} takes the terms div(upwind(V, s)) explicitly`;
  if (advected.length === 0)
    throw new ModelError(`${reason}, and the model has none; write its advection so, or use bdf2`, ['solve', 'method']);
  const still = advected.find(({ evolves }) => !evolves);
  if (still)
    throw new ModelError(`${reason}, which needs a dt(${still.name}); set solve.method to bdf2`, [
      'fields',
      still.name,
      'equation',
    ]);
}

/** A Rosenbrock method needs M du/dt = f(t, u), with an M that never changes. */
export function requireConstantCapacities(residuals: readonly Expr[], { method }: Settings): void {
  const changes = (root: Expr): boolean => contains(root, (node) => isJet(node) || isTime(node));
  const isFit = (residual: Expr): boolean =>
    nodesUnder([residual])
      .filter(({ operator }) => operator === 'dt')
      .every((rate) => {
        const [stored] = rate.operands;
        return (
          !changes(differentiate(residual, rate)) &&
          !contains(stored, isTime) &&
          !jetsIn(stored).some((field) => changes(differentiate(stored, field)))
        );
      });
  if (method === 'ros3p' && !residuals.every(isFit))
    throw new ModelError(
      'ros3p needs each dt(...) to be linear in the fields, with factors that do not change; use dirk3',
      ['solve', 'method'],
    );
}

/** Nor does it iterate, so it cannot follow a condition that turns from a value into a flux. */
export function requireConditionsOfOneKind(
  boundary: readonly BoundarySegment[],
  { method }: Settings,
  parameterValue: Lookup,
): void {
  const withoutSlopes = substitution((node) => (isDerivativeJet(node) ? ZERO : undefined));
  const flips = (node: Expr): boolean => isChoice(node) && contains(node, (leaf) => isJet(leaf) || isTime(leaf));
  for (const segment of method === 'ros3p' ? boundary : []) {
    const turning = segment.conditions.find((condition, field) => {
      const residual = projectionOn(segment)(condition?.residual ?? ZERO);
      const factor = differentiate(residual, jet(field, segment.axis));
      return contains(factor, flips) && holdsField(withoutSlopes(residual)) && canBeSwitchedOff(factor, parameterValue);
    });
    if (turning)
      throw new ModelError(
        'ros3p cannot follow a condition that changes its kind during the run; set solve.method to dirk3',
        turning.path,
      );
  }
}
