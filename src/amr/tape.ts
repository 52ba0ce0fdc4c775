/**
 * The error estimate comes from two shadows of the solution: one free of the leading error in space, and one of that in
 * time. The drivers take a step of the base grid three times. The first time this records the grids and the steps
 * that they choose, and then it makes the shadows follow.
 */

import type { Buffer } from '../backend/heap.js';
import type { Level } from '../grid/level.js';
import type { History } from '../integrate/bdf.js';
import type { Attempt, Course, Pace, Stepped } from '../integrate/controller.js';
import { controlledStep } from '../integrate/controller.js';
import type { Linearization } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import type { Regridding } from '../interp/transfer.js';
import type { Degree } from '../interp/weights.js';
import type { Settings } from '../model/read/settings.js';
import type { MeshSystem } from './mesh-system.js';

export type Role = 'solution' | 'space' | 'time';

/** A step of one level, or of a composite grid. */
export interface Take {
  stepped?: { readonly clock: Clock; readonly pace: Pace; readonly hasJumped: boolean };
  /** The next finer level throughout it. */
  finer?: Level;
  regridding?: { readonly degree: Degree; readonly weights: Regridding };
  /** Copies of an explicit step's solution at its two ends, since its buffers may not last. */
  ends?: readonly Float64Array[];
  implicit?: ImplicitTake;
}

/** What the solution's implicit step on a mesh leaves for the shadows. */
export interface ImplicitTake {
  readonly fields: History;
  readonly values: Buffer;
  /** With the finer levels injected. */
  settled: Buffer;
  /** For the shadow in space, if not the level's own truncation error. */
  source?: Buffer;
  /** From the first guess to the solution. */
  readonly correction?: Buffer;
  readonly system?: MeshSystem;
  readonly jacobian?: Linearization;
}

export class Tape {
  role: Role = 'solution';
  private readonly takes = new Map<string, Take>();

  constructor(readonly isOn: boolean) {}

  get isReplaying(): boolean {
    return this.role !== 'solution';
  }

  get isRecording(): boolean {
    return this.isOn && !this.isReplaying;
  }

  clear(): void {
    this.takes.clear();
  }

  /** A step that is taken again replaces what was recorded of it. */
  at(depth: number, from: number): Take {
    const key = `${depth} ${from}`;
    if (!this.takes.has(key)) this.takes.set(key, {});
    return this.takes.get(key) as Take;
  }

  /** Runs `work` for a shadow. */
  replay<T>(role: Role, work: () => T): T {
    const before = this.role;
    this.role = role;
    try {
      return work();
    } finally {
      this.role = before;
    }
  }

  /** As `controlledStep`; a shadow has one attempt, at the step that the solution took. */
  control<Result, Cause>(
    depth: number,
    settings: Settings,
    course: Course,
    pace: Pace,
    attempt: (clock: Clock, rejected: number) => Attempt<Result, Cause>,
  ): Stepped<Result, Cause> {
    const known = this.isReplaying ? this.at(depth, course.from).stepped : undefined;
    if (known) {
      const outcome = attempt(known.clock, 0);
      return 'result' in outcome
        ? { ...known, result: outcome.result, rejected: 0 }
        : { stall: 'fixed', step: known.clock.time - course.from, cause: outcome.cause, rejected: 1 };
    }
    const stepped = controlledStep(settings, course, pace, attempt);
    if (this.isOn && 'result' in stepped) this.at(depth, course.from).stepped = stepped;
    return stepped;
  }
}
