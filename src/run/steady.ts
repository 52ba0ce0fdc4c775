/** Tells when a run has reached its steady state. */
import { SolveFailure } from '../amr/failure.js';
import { scalesOf } from '../amr/scales.js';
import type { Solver } from './solver.js';
import { SHORTER_AFTER_JUMP } from './start.js';
import type { RunState } from './state.js';

/** A change below this fraction of `scale`, or a tenth of `timeTolerance` if that is less, is none. */
const STILL = 1e-5;
/** A state that seems still is tried with this many steps, each this much longer than the last. */
const TRIALS = 8;
const LEAP = 1e3;
/** Before any step, a run with no end has nothing else to tell its scale of time. */
const FIRST_SCALE = 1e-3;

/** The largest change in the state's last step, as a fraction of scale, and its field. */
export function lastChange({ model }: Solver, { levels, extents }: RunState): { size: number; field: number } {
  const scales = scalesOf(model, extents);
  const worst = { size: 0, field: 0 };
  // A step that held a jump leaves a history with no change in it.
  if (levels[0].history[0] === levels[0].history[1]) return { ...worst, size: Infinity };
  for (const { history } of levels) {
    const [now, before] = [history[0].values, (history[1] ?? history[0]).values];
    for (let entry = 0; entry < now.length; entry++) {
      const size = Math.abs(now[entry] - before[entry]) / scales[entry % scales.length];
      if (size > worst.size) Object.assign(worst, { size, field: entry % scales.length });
    }
  }
  return worst;
}

/** Where the next step of a run with no end must stop at the latest. */
export function openLimit({ model }: Solver, state: RunState): number {
  return (
    state.time +
    LEAP * Math.max(state.controller.step, state.time - model.settings.from, model.settings.firstStep ?? FIRST_SCALE)
  );
}

/**
 * Whether nothing changes any more. If, at the last step's rate, nothing would change in as long again as the run has
 * lasted, far longer steps are tried: those show a slow process, or a switch that is yet to come.
 */
export function isSteady(solver: Solver, state: RunState): boolean {
  const { from, timeTolerance, maxStep = Infinity } = solver.model.settings;
  const still = Math.min(STILL, timeTolerance / 10);
  const [now, before] = state.clocks;
  if (
    !before ||
    state.phase !== 'running' ||
    (lastChange(solver, state).size * (now.time - from)) / (now.time - before.time) > still
  )
    return false;

  let trial = state;
  for (let count = 0, change = 0, step = now.time - from; count < TRIALS; count++) {
    step *= LEAP;
    // From a history of one solution, the step is implicit Euler's, which may be of any length.
    const fresh = {
      ...trial,
      phase: 'switched' as const,
      controller: { ...trial.controller, step: SHORTER_AFTER_JUMP * step },
    };
    try {
      trial = solver.step(fresh, trial.time + step, Infinity);
    } catch (error) {
      if (error instanceof SolveFailure) return false;
      throw error;
    }
    solver.keepOnly(state, trial);
    change += lastChange(solver, trial).size;
    if (change > 2 * still || trial.phase === 'switched' || trial.kink === trial.time) return false;
    if (trial.time >= fresh.time + step / 2) continue;
    // A step that had to be cut, though nothing changes, has met the limit of the arithmetic, unless the data change.
    if (trial.statistics.levels[0].rejected > fresh.statistics.levels[0].rejected)
      return change < still / 10 && solver.pulses.isQuiet(trial.time, fresh.time + step);
    // Else it has met solve.maxStep, or a pulse that is yet to come in the data.
    return trial.time - fresh.time > maxStep / 2;
  }
  return true;
}
