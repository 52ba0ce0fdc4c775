/**
 * Algebraic multigrid for the fields that are nearly elliptic, such as a pressure, and then a smoother on all fields.
 *
 * A smoother alone leaves their smooth errors almost untouched. It then takes many iterations, and, worse, its residual
 * understates the error by a factor that grows with the grid and with any contrast in the coefficients.
 */

import type { BlockMatrix } from '../../backend/block-matrix.js';
import type { Vectors } from '../../backend/vectors.js';
import { upTo } from '../../expr/counting.js';
import type { Operator } from '../operator.js';
import { residualOf } from '../product.js';
import type { MultigridCache } from './coarse-grid.js';
import { coarseGrid } from './coarse-grid.js';
import { factorDiagonalIlu } from './diagonal-ilu.js';

/** A matrix with fewer rows is not coarsened further, since its ILU is nearly exact. */
const LEAST_ROWS = 24;
/**
 * The coarse correction is multiplied by this. A piecewise constant function has about twice the energy of the smooth
 * one that it stands for, so the plain correction is about half of what is needed. At 2 the cycle would no longer
 * contract.
 */
const OVERCORRECTION = 1.8;
/**
 * Aggregates with fewer rows than this, on average, are lines along the strong direction, as in flat cells. The plain
 * correction is better there, and the full factor could make the cycle diverge.
 */
const ALONG_LINES = { rows: 4, overcorrection: 1.4 };

/** A field that gets a coarse correction. `volumes` and `cache` are as for `coarseGrid`. */
export interface CoarsenedField {
  readonly field: number;
  readonly cache: MultigridCache;
  readonly volumes?: Float64Array;
}

/** Writes the field's coarse correction for a residual into that field's entries of a vector. */
function coarseCorrection(
  vectors: Vectors,
  matrix: BlockMatrix,
  { field, cache, volumes }: CoarsenedField,
): Operator | undefined {
  const { machine } = vectors;
  const grid = coarseGrid(machine, matrix, field, cache, volumes);
  if (!grid) return undefined;
  const smoother = factorDiagonalIlu(machine, grid.matrix);
  if (smoother.singularRow() >= 0) return undefined;
  const cycle = withMultigrid(
    vectors,
    grid.matrix,
    smoother.apply,
    grid.matrix.rows < LEAST_ROWS ? [] : [{ field: 0, cache: grid.cache }],
  );
  const residualAfter = residualOf(machine, grid.matrix);
  const [coarseResidual, solution] = upTo(2).map(() => machine.heap.allocate(grid.matrix.rows));
  const factor = matrix.rows < ALONG_LINES.rows * grid.matrix.rows ? ALONG_LINES.overcorrection : OVERCORRECTION;
  return (residual, result) => {
    grid.restrict(residual, coarseResidual);
    cycle(coarseResidual, solution);
    // A second cycle on each level makes a W-cycle, whose convergence does not slow down as levels are added.
    if (grid.matrix.rows >= LEAST_ROWS) {
      residualAfter(solution, coarseResidual, coarseResidual);
      cycle(coarseResidual, coarseResidual);
      vectors.combine(solution, [1, solution], [1, coarseResidual]);
    }
    grid.prolong(solution, result, factor);
  };
}

/** The two-stage preconditioner: z is first the coarse correction of each field, and then z += smooth(r - A z). */
export function withMultigrid(
  vectors: Vectors,
  matrix: BlockMatrix,
  smooth: Operator,
  fields: readonly CoarsenedField[],
): Operator {
  const corrections = fields.flatMap((coarsened) => {
    const apply = coarseCorrection(vectors, matrix, coarsened);
    return apply ? [{ field: coarsened.field, apply }] : [];
  });
  if (corrections.length === 0) return smooth;
  const residualAfter = residualOf(
    vectors.machine,
    matrix,
    corrections.map(({ field }) => field),
  );
  const coarse = vectors.clear(vectors.machine.heap.allocate(matrix.rows * matrix.shape.size));
  return (residual, result) => {
    for (const { apply } of corrections) apply(residual, coarse);
    residualAfter(coarse, result, residual);
    smooth(result, result);
    vectors.combine(result, [1, coarse], [1, result]);
  };
}
