/** Refuses boundary conditions that cannot act, and would be dropped. */

import { differentiate } from '../../expr/differentiate.js';
import { evaluate, type Lookup } from '../../expr/evaluate.js';
import { type Expr, ZERO } from '../../expr/graph.js';
import { contains, substitution } from '../../expr/traverse.js';
import type { Lattice } from '../../grid/lattice.js';
import { AXES, formatNumber, ModelError } from '../errors.js';
import { expandBalances } from '../language/calculus.js';
import { canBeSwitchedOff } from '../language/switched-off.js';
import { axesOf, isDerivativeJet, isTime, isZoned, jet } from '../language/symbols.js';
import { type BoundarySegment, projectionOn } from '../read/boundary.js';

/** Fields and times are tried at these values. Any would do at which a coefficient is not zero by chance. */
const TRIALS = [0.37, 291.3];

/** What a condition asks for beside its fluxes and slopes; zero for a closed wall. */
export function forcingIn(residual: Expr, parameterValue: Lookup): Expr {
  const isIdle = (node: Expr): boolean =>
    node.operator === 'normal' || isDerivativeJet(node) || (node.kind === 'parameter' && parameterValue(node) === 0);
  return substitution((node) => (isIdle(node) ? ZERO : undefined))(residual);
}

/**
 * A flux condition acts as a flow through the wall. There is none through the axis, which has no area; and a slope gives
 * none where the equation's coefficient is zero, as on an axis that is written by hand.
 */
export function requireActingConditions(
  fields: readonly { name: string; equation: Expr }[],
  boundary: readonly BoundarySegment[],
  lattice: Lattice,
  parameterValue: Lookup,
): void {
  for (const segment of boundary) {
    const { axis, isAxis, facets } = segment;
    const vanishes = (root: Expr): boolean =>
      !contains(root, (node) => isZoned(node) || node.operator === 'dt' || node.operator === 'point') &&
      facets.every(({ low, high }) =>
        TRIALS.every((trial) => {
          const centre = (along: number): number => lattice.coordinate(along, (low[along] + high[along]) / 2);
          const lookup: Lookup = (leaf) =>
            leaf.kind === 'coordinate'
              ? centre(leaf.indices[0])
              : leaf.kind === 'parameter'
                ? parameterValue(leaf)
                : trial;
          return evaluate(root, lookup) === 0;
        }),
      );
    segment.conditions.forEach((condition, field) => {
      if (!condition) return;
      const { name, equation } = fields[field];
      const residual = projectionOn(segment)(condition.residual);
      const factor = differentiate(residual, jet(field, axis));
      const isOfFirstOrder = !contains(residual, (node) => isDerivativeJet(node) && axesOf(node).length > 1);
      const isFlux = factor !== ZERO && isOfFirstOrder && !canBeSwitchedOff(factor, parameterValue);
      const forcing = forcingIn(condition.residual, parameterValue);
      if (!isFlux || forcing === ZERO || vanishes(forcing)) return;
      if (isAxis)
        throw new ModelError(
          `this gives a flux through the ${lattice.domain.metric === 2 ? 'centre' : 'axis'}, which has no area, so it cannot act; remove it, and for a source there use point(...) or begin x above zero`,
          condition.path,
        );
      const coefficient = differentiate(expandBalances(equation, lattice.domain), jet(field, axis, axis));
      if (coefficient === ZERO || vanishes(factor) || contains(coefficient, isTime) || !vanishes(coefficient)) return;
      throw new ModelError(
        `this cannot act, since the diffusion of ${name} is zero at ${AXES[axis]} = ${formatNumber(lattice.coordinate(axis, facets[0].low[axis]))}, so that a slope there makes no flow; write dn(${name}) = 0, or give the flux itself, as normal(...) = ...`,
        condition.path,
      );
    });
  }
}
