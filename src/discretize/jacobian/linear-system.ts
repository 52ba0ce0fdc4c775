/** Chooses how the linear systems of a Jacobian are solved, and what is tried if that fails. */

import type { BlockMatrix } from '../../backend/block-matrix.js';
import { LARGEST_SMALL_BLOCK } from '../../backend/block-matrix.js';
import { upTo } from '../../expr/counting.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Linearization } from '../../integrate/newton.js';
import { bicgstab } from '../../linear/krylov/bicgstab.js';
import { gmresr } from '../../linear/krylov/gmresr.js';
import type { KrylovSolver } from '../../linear/krylov/krylov.js';
import type { Operator, Preconditioner } from '../../linear/operator.js';
import { factorDiagonalIlu } from '../../linear/precondition/diagonal-ilu.js';
import { characterOf, leadingFields } from '../../linear/precondition/ellipticity.js';
import { factorIlu } from '../../linear/precondition/ilu.js';
import type { CoarsenedField } from '../../linear/precondition/multilevel.js';
import { withMultigrid } from '../../linear/precondition/multilevel.js';
import { multiplication } from '../../linear/product.js';
import type { Semidiscretization } from '../semidiscretization.js';
import type { NullSpace } from './null-space.js';
import { removeMean } from './null-space.js';

/** A smaller matrix gets no multigrid, since ILU alone needs few iterations on it. */
const LEAST_ROWS_FOR_MULTIGRID = 150;

/**
 * On a stencil with corners the full ILU saves up to a third of the iterations. It runs on one thread and stores its
 * factors, so it is the first choice only up to this many unknowns.
 */
const MOST_ENTRIES_FOR_FULL_ILU = 150_000;

const coarsened = new WeakMap<Mesh, CoarsenedField[]>();

function coarsenedField(discrete: Semidiscretization, mesh: Mesh, field: number): CoarsenedField {
  const known = coarsened.get(mesh) ?? [];
  coarsened.set(mesh, known);
  if (!known[field]) {
    // The multigrid knows the rows that a condition replaces by their volume of zero.
    const [volumes, replaced] = [mesh.volumes.slice(), discrete.replacedOn(mesh)];
    for (let node = 0; node < volumes.length; node++) if ((replaced[node] >> field) & 1) volumes[node] = 0;
    known[field] = { field, volumes, cache: {} };
  }
  return known[field];
}

export function linearSystem(
  discrete: Semidiscretization,
  mesh: Mesh,
  matrix: BlockMatrix,
  nullSpaces: readonly NullSpace[],
  preconditioner = discrete.model.settings.preconditioner,
): Linearization {
  const { machine, vectors, fieldCount, model } = discrete;
  const { linearSolver } = model.settings;
  const projected =
    (operator: Operator, nodes: 'rows' | 'nodes'): Operator =>
    (vector, result) => {
      operator(vector, result);
      // Removing the means keeps the iterates out of the null spaces.
      for (const group of nullSpaces) removeMean(mesh, group, group[nodes], result.values, fieldCount);
    };
  /**
   * Builds a preconditioner from a regular matrix. Where a field is determined only up to a constant, its matrix is
   * singular, so one diagonal entry is doubled for the time being. Doubling and halving are exact.
   */
  const pinned = <T>(make: () => T): T => {
    const pins = nullSpaces.map(({ field, rows }) => (rows[rows.length - 1] * fieldCount + field) * fieldCount + field);
    for (const pin of pins) matrix.diagonal.values[pin] *= 2;
    const made = make();
    for (const pin of pins) matrix.diagonal.values[pin] /= 2;
    return made;
  };

  // In one dimension ILU is the exact factorization, and double precision keeps it so.
  const isLine = model.domain.dimension === 1;
  const fullIlu = (): Preconditioner => pinned(() => factorIlu(machine, matrix, isLine ? 'double' : 'single'));
  const hasCorners = (matrix.shape.usual?.[0] ?? 0) > model.domain.dimension;
  const startsFull =
    isLine ||
    preconditioner === 'ilu' ||
    fieldCount > LARGEST_SMALL_BLOCK ||
    (hasCorners && matrix.rows * fieldCount <= MOST_ENTRIES_FOR_FULL_ILU);
  let smoother = startsFull ? fullIlu() : pinned(() => factorDiagonalIlu(machine, matrix));
  const characters = upTo(fieldCount).map((field) => characterOf(matrix, field));
  const needsCoarseGrids = (field: number): boolean =>
    preconditioner === 'multigrid'
      ? characters[field] !== 'advective'
      : preconditioner === 'auto' && characters[field] === 'elliptic';
  const fields =
    isLine || matrix.rows < LEAST_ROWS_FOR_MULTIGRID
      ? []
      : leadingFields(matrix, upTo(fieldCount).filter(needsCoarseGrids));
  const chosen = pinned(() =>
    withMultigrid(
      vectors,
      matrix,
      smoother.apply,
      fields.map((field) => coarsenedField(discrete, mesh, field)),
    ),
  );

  // The first fallback is the full ILU alone, since coarse corrections can do harm, as on an indefinite matrix.
  const fullIluAlone = (): Operator => {
    if (!startsFull) smoother = fullIlu();
    return smoother.apply;
  };
  const first = linearSolver === 'gmresr' ? gmresr : bicgstab;
  const fallbacks: (() => [KrylovSolver, Operator])[] = [];
  if (!startsFull || fields.length > 0) fallbacks.push(() => [first, fullIluAlone()]);
  if (first !== gmresr) fallbacks.push(() => [gmresr, fields.length > 0 ? chosen : smoother.apply]);

  const multiply = projected(multiplication(machine, matrix), 'rows');
  let [solver, invert] = [first, chosen];
  const solve: Linearization['solve'] = (rightSide, correction, stopping) => {
    const outcome = solver(vectors, multiply, projected(invert, 'nodes'), rightSide, correction, stopping);
    const next = outcome.converged ? undefined : fallbacks.shift();
    if (!next) return outcome;
    [solver, invert] = next();
    const again = solve(rightSide, correction, stopping);
    return { ...again, iterations: outcome.iterations + again.iterations };
  };
  // An easy system may be solved loosely. Under conservative coupling none is, since the residual of one step is
  // carried into the next, where it would make a spike in a pressure.
  const isEasy =
    model.settings.coupling !== 'conservative' &&
    model.fields.every(({ evolves }) => evolves) &&
    characters.every((character) => character === 'dominant' || character === 'advective');
  return { solve, isEasy, singularEntry: () => smoother.singularRow() };
}
