/** Linear maps on vectors in the heap. */

import type { Buffer } from '../backend/heap.js';

/** Writes A · vector into `result`, which must be another buffer unless the operator says otherwise. */
export type Operator = (vector: Buffer, result: Buffer) => void;

export interface Preconditioner {
  /** An approximation to the matrix's inverse; `result` may be `vector`. */
  readonly apply: Operator;
  /** The first row of the matrix, counted in entries, that has no usable pivot; or -1. */
  singularRow(): number;
}
