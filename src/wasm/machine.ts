/** Assembles routines, and binds them to a heap. */
import compile from 'watr/compile';
import { type Code, instruction, Routine } from './code.js';
import { Heap } from './heap.js';

/** A compiled routine. Addresses, counts and doubles all pass as numbers. */
export type Kernel = (...values: number[]) => number;

/** A JavaScript function from doubles to a double that a routine may call. */
export interface Import {
  readonly arity: number;
  readonly call: (...values: number[]) => number;
}

export function callImport(index: number, values: readonly Code<'f64'>[]): Code<'f64'> {
  return instruction('call', `$import${index}`, ...values);
}

/** Modules that do not depend on a model's equations, for all runs of the process. */
const sharedModules = new Map<string, WebAssembly.Module>();

function assemble(build: (routine: Routine) => void, imports: readonly Import[]): WebAssembly.Module {
  const routine = new Routine();
  build(routine);
  const signatures = imports.map(({ arity }, index) => [
    'import',
    '"host"',
    `"${index}"`,
    ['func', `$import${index}`, ['param', ...Array<string>(arity).fill('f64')], ['result', 'f64']],
  ]);
  const memory = ['import', '"host"', '"memory"', ['memory', '1']];
  return new WebAssembly.Module(Uint8Array.from(compile(['module', memory, ...signatures, routine.definition()])));
}

/** A heap with the kernels that work on it. Each run has its own. */
export class Machine {
  readonly heap = new Heap();
  /** The time spent on making kernels, which happens when each is first needed. */
  compileSeconds = 0;
  private readonly kernels = new Map<string, Kernel>();
  private compiling = false;

  compile(build: (routine: Routine) => void, imports: readonly Import[] = []): Kernel {
    return this.timed(() => this.instantiate(assemble(build, imports), imports));
  }

  /** Like `compile`, for a routine that `key` determines. */
  shared(key: string, build: (routine: Routine) => void, imports: readonly Import[] = []): Kernel {
    let kernel = this.kernels.get(key);
    if (!kernel) {
      kernel = this.timed(() => {
        const module = sharedModules.get(key) ?? assemble(build, imports);
        sharedModules.set(key, module);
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

  private instantiate(module: WebAssembly.Module, imports: readonly Import[]): Kernel {
    const host = { memory: this.heap.memory, ...Object.fromEntries(imports.map(({ call }, index) => [index, call])) };
    return new WebAssembly.Instance(module, { host }).exports.run as Kernel;
  }
}
