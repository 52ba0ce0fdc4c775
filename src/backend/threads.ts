/**
 * Runs the parts of a kernel's work in parallel, on threads that share the heap.
 *
 * The parts are fixed beforehand, so the result does not depend on which thread runs which. The main thread runs any
 * part that its thread has not begun, and so never waits for one that is starting, asleep, or without a core.
 */

/** How threads are started. `lugr` under Node provides this, and a web page does not. */
export interface ThreadHost {
  readonly cores: number;
  /** Starts a thread that calls `serve(data, receive)`, where `receive` gives what the returned function was given. */
  launch(
    serve: (data: ThreadData, receive: () => WebAssembly.Module) => void,
    data: ThreadData,
  ): (module: WebAssembly.Module) => void;
}

let host: ThreadHost | undefined;

export function provideThreads(given: ThreadHost): void {
  host = given;
}

/** More threads than this gain little, since the kernels then wait for memory. */
const MOST_BY_DEFAULT = 4;

/** The number of threads for a run that asks for so many, or leaves it open. */
export function threadsFor(wanted: number | undefined): number {
  return host ? (wanted ?? Math.min(host.cores, MOST_BY_DEFAULT)) : 1;
}

/** Of a thread's job. The main thread posts it, and either thread may then take it. */
const STATES = { idle: 0, posted: 1, taken: 2, failed: 3, gone: 4 };
/** Of one kernel. A pass has four, and one for each of its vectors. */
const MOST_ARGUMENTS = 30;
/**
 * A waiting thread polls this many times before it sleeps, since the next kernel usually follows at once. After so long
 * a sleep it ends, so that the heap of a finished run can be collected.
 */
const WAITING = { spins: 30_000, milliseconds: 2000 };

export interface ThreadData {
  readonly memory: WebAssembly.Memory;
  readonly state: Int32Array;
  /** The kernel's number, the count of its arguments, and those. */
  readonly job: Float64Array;
  readonly states: typeof STATES;
  readonly waiting: typeof WAITING;
}

/**
 * The main loop of a thread. It is sent as source text, so it must use nothing from around it, and declare no function.
 */
function serve({ memory, state, job, states, waiting }: ThreadData, receive: () => WebAssembly.Module): void {
  const kernels: Kernel[] = [];
  for (;;) {
    for (let spin = 0; spin < waiting.spins && Atomics.load(state, 0) !== states.posted; ) spin++;
    const hasTimedOut = Atomics.wait(state, 0, states.idle, waiting.milliseconds) === 'timed-out';
    if (hasTimedOut && Atomics.compareExchange(state, 0, states.idle, states.gone) === states.idle) return;
    if (Atomics.compareExchange(state, 0, states.posted, states.taken) !== states.posted) continue;
    try {
      while (kernels.length <= job[0])
        kernels.push(new WebAssembly.Instance(receive(), { host: { memory } }).exports.run as Kernel);
      kernels[job[0]](...job.subarray(2, 2 + job[1]));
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

class PoolThread {
  readonly state = new Int32Array(new SharedArrayBuffer(64));
  private readonly job = new Float64Array(new SharedArrayBuffer(8 * (2 + MOST_ARGUMENTS)));
  private readonly numbers = new Map<WebAssembly.Module, number>();
  private readonly send: ReturnType<ThreadHost['launch']>;

  constructor(memory: WebAssembly.Memory) {
    this.send = (host as ThreadHost).launch(serve, {
      memory,
      state: this.state,
      job: this.job,
      states: STATES,
      waiting: WAITING,
    });
  }

  /** Gives the thread a job. It returns false if the thread has ended. */
  post(module: WebAssembly.Module, values: readonly number[]): boolean {
    const { state, job, numbers } = this;
    if (!numbers.has(module)) {
      numbers.set(module, numbers.size);
      this.send(module);
    }
    job[0] = numbers.get(module) as number;
    job[1] = values.length;
    job.set(values, 2);
    const isPosted = Atomics.compareExchange(state, 0, STATES.idle, STATES.posted) === STATES.idle;
    Atomics.notify(state, 0);
    return isPosted;
  }

  /** Takes the job back, if the thread has not begun it. */
  withdraw(): boolean {
    return Atomics.compareExchange(this.state, 0, STATES.posted, STATES.idle) === STATES.posted;
  }

  join(): void {
    const { state } = this;
    for (let spin = 0; Atomics.load(state, 0) === STATES.taken; spin++)
      if (spin > WAITING.spins) Atomics.wait(state, 0, STATES.taken);
    if (Atomics.load(state, 0) === STATES.failed) throw new Error('a kernel has failed on another thread');
  }
}

export class ThreadPool {
  private readonly threads: PoolThread[] = [];

  constructor(private readonly memory: WebAssembly.Memory) {}

  /** Calls the kernel once with each list of arguments. */
  run(kernel: Kernel, module: WebAssembly.Module, [own, ...others]: readonly (readonly number[])[]): void {
    const { threads } = this;
    others.forEach((values, n) => {
      while (!threads[n]?.post(module, values)) threads[n] = new PoolThread(this.memory);
    });
    kernel(...own);
    for (const [n, values] of others.entries()) if (threads[n].withdraw()) kernel(...values);
    for (const n of others.keys()) threads[n].join();
  }
}
