/**
 * Runs the parts of a kernel's work side by side, on threads that share the heap.
 *
 * The parts are fixed beforehand, so it changes no bit which thread takes which. The main thread takes any part that
 * its helper has not begun, and so never waits for one that is starting, asleep, or without a core.
 */

/** What the host offers: `lugr` under Node has it, and a web page does not. */
export interface ThreadHost {
  readonly cores: number;
  /** Starts a thread that calls `serve(data, receive)`, where `receive` gives what the returned function was given. */
  launch(
    serve: (data: Briefing, receive: () => WebAssembly.Module) => void,
    data: Briefing,
  ): (module: WebAssembly.Module) => void;
}

let host: ThreadHost | undefined;

export function provideThreads(given: ThreadHost): void {
  host = given;
}

/** More threads than this gain little, since the kernels then wait for memory. */
const MOST_BY_DEFAULT = 4;

export function threadsFor(wanted: number | undefined): number {
  return host ? (wanted ?? Math.min(host.cores, MOST_BY_DEFAULT)) : 1;
}

const STATES = { idle: 0, posted: 1, taken: 2, failed: 3, gone: 4 };
const MOST_ARGUMENTS = 30;
/** A thread looks this many times before it sleeps. A helper ends after so long a sleep, and lets go of the heap. */
const PATIENCE = { looks: 30_000, milliseconds: 2000 };

export interface Briefing {
  readonly memory: WebAssembly.Memory;
  readonly state: Int32Array;
  /** The kernel's number, the count of its arguments, and those. */
  readonly order: Float64Array;
  readonly states: typeof STATES;
  readonly patience: typeof PATIENCE;
}

/** A helper's life. It travels as text, so it must use nothing from around it, and declare no function. */
function serve({ memory, state, order, states, patience }: Briefing, receive: () => WebAssembly.Module): void {
  const kernels: Kernel[] = [];
  for (;;) {
    for (let look = 0; look < patience.looks && Atomics.load(state, 0) !== states.posted; ) look++;
    const hasTimedOut = Atomics.wait(state, 0, states.idle, patience.milliseconds) === 'timed-out';
    if (hasTimedOut && Atomics.compareExchange(state, 0, states.idle, states.gone) === states.idle) return;
    if (Atomics.compareExchange(state, 0, states.posted, states.taken) !== states.posted) continue;
    try {
      while (kernels.length <= order[0])
        kernels.push(new WebAssembly.Instance(receive(), { host: { memory } }).exports.run as Kernel);
      kernels[order[0]](...order.subarray(2, 2 + order[1]));
      Atomics.store(state, 0, states.idle);
    } catch {
      Atomics.store(state, 0, states.failed);
      return;
    } finally {
      Atomics.notify(state, 0);
    }
  }
}

/** A compiled routine. Addresses, counts and doubles all pass as numbers. */
export type Kernel = (...values: number[]) => void;

class Helper {
  readonly state = new Int32Array(new SharedArrayBuffer(64));
  private readonly order = new Float64Array(new SharedArrayBuffer(8 * (2 + MOST_ARGUMENTS)));
  private readonly numbers = new Map<WebAssembly.Module, number>();
  private readonly send: ReturnType<ThreadHost['launch']>;

  constructor(memory: WebAssembly.Memory) {
    this.send = (host as ThreadHost).launch(serve, {
      memory,
      state: this.state,
      order: this.order,
      states: STATES,
      patience: PATIENCE,
    });
  }

  /** False if the thread has ended. */
  post(module: WebAssembly.Module, values: readonly number[]): boolean {
    const { state, order, numbers } = this;
    if (!numbers.has(module)) {
      numbers.set(module, numbers.size);
      this.send(module);
    }
    order[0] = numbers.get(module) as number;
    order[1] = values.length;
    order.set(values, 2);
    const isPosted = Atomics.compareExchange(state, 0, STATES.idle, STATES.posted) === STATES.idle;
    Atomics.notify(state, 0);
    return isPosted;
  }

  /** Takes the order back, if the thread has not begun it. */
  withdraw(): boolean {
    return Atomics.compareExchange(this.state, 0, STATES.posted, STATES.idle) === STATES.posted;
  }

  join(): void {
    const { state } = this;
    for (let look = 0; Atomics.load(state, 0) === STATES.taken; look++)
      if (look > PATIENCE.looks) Atomics.wait(state, 0, STATES.taken);
    if (Atomics.load(state, 0) === STATES.failed) throw new Error('a kernel has failed on another thread');
  }
}

export class Team {
  private readonly helpers: Helper[] = [];

  constructor(private readonly memory: WebAssembly.Memory) {}

  /** Calls the kernel once with each list of arguments. */
  run(kernel: Kernel, module: WebAssembly.Module, [own, ...others]: readonly (readonly number[])[]): void {
    const { helpers } = this;
    others.forEach((values, n) => {
      while (!helpers[n]?.post(module, values)) helpers[n] = new Helper(this.memory);
    });
    kernel(...own);
    for (const [n, values] of others.entries()) if (helpers[n].withdraw()) kernel(...values);
    for (const n of others.keys()) helpers[n].join();
  }
}
