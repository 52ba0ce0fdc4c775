/** The hierarchy that the initial values ask for. */

import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Level } from '../../grid/level.js';
import { union } from '../../grid/set-algebra.js';
import type { Clock } from '../../integrate/time.js';
import type { Model } from '../../model/model.js';
import type { Refiner, Tags } from '../../refine/refiner.js';
import { finerLevel } from '../../refine/regrid.js';
import { type Extent, scalesOf, startingExtents } from '../scales.js';
import type { LevelState } from '../state.js';
import type { InitialValues } from './initial-values.js';
import { flagsFromBelow } from './nesting.js';

/** Whole levels up to this size take a few milliseconds to sample. */
const MOST_SEARCHED_NODES = 120_000;

/** The base level, and as many finer ones over the whole domain as are cheap to search for what falls between its nodes. */
export function wholeLevels({ base, settings, domain }: Model): Level[] {
  const levels = [base];
  let last = base;
  while (levels.length < settings.levels && last.nodes.size * 2 ** domain.dimension <= MOST_SEARCHED_NODES) {
    last = last.refined(last.cells);
    levels.push(last);
  }
  return levels;
}

/** Each level holds the initial function itself. */
export function firstLevels(
  { model, vectors }: Semidiscretization,
  refiner: Refiner,
  initial: InitialValues,
  clock: Clock,
): { levels: LevelState[]; extents: Extent[] } {
  const whole = wholeLevels(model).map((level) => initial.stateOf(level, clock));
  const extents = startingExtents(
    vectors,
    model.fields.length,
    whole.map(({ own }) => own),
  );
  // The first values of a field without dt are only a guess, which must not shape the grid.
  const scales = scalesOf(model, extents).map((scale, field) => (model.fields[field].evolves ? scale : Infinity));
  const tagsOf = ({ level, own }: LevelState): Tags => refiner.tags({ level, clock, values: own, scales }, false);
  const searched = whole.map((state) => ({ ...state, needs: tagsOf(state).needs }));

  const levels: LevelState[] = [];
  for (let state: LevelState | undefined = whole[0]; state; ) {
    const { flags: asked, needs } = tagsOf(state);
    // A run that starts from another keeps that one's resolution.
    const isLast = levels.length + 1 === model.settings.levels;
    const flags = initial.origin && !isLast ? union(asked, initial.origin.finerThan(state.level)) : asked;
    levels.push({ ...state, flags, needs });
    const finer = finerLevel(state.level, union(flags, flagsFromBelow(searched.slice(levels.length - 1))), undefined);
    state = finer && initial.stateOf(finer, clock);
  }
  return { levels, extents };
}
