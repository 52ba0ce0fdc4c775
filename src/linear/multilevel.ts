/**
 * ILU with a correction on coarser grids for the fields that are nearly elliptic, such as a pressure.
 *
 * ILU alone leaves their smooth errors almost untouched. It then takes many iterations, and, worse, its residual
 * understates the error by a factor that grows with the grid and with any contrast in the coefficients.
 */
import { doubles, type FloatLanes } from '../wasm/code.js';
import type { Buffer } from '../wasm/heap.js';
import type { Vectors } from '../wasm/vectors.js';
import { aggregate, coarseMatrix, fieldMatrix, isNearlyElliptic } from './aggregation.js';
import { type BlockMatrix, multiplication, type Operator, upTo } from './block-matrix.js';
import { factorIlu, type Preconditioner } from './ilu.js';

/** ILU alone serves a matrix with fewer rows. */
const LEAST_ROWS = { fine: 150, coarse: 12 };
/** Constants on aggregates have too much energy, so the correction that they give is too small. */
const OVERCORRECTION = 1.6;

/** Adds a field's coarse correction for a residual to a vector. */
type Correction = (residual: Buffer, result: Buffer) => void;

function coarseCorrection(vectors: Vectors, matrix: BlockMatrix, field: number, volumes?: Float64Array): Correction[] {
  const { heap } = vectors.machine;
  const { size } = matrix.shape;
  const scalar = fieldMatrix(matrix, field, volumes);
  const { count, of } = aggregate(scalar);
  if (count === 0 || count > 0.6 * matrix.rows) return [];
  const coarse = coarseMatrix(heap, scalar, { count, of });
  const ilu = factorIlu(vectors.machine, coarse, doubles);
  if (ilu.singularRow() >= 0) return [];
  const cycle = withCorrections(
    vectors,
    coarse,
    ilu.apply,
    count < LEAST_ROWS.coarse ? [] : coarseCorrection(vectors, coarse, 0),
  );
  const multiply = multiplication(vectors.machine, coarse);
  const [lumped, solution, rest] = upTo(3).map(() => heap.allocate(count));
  const { weights } = scalar;

  const correct: Correction = ({ values: residual }, { values: result }) => {
    const [sums, corrections] = [lumped.values.fill(0), solution.values];
    for (let row = 0; row < of.length; row++)
      if (of[row] >= 0) sums[of[row]] += weights[row] * residual[row * size + field];
    // Two cycles on each level, a W, keep the convergence from slowing as levels are added.
    cycle(lumped, solution);
    multiply(solution, rest);
    cycle(vectors.combine(rest, [1, lumped], [-1, rest]), rest);
    vectors.combine(solution, [OVERCORRECTION, solution], [OVERCORRECTION, rest]);
    for (let row = 0; row < of.length; row++) if (of[row] >= 0) result[row * size + field] = corrections[of[row]];
  };
  return [correct];
}

/** z = the coarse corrections, and then z += smooth(r - A z). */
function withCorrections(
  vectors: Vectors,
  matrix: BlockMatrix,
  smooth: Operator,
  corrections: readonly Correction[],
): Operator {
  if (corrections.length === 0) return smooth;
  const multiply = multiplication(vectors.machine, matrix);
  const [coarse, rest] = upTo(2).map(() => vectors.machine.heap.zeros(matrix.rows * matrix.shape.size));
  return (residual, result) => {
    for (const correct of corrections) correct(residual, coarse);
    multiply(coarse, rest);
    smooth(vectors.combine(rest, [1, residual], [-1, rest]), rest);
    vectors.combine(result, [1, coarse], [1, rest]);
  };
}

/** `volumes` are what the rows must be multiplied by to be balances. */
export function factorMultilevel(
  vectors: Vectors,
  matrix: BlockMatrix,
  lanes: FloatLanes,
  volumes: () => Float64Array,
): Preconditioner {
  const ilu = factorIlu(vectors.machine, matrix, lanes);
  const fields = upTo(matrix.shape.size).filter(
    (field) => matrix.rows >= LEAST_ROWS.fine && isNearlyElliptic(matrix, field),
  );
  const corrections = fields.flatMap((field) => coarseCorrection(vectors, matrix, field, volumes()));
  return { ...ilu, apply: withCorrections(vectors, matrix, ilu.apply, corrections) };
}
