/** Puts together the coupling that a model's settings and method call for. */

import type { Equations } from '../../discretize/equations.js';
import { isExplicit } from '../../integrate/method.js';
import type { Refiner } from '../../refine/refiner.js';
import type { BudgetTerms } from '../budget.js';
import { ConservationByNextSolve } from '../conservation/by-next-solve.js';
import { ConservationBySharedFluxes } from '../conservation/by-shared-fluxes.js';
import { Correction } from '../conservation/correction.js';
import type { Transfers } from '../hierarchy/transfers.js';
import { StepControl } from '../step-control.js';
import { CompositeCoupling } from './composite.js';
import type { Coupling } from './coupling.js';
import { LevelRecursion } from './level-recursion.js';
import { StandingGrid } from './standing-grid.js';
import { SubcycledCoupling } from './subcycled.js';
import { SynchronousCoupling } from './synchronous.js';

/**
 * | `solve.coupling`    | implicit    | explicit  | explicit and stabilized  |
 * |---------------------|-------------|-----------|--------------------------|
 * | `conservative`      | composite   | composite | subcycled with refluxing |
 * | `injection`, `none` | synchronous | subcycled | subcycled                |
 */
export function couplingFor(
  equations: Equations,
  refiner: Refiner,
  transfers: Transfers,
  terms: BudgetTerms,
): Coupling {
  const { method, coupling } = equations.discrete.model.settings;
  const control = new StepControl(equations);
  const grid = coupling === 'conservative' ? new StandingGrid(equations.discrete, refiner, transfers) : undefined;
  if (!isExplicit(method)) {
    return grid
      ? new CompositeCoupling(grid, control, new ConservationByNextSolve(equations, terms))
      : new SynchronousCoupling(equations, refiner, transfers, control, terms);
  }
  // Equations that cannot be solved for their rates are refused here, before any work is done.
  equations.explicit();
  const conservative = grid && { grid, correction: new Correction(equations, terms) };
  return conservative && !method.stages
    ? new CompositeCoupling(
        conservative.grid,
        control,
        new ConservationBySharedFluxes(equations, conservative.correction),
      )
    : new SubcycledCoupling(equations, new LevelRecursion(equations, refiner, transfers, control), terms, conservative);
}
