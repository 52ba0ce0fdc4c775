/**
 * A trial on a thread of its own, beside the run that it checks. The thread only saves time: the run gets the outcome that
 * it would have found itself, and makes the trial itself if the thread has not begun or has ended without one.
 */

import { type Job, type Outcome, trial } from './trial.js';

/** The slots that both threads see. Work is counted in units of `WORK_UNIT`. */
const SLOT = { state: 0, allowed: 1, done: 2 };
const STATE = { posted: 0, taken: 1, done: 2, dropped: 3 };
const WORK_UNIT = 2 ** 16;
/** In milliseconds: between two looks at the other thread, and until one that shows no sign of life is given up. */
const WAITING = { look: 20, most: 30_000 };

export interface Errand {
  readonly job: Job;
  readonly slots: Int32Array;
}

/** Starts a thread that calls `serveErrand`, and gives the means to receive what that sends; or starts none. */
export type Launcher = (errand: Errand) => (() => Outcome | undefined) | undefined;

let launcher: Launcher | undefined;

/** `lugr` under Node provides this, and a web page does not. */
export function provideTrialThreads(given: Launcher): void {
  launcher = given;
}

/** The other thread's part. It keeps within the work allowed so far, so a run that is left unfinished leaves it idle. */
export function serveErrand({ job, slots }: Errand, send: (outcome: Outcome) => void): void {
  if (Atomics.compareExchange(slots, SLOT.state, STATE.posted, STATE.taken) !== STATE.posted) return;
  const mayGoOn = (work: number): boolean => {
    for (let allowed = Atomics.load(slots, SLOT.allowed); ; allowed = Atomics.load(slots, SLOT.allowed)) {
      if (Atomics.load(slots, SLOT.state) === STATE.dropped) return false;
      if (work <= allowed * WORK_UNIT) return true;
      if (Atomics.wait(slots, SLOT.allowed, allowed, WAITING.most) === 'timed-out') return false;
    }
  };
  try {
    const steps = trial({ ...job, definition: { ...job.definition, solve: { ...job.definition.solve, threads: 1 } } });
    for (let next = steps.next(); ; next = steps.next()) {
      if (next.done) {
        send(next.value);
        return;
      }
      Atomics.store(slots, SLOT.done, Math.ceil(next.value / WORK_UNIT));
      if (!mayGoOn(next.value)) return;
    }
  } finally {
    Atomics.store(slots, SLOT.state, STATE.done);
    Atomics.notify(slots, SLOT.state);
  }
}

export class Aside {
  private constructor(
    readonly job: Job,
    private readonly slots: Int32Array,
    private readonly receive: () => Outcome | undefined,
  ) {}

  static launch(job: Job): Aside | undefined {
    if (!launcher) return undefined;
    const slots = new Int32Array(new SharedArrayBuffer(4 * Object.keys(SLOT).length));
    const receive = launcher({ job, slots });
    return receive && new Aside(job, slots, receive);
  }

  allow(work: number): void {
    const units = Math.min(Math.ceil(work / WORK_UNIT), 2 ** 31 - 1);
    if (Atomics.exchange(this.slots, SLOT.allowed, units) !== units) Atomics.notify(this.slots, SLOT.allowed);
  }

  drop(): void {
    Atomics.store(this.slots, SLOT.state, STATE.dropped);
    this.allow(0);
  }

  /** Waits for the outcome within `budget`, and yields now and then. Undefined if the thread has none to give. */
  *outcome(budget: number): Generator<void, Outcome | undefined, void> {
    const { slots } = this;
    if (Atomics.compareExchange(slots, SLOT.state, STATE.posted, STATE.dropped) === STATE.posted) return undefined;
    this.allow(budget);
    for (let idle = 0, seen = 0; Atomics.wait(slots, SLOT.state, STATE.taken, WAITING.look) === 'timed-out'; ) {
      const done = Atomics.load(slots, SLOT.done);
      if ((done - 1) * WORK_UNIT >= budget) return { work: Infinity };
      idle = done === seen ? idle + WAITING.look : 0;
      seen = done;
      if (idle > WAITING.most) return undefined;
      yield;
    }
    return this.receive();
  }
}
