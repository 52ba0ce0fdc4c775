/** Products of a block matrix with a vector, as operators. */

import type { BlockMatrix } from '../backend/block-matrix.js';
import type { Buffer } from '../backend/heap.js';
import type { Machine } from '../backend/machine.js';
import { productKernel } from '../backend/matrix-kernels.js';
import { upTo } from '../expr/counting.js';
import type { Operator } from './operator.js';

/** result = A · vector */
export function multiplication(machine: Machine, matrix: BlockMatrix): Operator {
  return productKernel(machine, matrix, upTo(matrix.shape.size), 'product');
}

/** result = rightSide - A · vector, where `result` may be `rightSide`. The vector counts as zero outside `fields`. */
export function residualOf(
  machine: Machine,
  matrix: BlockMatrix,
  fields = upTo(matrix.shape.size),
): (vector: Buffer, result: Buffer, rightSide: Buffer) => void {
  return productKernel(machine, matrix, fields, 'residual');
}
