/** Chooses the cells of the next finer level, so that it covers the flags and all that still finer levels need. */

import type { Level } from '../../grid/level.js';
import { RunSet } from '../../grid/run-set.js';
import { intersection, union } from '../../grid/set-algebra.js';
import { flagsToKeep } from '../../refine/flags.js';
import { finerLevel, plainlyFits } from '../../refine/regrid.js';
import type { LevelState } from '../state.js';

const known = new WeakMap<LevelState, { levels: readonly LevelState[]; flags: RunSet }>();

/** The flags on the first of these levels that keep what the finer ones need. */
export function flagsFromBelow(levels: readonly LevelState[]): RunSet {
  const [coarse, fine] = levels;
  if (!fine) return RunSet.EMPTY;
  const last = known.get(fine);
  if (last?.levels.length === levels.length && last.levels.every((state, depth) => state === levels[depth]))
    return last.flags;
  const flags = flagsToKeep(fine.level, coarse.level, union(flagsFromBelow(levels.slice(1)), fine.needs));
  known.set(fine, { levels, flags });
  return flags;
}

/**
 * The level under `coarse` for the next step, which is the old one if that still fits. `old` is the hierarchy from the
 * depth of `coarse` down, as it was before. `moreFlags` are asked for only if the level is rebuilt.
 */
export function nextLevel(
  coarse: Level,
  flags: RunSet,
  old: readonly LevelState[],
  moreFlags = (): RunSet => RunSet.EMPTY,
): Level | undefined {
  const previous = old.at(1)?.level;
  const isCramped = ({ level, needs }: LevelState): boolean =>
    needs.size > 0 && intersection(needs, level.nearBorder).size > 0;
  if (previous && plainlyFits(coarse, flags, previous) && !old.some(isCramped)) return previous;
  return finerLevel(coarse, [flags, moreFlags(), flagsFromBelow(old)].reduce(union), previous);
}
