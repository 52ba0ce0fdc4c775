/** Compiles kernels, binds them to a heap, and runs them on one thread or several. */
import { Heap } from './heap.js';
import { type Assembled, type Import, SweepCache } from './sweep-cache.js';
import { type Kernel, ThreadPool } from './threads.js';
import { assemble } from './wasm/assemble.js';
import { type Code, instruction, Routine } from './wasm/code.js';

export type { Import, Kernel };

/** WebAssembly's limit for one function. */
const MOST_VARIABLES = 50_000;

export class KernelTooLarge extends Error {
  constructor() {
    super(`a kernel may have at most ${MOST_VARIABLES} variables`);
  }
}

export function callImport(index: number, values: readonly Code<'f64'>[]): Code<'f64'> {
  return instruction('call', index, ...values);
}

/**
 * The compiled modules of `Machine.shared`. They do not depend on a model's equations, so all runs of the process use
 * them.
 */
const sharedModules = new Map<string, WebAssembly.Module>();

/**
 * Work is split only if each thread gets this many entries of a vector, or about this much time. Less does not repay
 * waking a thread.
 */
const LEAST_SHARE = { entries: 50_000, nanoseconds: 500_000 };

/** The first item of a part, when `count` items are split into equal parts. */
export function partStart(count: number, part: number, parts: number): number {
  return Math.floor((count * part) / parts);
}

/** A heap with the kernels that work on it. Each run has its own. */
export class Machine {
  readonly heap: Heap;
  /** The time spent on making kernels, which happens when each is first needed. */
  compileSeconds = 0;
  private readonly kernels = new Map<string, Kernel>();
  /** The modules of the kernels that call no JavaScript. Only those can run on another thread. */
  private readonly modules = new WeakMap<Kernel, WebAssembly.Module>();
  private readonly pool: ThreadPool;
  private compiling = false;

  /** Machines that are given the same `cache` compile each sweep once between them. */
  constructor(
    readonly threads = 1,
    readonly cache = new SweepCache(),
  ) {
    this.heap = new Heap(threads > 1);
    this.pool = new ThreadPool(this.heap.memory);
  }

  /** The number of threads for work on a vector with so many entries, which would take one thread about this long. */
  partsFor(entries: number, nanoseconds = 0): number {
    const shares = Math.max(entries / LEAST_SHARE.entries, nanoseconds / LEAST_SHARE.nanoseconds);
    return Math.max(1, Math.min(this.threads, Math.floor(shares)));
  }

  /** Calls the kernel for each part of `count` items, with the part's first item and its end before the other arguments. */
  inParts(kernel: Kernel, count: number, parts: number, values: readonly number[]): void {
    if (parts === 1) kernel(0, count, ...values);
    else
      this.sideBySide(
        kernel,
        Array.from({ length: parts }, (_, part) => [
          partStart(count, part, parts),
          partStart(count, part + 1, parts),
          ...values,
        ]),
      );
  }

  /** Calls the kernel once with each list of arguments, in parallel. No call may read what another writes. */
  sideBySide(kernel: Kernel, calls: readonly (readonly number[])[]): void {
    const module = this.modules.get(kernel);
    if (module && calls.length > 1) this.pool.run(kernel, module, calls);
    else for (const values of calls) kernel(...values);
  }

  compile(build: (routine: Routine) => void, imports: readonly Import[] = []): Kernel {
    return this.timed(() => this.instantiate(this.assemble(build, imports), imports));
  }

  /** The two halves of `compile`, for a kernel that other machines may bind too. */
  assembled(build: (routine: Routine) => void, imports: readonly Import[]): Assembled {
    return { module: this.timed(() => this.assemble(build, imports)), imports };
  }

  bind({ module, imports }: Assembled): Kernel {
    return this.timed(() => this.instantiate(module, imports));
  }

  /** Like `compile`, but cached. Routines with the same key must be the same. */
  shared(key: string, build: (routine: Routine) => void, imports: readonly Import[] = []): Kernel {
    let kernel = this.kernels.get(key);
    if (!kernel) {
      kernel = this.timed(() => {
        const fullKey = `${key} ${this.threads > 1}`;
        const module = sharedModules.get(fullKey) ?? this.assemble(build, imports);
        sharedModules.set(fullKey, module);
        return this.instantiate(module, imports);
      });
      this.kernels.set(key, kernel);
    }
    return kernel;
  }

  /** A value that is made when first asked for, with the making counted as compile time. */
  lazy<T>(make: () => T): () => T {
    let made: T | undefined;
    return () => {
      made ??= this.timed(make);
      return made;
    };
  }

  private timed<T>(work: () => T): T {
    if (this.compiling) return work();
    const start = performance.now();
    this.compiling = true;
    try {
      return work();
    } finally {
      this.compiling = false;
      this.compileSeconds += (performance.now() - start) / 1000;
    }
  }

  private assemble(build: (routine: Routine) => void, imports: readonly Import[]): WebAssembly.Module {
    const routine = new Routine();
    build(routine);
    const definition = routine.definition();
    if (definition.variables.length > MOST_VARIABLES) throw new KernelTooLarge();
    return new WebAssembly.Module(
      assemble(
        definition,
        imports.map(({ arity }) => arity),
        this.threads > 1,
      ),
    );
  }

  private instantiate(module: WebAssembly.Module, imports: readonly Import[]): Kernel {
    const host = { memory: this.heap.memory, ...Object.fromEntries(imports.map(({ call }, index) => [index, call])) };
    const kernel = new WebAssembly.Instance(module, { host }).exports.run as Kernel;
    if (imports.length === 0) this.modules.set(kernel, module);
    return kernel;
  }
}
