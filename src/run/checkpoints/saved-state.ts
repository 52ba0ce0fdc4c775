/** A run's state as plain data, and back. */

import type { RunState, Shadow } from '../../amr/state.js';
import type { Buffer } from '../../backend/heap.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Level } from '../../grid/level.js';
import { compositeOf } from '../../grid/mesh.js';
import { runsOf, setOf, splitsOf } from '../../grid/plain.js';
import type { RunSet } from '../../grid/run-set.js';
import { isSubset } from '../../grid/set-algebra.js';
import type { Checkpoint } from './checkpoint.js';
import { damaged } from './container.js';

type SavedState = Checkpoint['state'];

type SavedShadow = Pick<SavedState, 'levels' | 'books'>;

function savedShadow({ levels, books: { mesh: _, densities, ...books } }: Shadow): SavedShadow {
  return {
    levels: levels.map(({ level: _level, history, own, flags, needs, remapped, ...plain }) => ({
      ...plain,
      history: history.map(({ values }) => values),
      own: own.values,
      flags: runsOf(flags),
      needs: runsOf(needs),
      remapped: remapped?.map(runsOf),
    })),
    books: { ...books, densities: densities.map(({ values }) => values) },
  };
}

/** It holds views of the heap, so it must be used up before the next allocation. */
export function savedState({ shadows, ...state }: RunState): SavedState {
  return {
    ...state,
    ...savedShadow(state),
    splits: splitsOf(state.levels.map(({ level }) => level)),
    ...(shadows && { shadows: { space: savedShadow(shadows.space), time: savedShadow(shadows.time) } }),
  };
}

function checkedSet(runs: Int32Array, { lattice: { cells } }: Level): RunSet {
  // Sets that were widened reach a few points past the domain.
  const isInside = runs.every((value, entry) => value >= -8 && value <= cells[Math.max(0, (entry % 4) - 1)] + 8);
  const set = isInside ? setOf(runs) : undefined;
  if (set?.bounds.length !== runs.length / 2) throw damaged('a set of cells or nodes is out of order');
  return set;
}

/** The levels of a saved state, once it is sure that its vectors fit them. */
export function savedLevels(
  base: Level,
  { splits, levels: saved, clocks, shadows }: SavedState,
  fieldCount: number,
): Level[] {
  const levels = [base];
  for (const runs of splits) {
    const coarse = levels[levels.length - 1];
    const cells = checkedSet(runs, coarse);
    if (cells.size === 0 || !isSubset(cells, coarse.cells)) throw damaged('its levels are not nested');
    // Each split makes more nodes than cells, so a few bytes cannot ask for a huge grid.
    if (!(cells.size < saved[levels.length]?.own.length)) throw damaged('its values do not fit its grids');
    levels.push(coarse.refined(cells));
  }
  const fits = ({ history, own }: SavedState['levels'][number], depth: number): boolean =>
    history.length === clocks.length &&
    [...history, own].every(({ length }) => length === levels[depth].nodes.size * fieldCount);
  const lists = [saved, ...Object.values(shadows ?? {}).map((shadow) => shadow.levels)];
  if (!lists.every((list) => list.length === levels.length && list.every(fits)))
    throw damaged('its values do not fit its grids');
  return levels;
}

export function restoredState({ model, machine, fieldCount }: Semidiscretization, saved: SavedState): RunState {
  const { splits: _, shadows, ...rest } = saved;
  const buffers = new Map<Float64Array, Buffer>();
  const bufferOf = (values: Float64Array): Buffer => {
    if (!buffers.has(values)) buffers.set(values, machine.heap.copyOf(values));
    return buffers.get(values) as Buffer;
  };
  const grids = savedLevels(model.base, saved, fieldCount);
  const mesh = compositeOf(grids);
  // One more is for where a field has no condition.
  const entries = model.entrySides.length + 1;
  const restored = ({ levels, books }: SavedShadow): Shadow => {
    const { densities, initial, totals } = books;
    const fits =
      saved.extents.length === fieldCount &&
      [saved.tally.peclet, saved.tally.backward].every((excess) => !excess || excess.field < fieldCount) &&
      [initial, ...totals].every(({ length }) => length === model.balances.length) &&
      totals.flat().every(({ inflow, outflow }) => inflow.length === entries && outflow.length === entries) &&
      densities.every(({ length }) => length === mesh.size * model.stored.length);
    if (!fits) throw damaged('its state does not fit its model');
    return {
      levels: levels.map(({ history, own, flags, needs, remapped, ...plain }, depth) => ({
        ...plain,
        level: grids[depth],
        history: history.map(bufferOf),
        own: bufferOf(own),
        flags: checkedSet(flags, grids[depth]),
        needs: checkedSet(needs, grids[depth]),
        remapped: remapped?.map((runs) => checkedSet(runs, grids[depth])),
      })),
      books: { ...books, mesh, densities: densities.map(bufferOf) },
    };
  };
  const isShadowed = shadows && model.settings.estimateError;
  return {
    ...rest,
    ...restored(saved),
    ...(isShadowed && { shadows: { space: restored(shadows.space), time: restored(shadows.time) } }),
  };
}
