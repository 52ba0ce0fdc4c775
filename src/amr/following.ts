/** The composite grid of a step: that which the last solution asked for, or a larger one if the new solution outruns it. */

import type { Buffer } from '../backend/heap.js';
import type { Semidiscretization } from '../discretize/semidiscretization.js';
import type { CompositeGrid } from '../grid/mesh.js';
import { RunSet } from '../grid/run-set.js';
import { intersection, union } from '../grid/set-algebra.js';
import type { Clock } from '../integrate/time.js';
import { gather, spread } from '../interp/composite.js';
import type { Tags } from '../refine/refiner.js';
import { pastOf } from './coupling.js';
import type { LevelState, RunState } from './state.js';
import { meshOfLevels } from './state.js';
import type { Workshop } from './workshop.js';

function regrid({ hierarchy }: Workshop, state: RunState, flags: readonly RunSet[], clock: Clock): LevelState[] {
  const levels: LevelState[] = [];
  for (let next: LevelState | undefined = state.levels[0]; next; ) {
    const depth = levels.push(next) - 1;
    next = hierarchy.finer(next, flags[depth] ?? RunSet.EMPTY, state.levels.slice(depth), pastOf(state, clock));
  }
  return levels;
}

/** Takes the step again for as long as it needs a larger grid. One that has failed has no demands. */
export function onFollowingGrid<Step>(
  workshop: Workshop,
  state: RunState,
  clock: Clock,
  take: (levels: readonly LevelState[], mesh: CompositeGrid) => Step,
  demandsOf: (step: Step) => readonly Tags[],
): Step {
  const { model, machine } = workshop.discrete;
  const mark = machine.heap.mark();
  let flags = state.levels.map((level) => level.flags);
  for (let round = 0; ; round++) {
    const levels = regrid(workshop, state, flags, clock);
    const mesh = meshOfLevels(levels);
    const step = take(levels, mesh);
    const demands = demandsOf(step);
    const isOutrun = demands.some(({ urgent }, depth) => intersection(urgent, mesh.parts[depth].level.nodes).size > 0);
    if (!isOutrun || round > model.settings.levels) return step;
    flags = demands.map((demand, depth) => union(demand.flags, flags[depth] ?? RunSet.EMPTY));
    machine.heap.release(mark);
  }
}

/** The history of the fields on the composite grid, in new buffers. */
export function fieldsOn(
  { machine, fieldCount }: Semidiscretization,
  levels: readonly LevelState[],
  mesh: CompositeGrid,
): Buffer[] {
  return levels[0].history.map((_, age) =>
    gather(
      machine.heap,
      mesh,
      levels.map(({ history }) => history[age]),
      fieldCount,
    ),
  );
}

/** A solution on the composite grid, level by level, with what each asks of the next grid. */
export function byLevels(
  { discrete, hierarchy }: Workshop,
  levels: readonly LevelState[],
  clock: Clock,
  values: Buffer,
  scales: readonly number[],
): { solution: Buffer; demand: Tags }[] {
  return spread(discrete.machine.heap, meshOfLevels(levels), values, discrete.fieldCount).map((solution, depth) => ({
    solution,
    demand: hierarchy.demand(levels[depth].level, clock, solution, scales, depth + 1 < levels.length),
  }));
}
