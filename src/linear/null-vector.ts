/** Finds a vector that a matrix takes to zero, if the matrix is singular to rounding. */

import type { BlockMatrix } from '../backend/block-matrix.js';
import type { Buffer } from '../backend/heap.js';
import type { Vectors } from '../backend/vectors.js';

/** A z is zero if each entry is below this share of what the row's terms could add up to: a few hundred roundings. */
const ZERO = 1e-13;
/** The diagonal of the matrix that is solved with grows by this share, so that its factors exist. */
const SHIFT = 1e-12;
/** Each round solves to this share, so that these many reach rounding. A vector that shrinks below `gone` was not null. */
const ROUNDS = { reduction: 1e-4, most: 6, gone: 1e-6 };

/** Solves with the matrix until the residual has fallen by `reduction`, or as far as it can. */
type Solve = (rightSide: Buffer, solution: Buffer, reduction: number) => void;

/** Calls `visit` for each entry of the matrix. */
function eachEntry(matrix: BlockMatrix, visit: (row: number, column: number, value: number) => void): void {
  const { size, entries } = matrix.shape;
  const [starts, columns] = [matrix.starts.integers, matrix.columns.integers];
  const [diagonal, offDiagonal] = [matrix.diagonal.values, matrix.offDiagonal.values];
  const visitIn = (node: number, other: number, entry: number, value: number): void =>
    visit(node * size + (entry % size), other * size + Math.floor(entry / size), value);
  for (let node = 0; node < matrix.rows; node++) {
    for (let entry = 0; entry < size * size; entry++) visitIn(node, node, entry, diagonal[node * size * size + entry]);
    for (let block = starts[2 * node]; block < starts[2 * node + 2]; block++)
      for (let n = 0; n < entries.length; n++)
        visitIn(node, columns[block], entries[n], offDiagonal[block * entries.length + n]);
  }
}

function product(vectors: Vectors, matrix: BlockMatrix, vector: Buffer): Buffer {
  const result = vectors.clear(vectors.like(vector));
  const [to, from] = [result.values, vector.values];
  eachEntry(matrix, (row, column, value) => {
    to[row] += value * from[column];
  });
  return result;
}

export function isNullVector(vectors: Vectors, matrix: BlockMatrix, vector: Buffer): boolean {
  const [size, sums] = [vectors.maxNorm(vector), new Float64Array(vector.length)];
  eachEntry(matrix, (row, _, value) => {
    sums[row] += Math.abs(value);
  });
  return (
    size > 0 &&
    product(vectors, matrix, vector).values.every((value, row) => Math.abs(value) <= ZERO * size * sums[row])
  );
}

/**
 * Inverse iteration, in the form z ← z - (A + σD)⁻¹ A z, whose systems have a solution. It leaves of `start`, which it
 * overwrites, only its part in the null space. `project` takes out the null vectors that are known.
 */
export function nullVector(
  vectors: Vectors,
  matrix: BlockMatrix,
  start: Buffer,
  solverFor: (matrix: BlockMatrix) => Solve,
  project: (vector: Buffer) => void,
): Buffer | undefined {
  const { size } = matrix.shape;
  const diagonal = vectors.copy(matrix.diagonal);
  const blocks = diagonal.values;
  for (let entry = 0; entry < start.length; entry++) blocks[entry * size + (entry % size)] *= 1 + SHIFT;
  const solve = solverFor({ ...matrix, diagonal });
  const [first, correction] = [vectors.maxNorm(start), vectors.like(start)];
  project(start);
  for (let round = 0; round < ROUNDS.most; round++) {
    solve(product(vectors, matrix, start), correction, ROUNDS.reduction);
    project(vectors.combine(start, [1, start], [-1, correction]));
    if (!(vectors.maxNorm(start) > ROUNDS.gone * first)) return undefined;
    if (isNullVector(vectors, matrix, start)) return start;
  }
  return undefined;
}
