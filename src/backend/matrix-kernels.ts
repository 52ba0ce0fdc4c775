/** Products with a block matrix, and its assembly. */

import type { BlockMatrix } from './block-matrix.js';
import type { Buffer } from './heap.js';
import type { Machine } from './machine.js';
import { assemblyRoutine } from './wasm/matrix/assembly.js';
import { matrixArguments, partsOf, shapeKey } from './wasm/matrix/parameters.js';
import { productRoutine } from './wasm/matrix/product.js';

/** Gives A · vector, or the residual rightSide - A · vector. The vector counts as zero outside `fields`. */
export function productKernel(
  machine: Machine,
  matrix: BlockMatrix,
  fields: readonly number[],
  kind: 'product' | 'residual',
): (vector: Buffer, result: Buffer, rightSide?: Buffer) => void {
  const kernel = machine.shared(`${kind} ${shapeKey(matrix.shape)} ${fields}`, (routine) =>
    productRoutine(routine, matrix.shape, fields, kind === 'residual'),
  );
  const [given, parts] = [matrixArguments(matrix), partsOf(machine, matrix)];
  return (vector, result, rightSide) =>
    machine.inParts(kernel, matrix.rows, parts, [...given, vector.address, result.address, rightSide?.address ?? 0]);
}

/**
 * Makes a list of additions, each laid out as `ADDITION` says and with a weight of its own. A target off the diagonal
 * starts from zero, and a diagonal one from what it holds. The two lists must never change, since the heap caches them.
 */
export function addBlocks(
  machine: Machine,
  matrix: BlockMatrix,
  { additions, weights }: { readonly additions: Int32Array; readonly weights: Float64Array },
  looseBlocks: Buffer,
): void {
  const kernel = machine.shared(`assemble ${shapeKey(matrix.shape)}`, (routine) =>
    assemblyRoutine(routine, matrix.shape),
  );
  const tables = [additions, weights].map((table) => machine.heap.resident(table));
  kernel(
    weights.length,
    ...[...tables, looseBlocks, matrix.diagonal, matrix.offDiagonal].map(({ address }) => address),
  );
}
