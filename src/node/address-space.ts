/**
 * Running under a limit on virtual memory, as `ulimit -v` sets on many clusters. V8 reserves 10 GiB of addresses for
 * each WebAssembly memory, so that the processor checks the bounds. Only a flag at Node's start turns that off.
 */
import { readFileSync } from 'node:fs';

const GIB = 2 ** 30;
const WASM_PAGE = 2 ** 16;
/** The accuracy loop and refinement studies have a few memories at once. Above this limit they all fit. */
const AMPLE_BYTES = 64 * GIB;
/** What Node 20 has reserved by the time that a run begins. */
const NODE_BYTES = GIB;
/** The share of the rest for one run's grid data. The remainder is for JavaScript, threads, and a run before it. */
const GRID_SHARE = 0.5;
const LEAST_GRID_BYTES = GIB / 16;

const NO_TRAP_HANDLER = '--disable-wasm-trap-handler';

/** A number from a file that Linux keeps on this process; undefined on other systems. */
function numberIn(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(`/proc/self/${file}`, 'utf8'))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}

function addressLimit(): number {
  return numberIn('limits', /^Max address space +(\d+)/m) ?? Infinity;
}

/** The bytes that this process may still reserve. */
export function freeAddresses(): number {
  const limit = addressLimit();
  return limit === Infinity ? limit : limit - 1024 * (numberIn('status', /^VmSize:\s+(\d+) kB/m) ?? 0);
}

/** The flags that Node needs to solve under this process's limit: none without a limit, or if this Node lacks them. */
export function flagsForLimit(): string[] {
  const limit = addressLimit();
  if (limit >= AMPLE_BYTES || !process.allowedNodeEnvironmentFlags.has(NO_TRAP_HANDLER)) return [];
  // V8 would otherwise reserve nearly all that is left, or, for threads, a memory that cannot grow.
  const bytes = Math.min(4 * GIB, Math.max(LEAST_GRID_BYTES, GRID_SHARE * (limit - NODE_BYTES)));
  return [NO_TRAP_HANDLER, `--wasm-max-mem-pages=${Math.floor(bytes / WASM_PAGE)}`];
}
