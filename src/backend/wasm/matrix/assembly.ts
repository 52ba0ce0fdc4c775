/** The code that adds weighted blocks to their places in a matrix. */

import { upTo } from '../../../expr/counting.js';
import { ADDITION, type BlockShape } from '../../block-matrix.js';
import { type Code, f64, type Integer, i32, instruction, load, type Routine, store } from '../code.js';

/** One loop clears the targets off the diagonal, and a second makes the additions. */
export function assemblyRoutine(routine: Routine, { size, entries }: BlockShape): void {
  const [count, additions, weights, looseBlocks, diagonal, offDiagonal] = routine.integers();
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
    withBlock(source, looseBlocks, (from, has) =>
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
