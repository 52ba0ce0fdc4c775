/** Where the snapshots of a picture come from: a run that is solved for it, or a recording. */

import { least } from 'd3-array';
import { formatNumber } from '../model/errors.js';
import { type Calendar, calendarOf } from '../model/time/calendar.js';
import type { Frame, Recording } from '../output/recording.js';
import type { Progress } from '../output/report.js';
import { type PlainCopy, type SolutionCopy, snapshotOf } from '../output/snapshot.js';
import { Recorder } from '../run/recorder.js';
import type { Run } from '../run/run.js';
import { PlotError } from './plot-error.js';

export interface Subject {
  readonly title: string;
  readonly calendar: Calendar | undefined;
  /** A snapshot that costs no solve, to check options against. */
  sample(time?: number): SolutionCopy;
  /** By default at the end. */
  at(time?: number): SolutionCopy;
  /** In order of time. The list can be read more than once. */
  between(from?: number, until?: number): Iterable<PlainCopy>;
}

function checkTime(option: string, time: number | undefined, first: number, last: number): void {
  // A time copied from a summary has been rounded.
  const slack = 1e-5 * Math.abs(time ?? 0);
  if (time === undefined || (time >= first - slack && time <= last + slack)) return;
  const end = last < Infinity ? formatNumber(last) : 'a steady state';
  throw new PlotError(option, `the run goes from t = ${formatNumber(first)} to ${end}; choose a time in between`);
}

/** The run is advanced as far as is needed, and stops at the very time asked for. */
export function runSubject(run: Run, onStep?: (progress: Progress) => void): Subject {
  const last = Math.max(run.model.settings.until, run.time);
  const stepsTo = (time?: number): Iterable<Progress> => {
    checkTime('time', time, run.time, last);
    if (time !== undefined) return run.steps(Math.max(time, run.time));
    // A run that an event or a steady state has ended would go on, if asked for steps.
    return run.report().status === 'ok' ? [] : run.steps();
  };
  return {
    title: run.model.title ?? '',
    calendar: run.model.calendar,
    sample: () => run.solution(),
    at(time) {
      for (const progress of stepsTo(time)) onStep?.(progress);
      return run.solution();
    },
    between(from, until) {
      checkTime('from', from, run.time, last);
      const frames: Frame[] = [];
      const steps = stepsTo(until);
      const begin = (): Recorder => {
        frames.length = 0;
        return new Recorder(run, { step: () => {}, frame: (frame) => frames.push(frame) });
      };
      let recorder = begin();
      for (const progress of steps) {
        if (progress.step === 0) recorder = begin();
        else recorder.record(progress);
        onStep?.(progress);
      }
      recorder.finish();
      return framesBetween(frames, from);
    },
  };
}

/** A frame replaces the one before it, if their time is the same. */
function framesBetween(frames: Iterable<Frame>, from = -Infinity, until = Infinity): Iterable<PlainCopy> {
  return {
    *[Symbol.iterator]() {
      let held: PlainCopy | undefined;
      for (const { snapshot } of frames) {
        if (snapshot.t > until) break;
        if (held && held.t < snapshot.t) yield held;
        if (snapshot.t >= from) held = snapshot;
      }
      if (held) yield held;
    },
  };
}

/** A recording has only its frames, and gives the one nearest to a time. */
export function recordedSubject({ title, frames, report }: Pick<Recording, 'title' | 'frames' | 'report'>): Subject {
  const times = Array.from(frames, ({ snapshot }) => snapshot.t);
  const nearest = (option: string, time = times[times.length - 1]): number | undefined => {
    checkTime(option, time, times[0], times[times.length - 1]);
    return least(times, (t) => Math.abs(t - time));
  };
  let kept: SolutionCopy | undefined;
  const at = (time?: number): SolutionCopy => {
    if (times.length === 0) throw new PlotError('time', 'these results hold no solution; run the model again');
    const t = nearest('time', time);
    if (kept && kept.t === t) return kept;
    const [snapshot] = framesBetween(frames, t, t);
    kept = snapshotOf(snapshot);
    return kept;
  };
  return {
    title,
    calendar: calendarOf(report.calendar),
    sample: at,
    at,
    between: (from = times[0], until) => framesBetween(frames, nearest('from', from), nearest('time', until)),
  };
}
