/**
 * Steps that are too short for the clock, as in an ignition after a long induction. Time is then counted from an epoch
 * just before them, so that their lengths keep all their digits.
 */
import type { Extreme } from '../amr/statistics.js';
import { resolution } from '../integrate/time.js';
import type { RunState } from './state.js';

/** A step has five digits if it is this many times the clock's `resolution`. */
const LEAST_STEP = 1e3;

export function isTooShort(step: number, time: number): boolean {
  return step < LEAST_STEP * resolution(time);
}

/** The state with each time t in it replaced by `moved(t)`. */
export function withTimes(state: RunState, moved: (time: number) => number): RunState {
  const { time, clocks, controller, levels, statistics, kink, companionsLost } = state;
  const withStart = (one: typeof controller): typeof controller => ({ ...one, windowStart: moved(one.windowStart) });
  const at = (extreme: Extreme | undefined): Extreme | undefined =>
    extreme && { ...extreme, time: moved(extreme.time) };
  const { unresolved, uncontrolled, unstable } = statistics;
  return {
    ...state,
    time: moved(time),
    clocks: clocks.map((clock) => ({ time: moved(clock.time), midStep: moved(clock.midStep) })),
    controller: withStart(controller),
    levels: levels.map(({ stepState, ...level }) => ({
      ...level,
      stepState: stepState && { ...stepState, controller: withStart(stepState.controller) },
    })),
    statistics: { ...statistics, unresolved: at(unresolved), uncontrolled: at(uncontrolled), unstable: at(unstable) },
    kink: kink && moved(kink),
    companionsLost: companionsLost && moved(companionsLost),
  };
}
