/**
 * A run's state as the records of a checkpoint, and back. The records have keys of their own, those of format 1, so that
 * the state can change without the format.
 */

import type { MassBudget } from '../../amr/budget.js';
import type { LevelState } from '../../amr/state.js';
import type { Companion } from '../../analysis/global-error.js';
import type { Buffer } from '../../backend/heap.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Level } from '../../grid/level.js';
import { compositeOf } from '../../grid/mesh.js';
import { runsOf, setOf, splitsOf } from '../../grid/plain.js';
import type { RunSet } from '../../grid/run-set.js';
import { isSubset } from '../../grid/set-algebra.js';
import type { RunState } from '../state.js';
import type { Checkpoint } from './checkpoint.js';
import { damaged } from './container.js';

type SavedState = Checkpoint['state'];
type SavedSolution = Pick<SavedState, 'levels' | 'books'>;

function savedLevel({
  history,
  own,
  flags,
  needs,
  stepState,
  convergence,
  remapped,
}: LevelState): SavedState['levels'][number] {
  return {
    history: history.map(({ values }) => values),
    own: own.values,
    flags: runsOf(flags),
    needs: runsOf(needs),
    stride: stepState && {
      pace: stepState.controller,
      spectralRadius: stepState.radius,
      damping: stepState.realPart,
      age: stepState.age,
    },
    convergence,
    remapped: remapped?.map(runsOf),
  };
}

function savedSolution({ levels, densities }: Companion, { initial, totals, lastRates }: MassBudget): SavedSolution {
  return {
    levels: levels.map(savedLevel),
    books: { densities: densities.map(({ values }) => values), initial, totals, lastRates },
  };
}

/** It holds views of the heap, so it must be used up before the next allocation. */
export function savedState(state: RunState): SavedState {
  const { time, clocks, levels, controller, extents, budget, phase, kink, companions } = state;
  return {
    time,
    clocks,
    splits: splitsOf(levels.map(({ level }) => level)),
    ...savedSolution({ levels, densities: budget.densities }, budget),
    pace: controller,
    extents,
    shadows: companions && {
      space: savedSolution(companions.space, budget),
      time: savedSolution(companions.time, budget),
    },
    phase,
    kink,
    hasCellMeans: true,
    tally: { ...state.statistics, shadowsLost: state.companionsLost },
    findings: state.findings,
    stability: state.stability,
    refinedSizes: state.refinedSizes,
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
  const { time, clocks, pace, extents, books, shadows, phase, kink } = saved;
  // Version 0.1.0 kept the findings of its diagnostics in `tally`.
  const { levels: counts, unresolved, uncontrolled, unstable, shadowsLost, ...early } = saved.tally;
  const findings: RunState['findings'] = { ...early, ...saved.findings };
  const grids = savedLevels(model.base, saved, fieldCount);
  const mesh = compositeOf(grids);
  const { initial, totals, lastRates } = books;
  // One more is for where a field has no condition.
  const entries = model.entrySides.length + 1;
  const fits =
    extents.length === fieldCount &&
    Object.values(findings).every((finding) => (finding?.field ?? 0) < fieldCount) &&
    [initial, ...totals].every(({ length }) => length === model.balances.length) &&
    totals.flat().every(({ inflow, outflow }) => inflow.length === entries && outflow.length === entries) &&
    [saved, ...Object.values(shadows ?? {})]
      .flatMap((solution) => solution.books.densities)
      .every(({ length }) => length === mesh.size * model.stored.length);
  if (!fits) throw damaged('its state does not fit its model');

  const buffers = new Map<Float64Array, Buffer>();
  const bufferOf = (values: Float64Array): Buffer => {
    if (!buffers.has(values)) buffers.set(values, machine.heap.copyOf(values));
    return buffers.get(values) as Buffer;
  };
  const restored = (solution: SavedSolution): Companion => ({
    densities: solution.books.densities.map(bufferOf),
    levels: solution.levels.map(({ history, own, flags, needs, stride, convergence, remapped }, depth) => ({
      level: grids[depth],
      history: history.map(bufferOf),
      own: bufferOf(own),
      flags: checkedSet(flags, grids[depth]),
      needs: checkedSet(needs, grids[depth]),
      stepState: stride && {
        controller: stride.pace,
        radius: stride.spectralRadius,
        realPart: stride.damping ?? stride.spectralRadius,
        age: stride.age,
      },
      convergence,
      remapped: remapped?.map((runs) => checkedSet(runs, grids[depth])),
    })),
  });
  const { levels, densities } = restored(saved);
  const isEstimated = shadows && model.settings.estimateError;
  return {
    time,
    clocks,
    levels,
    controller: pace,
    extents,
    budget: { mesh, densities, initial, totals, lastRates },
    phase,
    kink,
    companions: isEstimated ? { space: restored(shadows.space), time: restored(shadows.time) } : undefined,
    companionsLost: shadowsLost,
    statistics: { levels: counts, unresolved, uncontrolled, unstable },
    findings,
    stability: saved.stability,
    refinedSizes: saved.refinedSizes,
  };
}
