/** Arnoldi's method, which finds the outer eigenvalues of an operator from a few products with it. */

import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';

/** An approximate eigenvalue θ with its vector x. Of a conjugate pair, only the one with Im θ > 0 is given. */
export interface RitzPair {
  readonly real: number;
  readonly imaginary: number;
  /** ‖T x - θ x‖ / ‖x‖ */
  readonly residual: number;
  /** The real part of x, in a new buffer. */
  vector(): Buffer;
}

export interface ArnoldiTask {
  /** T v in a new buffer, or nothing if that cannot be found. */
  readonly apply: (vector: Buffer) => Buffer | undefined;
  /** It is overwritten. */
  readonly start: Buffer;
  /** Those of the inner product, by field. */
  readonly weights: readonly number[];
  readonly steps: number;
  /** A new direction below this share of its product is only the error of `apply`, so the space is invariant. */
  readonly accuracy: number;
}

/** The Ritz pairs after the steps, or after as many as could be taken. */
export function arnoldi(vectors: Vectors, { apply, start, weights, steps, accuracy }: ArnoldiTask): RitzPair[] {
  const normOf = (vector: Buffer): number => Math.sqrt(vectors.weightedDot(vector, vector, weights));
  const basis: Buffer[] = [];
  /** The columns of the Hessenberg matrix H, in T V = V H. */
  const columns: number[][] = [];
  let [next, length] = [start, normOf(start)];
  while (columns.length < steps && length > 0 && length < Infinity) {
    basis.push(vectors.combine(next, [1 / length, next]));
    const product = apply(next);
    const size = product ? normOf(product) : Number.NaN;
    if (!product || !Number.isFinite(size)) break;
    const column = basis.map((known) => {
      const share = vectors.weightedDot(product, known, weights);
      vectors.combine(product, [1, product], [-share, known]);
      return share;
    });
    [next, length] = [product, normOf(product)];
    columns.push([...column, length]);
    if (length <= accuracy * size) break;
  }
  return columns.length > 0 ? ritzPairs(vectors, basis, columns) : [];
}

function ritzPairs(vectors: Vectors, basis: readonly Buffer[], columns: readonly number[][]): RitzPair[] {
  const count = columns.length;
  const hessenberg = new Matrix(columns.map((_, row) => columns.map((column) => column[row] ?? 0)));
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(hessenberg);
  return realEigenvalues.flatMap((real, index) => {
    const imaginary = imaginaryEigenvalues[index];
    if (imaginary < 0) return [];
    // A complex vector has its real part in this column, and its imaginary part in the next.
    const parts = (imaginary > 0 ? [index, index + 1] : [index]).map((column) => eigenvectorMatrix.getColumn(column));
    const lastShare = Math.hypot(...parts.map((part) => part[count - 1])) / Math.hypot(...parts.flat());
    const vector = (): Buffer =>
      parts[0].reduce(
        (total, share, row) => vectors.combine(total, [1, total], [share, basis[row]]),
        vectors.clear(vectors.like(basis[0])),
      );
    return { real, imaginary, residual: columns[count - 1][count] * lastShare, vector };
  });
}
