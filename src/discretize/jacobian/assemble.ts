/** Adds the blocks of edge nodes to their places in the matrix. */

import type { Buffer } from '../../backend/heap.js';
import type { Machine } from '../../backend/machine.js';
import { type Code, f64, type Integer, i32, instruction, load, type Routine, store } from '../../backend/wasm/code.js';
import { upTo } from '../../expr/counting.js';
import { type BlockMatrix, type BlockShape, shapeKey } from '../../linear/block-matrix.js';
import { ADDITION, type Sparsity } from './sparsity.js';

function assemblyRoutine(routine: Routine, { size, entries }: BlockShape): void {
  const [count, additions, weights, records, diagonal, offDiagonal] = routine.integers();
  const field = (addition: Integer, name: 'source' | 'target' | 'skipped'): Integer =>
    routine.variable('i32', load('i32', i32.item(additions, addition, 4 * ADDITION.length), 4 * ADDITION[name]));
  const full = upTo(size * size);
  /** Calls `visit` with the address and the entries of the block that a source or a target stands for. */
  const withBlock = (
    index: Integer,
    array: Integer,
    visit: (address: Integer, present: readonly number[]) => void,
  ): void => {
    const isDiagonal = instruction<'i32'>('i32.lt_s', index, i32.constant(0));
    routine.when(isDiagonal, () =>
      visit(routine.variable('i32', i32.item(diagonal, i32.subtract(-1, index), 8 * size * size)), full),
    );
    routine.when(i32.equal(isDiagonal, 0), () =>
      visit(routine.variable('i32', i32.item(array, index, 8 * entries.length)), entries),
    );
  };

  routine.count(0, count, 1, (addition) =>
    withBlock(field(addition, 'target'), offDiagonal, (address, present) => {
      if (present !== full)
        for (const slot of present.keys()) routine.emit(store('f64', address, 8 * slot, f64.constant(0)));
    }),
  );
  routine.count(0, count, 1, (addition) => {
    const [source, target, skipped] = (['source', 'target', 'skipped'] as const).map((name) => field(addition, name));
    const weight = routine.variable('f64', load('f64', i32.item(weights, addition, 8)));
    const byRow = upTo(size).map(
      (row): Code<'f64'> =>
        routine.variable(
          'f64',
          instruction('select', f64.constant(0), weight, instruction('i32.and', skipped, i32.constant(1 << row))),
        ),
    );
    withBlock(source, records, (from, has) =>
      withBlock(target, offDiagonal, (to, takes) => {
        has.forEach((entry, slot) => {
          const place = 8 * takes.indexOf(entry);
          if (place >= 0)
            routine.emit(
              store(
                'f64',
                to,
                place,
                f64.add(load('f64', to, place), f64.multiply(byRow[entry % size], load('f64', from, 8 * slot))),
              ),
            );
        });
      }),
    );
  });
}

export function assemble(
  machine: Machine,
  matrix: BlockMatrix,
  { additions, weights }: Sparsity,
  records: Buffer,
): void {
  const kernel = machine.shared(`assemble ${shapeKey(matrix.shape)}`, (routine) =>
    assemblyRoutine(routine, matrix.shape),
  );
  const tables = [additions, weights].map((table) => machine.heap.resident(table));
  kernel(weights.length, ...[...tables, records, matrix.diagonal, matrix.offDiagonal].map(({ address }) => address));
}
