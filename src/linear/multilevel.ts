/**
 * ILU with a correction on coarser grids for the fields that are nearly elliptic, such as a pressure.
 *
 * ILU alone leaves their smooth errors almost untouched. It then takes many iterations, and, worse, its residual
 * understates the error by a factor that grows with the grid and with any contrast in the coefficients.
 */
import { doubles, type FloatLanes, f64, i32, load, type Routine, store } from '../wasm/code.js';
import type { Buffer } from '../wasm/heap.js';
import type { Vectors } from '../wasm/vectors.js';
import { aggregate, coarseMatrix, fieldMatrix, isNearlyElliptic } from './aggregation.js';
import { type BlockMatrix, multiplication, type Operator, upTo } from './block-matrix.js';
import { factorIlu, type Preconditioner } from './ilu.js';

/** ILU alone serves a matrix with fewer rows. */
const LEAST_ROWS = { fine: 150, coarse: 24 };
/** Constants on aggregates have too much energy, so the correction that they give is too small. */
const OVERCORRECTION = 1.6;

/** Writes a field's coarse correction for a residual into that field's entries of a vector. */
interface Correction {
  readonly field: number;
  readonly apply: Operator;
}

/** Sums the weighted entries of a vector by aggregate; or, the other way, gives each its aggregate's value. */
function transferRoutine(routine: Routine, direction: 'down' | 'up'): void {
  const [rows, aggregates, weights, stride, fine, coarse] = routine.integers();
  routine.count(0, rows, 1, (row) => {
    const aggregate = routine.variable('i32', load('i32', i32.item(aggregates, row, 4)));
    const [entry, sum] = [i32.add(fine, i32.multiply(row, stride)), i32.item(coarse, aggregate, 8)];
    const weighted = f64.multiply(load('f64', i32.item(weights, row, 8)), load('f64', entry));
    routine.when(i32.add(aggregate, 1), () =>
      routine.emit(
        direction === 'up'
          ? store('f64', entry, 0, load('f64', sum))
          : store('f64', sum, 0, f64.add(load('f64', sum), weighted)),
      ),
    );
  });
}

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
  const tables = [of, scalar.weights].map((table) => heap.copyOf(table).address);
  const [down, up] = (['down', 'up'] as const).map((direction) => {
    const kernel = vectors.machine.shared(`aggregates ${direction}`, (routine) => transferRoutine(routine, direction));
    return (fine: Buffer, sums: Buffer) =>
      kernel(matrix.rows, tables[0], tables[1], 8 * size, fine.address + 8 * field, sums.address);
  });

  const apply: Operator = (residual, result) => {
    lumped.values.fill(0);
    down(residual, lumped);
    cycle(lumped, solution);
    if (count < LEAST_ROWS.coarse) vectors.combine(solution, [OVERCORRECTION, solution]);
    else {
      // Two cycles on each level, a W, keep the convergence from slowing as levels are added.
      multiply(solution, rest);
      cycle(vectors.combine(rest, [1, lumped], [-1, rest]), rest);
      vectors.combine(solution, [OVERCORRECTION, solution], [OVERCORRECTION, rest]);
    }
    up(result, solution);
  };
  return [{ field, apply }];
}

/** z = the coarse corrections, and then z += smooth(r - A z). */
function withCorrections(
  vectors: Vectors,
  matrix: BlockMatrix,
  smooth: Operator,
  corrections: readonly Correction[],
): Operator {
  if (corrections.length === 0) return smooth;
  const multiply = multiplication(
    vectors.machine,
    matrix,
    corrections.map(({ field }) => field),
  );
  const [coarse, rest] = upTo(2).map(() => vectors.machine.heap.zeros(matrix.rows * matrix.shape.size));
  return (residual, result) => {
    for (const { apply } of corrections) apply(residual, coarse);
    multiply(coarse, rest);
    smooth(vectors.combine(rest, [1, residual], [-1, rest]), rest);
    vectors.combine(result, [1, coarse], [1, rest]);
  };
}

/** `volumes` are what a field's rows must be multiplied by to be balances. `smooth` is the ILU alone. */
export function factorMultilevel(
  vectors: Vectors,
  matrix: BlockMatrix,
  lanes: FloatLanes,
  volumes: (field: number) => Float64Array,
): Preconditioner & { readonly smooth: Operator } {
  const ilu = factorIlu(vectors.machine, matrix, lanes);
  const fields = upTo(matrix.shape.size).filter(
    (field) => matrix.rows >= LEAST_ROWS.fine && isNearlyElliptic(matrix, field),
  );
  const corrections = fields.flatMap((field) => coarseCorrection(vectors, matrix, field, volumes(field)));
  return { ...ilu, smooth: ilu.apply, apply: withCorrections(vectors, matrix, ilu.apply, corrections) };
}
