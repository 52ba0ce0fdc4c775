/** The kernels of aggregation multigrid. Each works on one field's coupling to itself in a block matrix. */

import type { Coarsening } from './aggregates.js';
import { type BlockMatrix, type BlockShape, blockCount } from './block-matrix.js';
import type { Buffer } from './heap.js';
import type { Machine } from './machine.js';
import type { Routine } from './wasm/code.js';
import {
  FieldParameters,
  galerkinRoutine,
  gradeRoutine,
  prolongRoutine,
  restrictRoutine,
} from './wasm/matrix/multigrid.js';
import { matrixArguments, partsOf, shapeKey } from './wasm/matrix/parameters.js';

const SCALAR: BlockShape = { size: 1, entries: [0] };
const ONE = Float64Array.of(1);

/** With P the matrix that gives each row the value of its aggregate, and W the weights of the rows. */
export interface Transfers {
  /** coarse = Pᵀ W · (the field's entries of `fine`) */
  readonly restrict: (fine: Buffer, coarse: Buffer) => void;
  /** (the field's entries of `fine`) = factor · P · coarse */
  readonly prolong: (coarse: Buffer, fine: Buffer, factor: number) => void;
}

/** Tables that are given as typed arrays must never change, since the heap caches them. */
export class MultigridKernels {
  /** The diagonal of W: each row's volume, with the sign that makes its diagonal entry positive. `grade` sets it. */
  readonly weights: Buffer;

  constructor(
    private readonly machine: Machine,
    private readonly matrix: BlockMatrix,
    private readonly field: number,
  ) {
    this.weights = machine.heap.allocate(matrix.rows);
  }

  /** The `GRADE` of each block. If all are as `known`, it gives that same array. Without volumes, all are 1. */
  grade(threshold: number, volumes?: Float64Array, known?: Int32Array): Int32Array {
    const { heap } = this.machine;
    return heap.scoped(() => {
      const [grades, differs] = [heap.allocate(blockCount(this.matrix) / 2), heap.zeros(1)];
      this.run('grades', gradeRoutine, this.matrix.rows, [
        this.addressOf(volumes ?? ONE),
        volumes ? 8 : 0,
        this.weights.address,
        grades.address,
        known ? this.addressOf(known) : grades.address,
        differs.address,
        threshold * threshold,
      ]);
      return known && differs.integers[0] === 0 ? known : grades.integers.slice();
    });
  }

  /** The coarse matrix Pᵀ W A P, in new buffers. */
  galerkin(coarsening: Coarsening): BlockMatrix {
    const { heap } = this.machine;
    const coarse: BlockMatrix = {
      shape: SCALAR,
      rows: coarsening.count,
      starts: heap.resident(coarsening.starts),
      columns: heap.resident(coarsening.columns),
      diagonal: heap.allocate(coarsening.count),
      offDiagonal: heap.allocate(coarsening.columns.length),
    };
    this.run('galerkin', galerkinRoutine, coarse.rows, [
      ...this.weightedMembers(coarsening),
      this.addressOf(coarsening.targets),
      coarse.starts.address,
      coarse.diagonal.address,
      coarse.offDiagonal.address,
    ]);
    return coarse;
  }

  transfers(coarsening: Coarsening): Transfers {
    const { machine, field } = this;
    const { rows, shape } = this.matrix;
    const [down, up] = [machine.shared('restrict', restrictRoutine), machine.shared('prolong', prolongRoutine)];
    const [members, aggregates] = [this.weightedMembers(coarsening), this.addressOf(coarsening.aggregateOf)];
    const [stride, parts] = [8 * shape.size, machine.partsFor(rows)];
    return {
      restrict: (fine, coarse) =>
        machine.inParts(down, coarsening.count, parts, [...members, stride, fine.address + 8 * field, coarse.address]),
      prolong: (coarse, fine, factor) =>
        machine.inParts(up, rows, parts, [aggregates, stride, fine.address + 8 * field, coarse.address, factor]),
    };
  }

  private run(
    name: string,
    build: (routine: Routine, matrix: FieldParameters) => void,
    rows: number,
    values: readonly number[],
  ): void {
    const { machine, matrix, field } = this;
    const kernel = machine.shared(`${name} ${shapeKey(matrix.shape)} ${field}`, (routine) =>
      build(routine, new FieldParameters(routine, matrix.shape, field)),
    );
    machine.inParts(kernel, rows, partsOf(machine, matrix), [...matrixArguments(matrix), ...values]);
  }

  private weightedMembers({ memberStarts, members }: Coarsening): number[] {
    return [this.addressOf(memberStarts), this.addressOf(members), this.weights.address];
  }

  private addressOf(table: Int32Array | Float64Array): number {
    return this.machine.heap.resident(table).address;
  }
}
