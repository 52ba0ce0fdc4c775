/** Incomplete factorizations of a block matrix. The factors are allocated in the heap, in a layout that suits the kernels. */

import { type BlockMatrix, blockCount, type Precision } from './block-matrix.js';
import type { Buffer, Heap } from './heap.js';
import type { Machine } from './machine.js';
import { doubles, singles } from './wasm/code.js';
import { DenseBlocks } from './wasm/matrix/dense-blocks.js';
import { pivotRoutine, substitutionRoutine } from './wasm/matrix/diagonal-ilu.js';
import { iluFactorRoutine, iluSolveRoutine } from './wasm/matrix/ilu.js';
import { matrixArguments, partsOf, shapeKey } from './wasm/matrix/parameters.js';

export interface Factors {
  /** Solves with the factors; `result` may be `vector`. */
  readonly solve: (vector: Buffer, result: Buffer) => void;
  /** The first row of blocks whose pivot could not be inverted, or -1. */
  firstSingularPivot(): number;
}

function firstNotFinite(heap: Heap, blocks: Buffer, count: number, dense: DenseBlocks): number {
  const perBlock = dense.bytes / dense.lanes.bytes;
  const Floats = dense.lanes === singles ? Float32Array : Float64Array;
  const entries = new Floats(heap.memory.buffer, blocks.address, count * perBlock);
  for (let entry = 0; entry < entries.length; entry++)
    if (!Number.isFinite(entries[entry])) return Math.floor(entry / perBlock);
  return -1;
}

/** Block ILU(0), on one thread. `rowScales` has the reciprocal of the sum of magnitudes in each row of entries. */
export function iluFactors(
  machine: Machine,
  matrix: BlockMatrix,
  precision: Precision,
): Factors & { readonly rowScales: Buffer } {
  const { heap } = machine;
  const { shape, rows } = matrix;
  const dense = new DenseBlocks(shape.size, precision === 'single' ? singles : doubles);
  const factor = machine.shared(
    `factor ${precision} ${shapeKey(shape)}`,
    (routine) => iluFactorRoutine(routine, shape, dense),
    dense.imports(heap.memory),
  );
  const solve = machine.shared(`solve ${precision} ${shape.size}`, (routine) =>
    iluSolveRoutine(routine, shape.size, dense),
  );

  const pivots = heap.allocate((rows * dense.bytes) / 8);
  const factors = heap.allocate((blockCount(matrix) * dense.bytes) / 8);
  const rowScales = heap.allocate(rows * shape.size);
  // The factorization keeps addresses of blocks here, and must find no stale one. The solve keeps its vector here.
  const work = heap.zeros((rows * dense.columnBytes) / 8);
  const given = [0, rows, ...matrixArguments(matrix), pivots.address, factors.address, rowScales.address, work.address];
  factor(...given);
  return {
    solve: (vector, result) => solve(...given, vector.address, result.address),
    firstSingularPivot: () => firstNotFinite(heap, pivots, rows, dense),
    rowScales,
  };
}

/** The ILU that changes only the diagonal blocks. Its solve reads the matrix, which must therefore stay as it is. */
export function diagonalIluFactors(machine: Machine, matrix: BlockMatrix): Factors {
  const { shape, rows } = matrix;
  const dense = new DenseBlocks(shape.size, doubles);
  const factor = machine.shared(`pivots ${shapeKey(shape)}`, (routine) => pivotRoutine(routine, shape, dense));
  const solve = machine.shared(`sweeps ${shapeKey(shape)}`, (routine) => substitutionRoutine(routine, shape, dense));
  const pivots = machine.heap.allocate((rows * dense.bytes) / 8);
  const [given, parts] = [[...matrixArguments(matrix), pivots.address], partsOf(machine, matrix)];
  machine.inParts(factor, rows, parts, given);
  return {
    solve: (vector, result) => machine.inParts(solve, rows, parts, [...given, vector.address, result.address]),
    firstSingularPivot: () => firstNotFinite(machine.heap, pivots, rows, dense),
  };
}
