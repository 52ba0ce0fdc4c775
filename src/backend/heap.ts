/**
 * The WebAssembly memory that kernels share with JavaScript, and an allocator of buffers in it. Buffers are freed in
 * stack order: `release` frees all that were allocated since a `mark`, except those that are to be kept.
 */
import { MOST_PAGES } from './wasm/assemble.js';

/** The bytes in a page of WebAssembly memory. */
const PAGE = 65536;

/** A cache line, so that no two buffers share one. */
const ALIGNMENT = 64;
/**
 * A kernel takes two nodes at a time, and so may read one record past the end of a buffer. This much memory always
 * follows the last buffer.
 */
const SLACK = 8 * PAGE;
/** The memory below the first buffer takes the stores of a SIMD lane that has no node, from `DISCARD_ADDRESS` on. */
const FIRST_ADDRESS = 8 * PAGE;

export const DISCARD_ADDRESS = ALIGNMENT;

/** 4 MiB, in which a small run fits without growing the memory. */
const INITIAL_PAGES = 64;

type Table = Int32Array | Float64Array;

export class OutOfMemory extends Error {
  constructor(needed: number, most: number) {
    const [wanted, limit] = [needed, most].map((bytes) => (bytes / 2 ** 30).toPrecision(3));
    super(`at least ${wanted} GiB of memory are needed, and the limit is ${limit} GiB`);
  }
}

/** The system has refused the addresses that V8 reserves around a memory, however little of it is used. */
export class NoAddressSpace extends Error {
  constructor(cause: unknown) {
    super(
      'WebAssembly cannot reserve the 10 GiB of addresses that it takes for each run. If "ulimit -v" limits them, raise that limit, or start Node 20.15 or later with --disable-wasm-trap-handler. If the program keeps many runs, let go of some',
      { cause },
    );
  }
}

function newMemory(shared: boolean): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum: MOST_PAGES, shared });
  } catch (error) {
    throw error instanceof RangeError ? new NoAddressSpace(error) : error;
  }
}

function roomFor(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

/** A range of the heap. Growing the memory detaches its typed arrays, so take `values` after the last allocation. */
export class Buffer {
  private view: Float64Array | undefined;

  /** @internal */
  constructor(
    private readonly memory: WebAssembly.Memory,
    /** @internal */
    readonly address: number,
    /** @internal */
    readonly bytes: number,
    /** @internal */
    readonly serial: number,
  ) {}

  /** In doubles. */
  get length(): number {
    return this.bytes / 8;
  }

  get values(): Float64Array {
    if (!this.view?.length) this.view = new Float64Array(this.memory.buffer, this.address, this.length);
    return this.view;
  }

  /** @internal A range of this buffer, counted in doubles. It shares the memory. */
  part(first: number, length: number): Buffer {
    return first === 0 && length === this.length
      ? this
      : new Buffer(this.memory, this.address + 8 * first, 8 * length, this.serial);
  }

  /** @internal */
  get integers(): Int32Array {
    return new Int32Array(this.memory.buffer, this.address, 2 * this.length);
  }
}

function filled(buffer: Buffer, table: Table): Buffer {
  (table instanceof Int32Array ? buffer.integers : buffer.values).set(table);
  return buffer;
}

export class Heap {
  readonly memory: WebAssembly.Memory;
  /** The free ranges in ascending order, as pairs of first address and end. The last has no end. */
  private readonly gaps = [FIRST_ADDRESS, Infinity];
  /** The buffers that `release` may free, oldest first. */
  private readonly releasable: Buffer[] = [];
  private readonly residents = new Map<Table, { buffer: Buffer; isUsed: boolean }>();
  private capacity: number;
  private serial = 0;
  private mostBytes = Infinity;
  bytesInUse = 0;

  constructor(isShared = false) {
    this.memory = newMemory(isShared);
    this.capacity = this.memory.buffer.byteLength;
  }

  /** A buffer of `length` doubles. Its contents are arbitrary. */
  allocate(length: number): Buffer {
    const buffer = this.allocatePermanent(length);
    this.releasable.push(buffer);
    return buffer;
  }

  /** A buffer that `release` never frees. It is placed in the first gap that fits. */
  allocatePermanent(length: number): Buffer {
    const bytes = 8 * Math.ceil(length);
    const { gaps } = this;
    const room = roomFor(bytes);
    let gap = 0;
    while (gaps[gap + 1] - gaps[gap] < room) gap += 2;
    const address = gaps[gap];
    this.expect(bytes);
    this.reach(address + room + SLACK);
    gaps[gap] += room;
    if (gaps[gap] === gaps[gap + 1]) gaps.splice(gap, 2);
    this.bytesInUse += bytes;
    return new Buffer(this.memory, address, bytes, this.serial++);
  }

  /** Throws if this many more bytes cannot be had. */
  expect(bytes: number): void {
    const most = Math.min(this.mostBytes, MOST_PAGES * PAGE);
    if (this.bytesInUse + bytes > most) throw new OutOfMemory(this.bytesInUse + bytes, most);
  }

  /**
   * Runs `work` with a limit on the bytes in use. The limit is lifted afterwards, so that a run that has met it can
   * still be reported.
   */
  limited<T>(mostBytes: number, work: () => T): T {
    const before = this.mostBytes;
    this.mostBytes = mostBytes;
    try {
      return work();
    } finally {
      this.mostBytes = before;
    }
  }

  zeros(length: number): Buffer {
    const buffer = this.allocate(length);
    buffer.values.fill(0);
    return buffer;
  }

  /** A copy of a table from outside the heap. */
  copyOf(table: Table): Buffer {
    return filled(this.allocate(table.byteLength / 8), table);
  }

  /**
   * A cached copy of a table, which must never change. It stays until a whole period between two calls of `evictIdle`
   * passes without its use.
   */
  resident(table: Table): Buffer {
    let entry = this.residents.get(table);
    if (!entry) {
      entry = { buffer: filled(this.allocatePermanent(table.byteLength / 8), table), isUsed: true };
      this.residents.set(table, entry);
    }
    entry.isUsed = true;
    return entry.buffer;
  }

  /** Frees the cached tables that have not been used since the last call. */
  evictIdle(): void {
    for (const [table, entry] of this.residents) {
      if (!entry.isUsed) {
        this.free(entry.buffer);
        this.residents.delete(table);
      }
      entry.isUsed = false;
    }
  }

  /** The present state of the stack, for `release`. */
  mark(): number {
    return this.serial;
  }

  /** Frees every buffer allocated since the mark, except those to keep. */
  release(mark: number, keep: readonly Buffer[] = []): void {
    const { releasable } = this;
    let first = releasable.length;
    while (first > 0 && releasable[first - 1].serial >= mark) first--;
    for (const buffer of releasable.splice(first)) {
      if (keep.includes(buffer)) releasable.push(buffer);
      else this.free(buffer);
    }
  }

  /** Runs `work`, and frees all that it allocated. */
  scoped<T>(work: () => T): T {
    const mark = this.mark();
    try {
      return work();
    } finally {
      this.release(mark);
    }
  }

  private free({ address, bytes }: Buffer): void {
    const { gaps } = this;
    const end = address + roomFor(bytes);
    let gap = 0;
    while (gaps[gap] < end) gap += 2;
    const [joinsBefore, joinsAfter] = [gap > 0 && gaps[gap - 1] === address, gaps[gap] === end];
    if (joinsBefore && joinsAfter) gaps.splice(gap - 1, 2);
    else if (joinsBefore) gaps[gap - 1] = end;
    else if (joinsAfter) gaps[gap] = address;
    else gaps.splice(gap, 0, address, end);
    this.bytesInUse -= bytes;
  }

  /** Grows the memory to hold this address. It at least doubles, so that it grows seldom. */
  private reach(end: number): void {
    if (end <= this.capacity) return;
    const needed = Math.ceil(end / PAGE);
    // Doubling keeps growth rare. Under a limit of the system, what is needed may fit where the double does not.
    for (const pages of [Math.max(needed, Math.min(MOST_PAGES, (2 * this.capacity) / PAGE)), needed]) {
      try {
        this.memory.grow(pages - this.capacity / PAGE);
        this.capacity = pages * PAGE;
        return;
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
      }
    }
    throw new OutOfMemory(end, this.capacity);
  }
}
