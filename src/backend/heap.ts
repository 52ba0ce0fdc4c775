/** The memory that kernels share with JavaScript, and the pool of buffers in it. */
import { MOST_PAGES } from './wasm/assemble.js';

const PAGE = 65536;

const ALIGNMENT = 64;
/** The second lane of a kernel reads one record past the end of a buffer, so memory never ends at a buffer. */
const SLACK = 8 * PAGE;
/** Below this address lies the place where a lane with no node of its own stores its results. */
const FIRST_ADDRESS = 8 * PAGE;

export const DISCARD_ADDRESS = ALIGNMENT;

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
    return new WebAssembly.Memory({ initial: 64, maximum: MOST_PAGES, shared });
  } catch (error) {
    throw error instanceof RangeError ? new NoAddressSpace(error) : error;
  }
}

function roomFor(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

/** A handle to a stretch of the heap. Views die when the memory grows: take them after the last allocation. */
export class Buffer {
  private view: Float64Array | undefined;

  constructor(
    private readonly memory: WebAssembly.Memory,
    readonly address: number,
    readonly bytes: number,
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

  /** A handle to a stretch of this buffer, counted in doubles. */
  part(first: number, length: number): Buffer {
    return first === 0 && length === this.length
      ? this
      : new Buffer(this.memory, this.address + 8 * first, 8 * length, this.serial);
  }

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
  /** The free stretches, as pairs of first address and end, in order. The last has no end. */
  private readonly gaps = [FIRST_ADDRESS, Infinity];
  /** Those that a release may take back, oldest first. */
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

  /** A buffer that no release takes back, in the first gap that fits. */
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

  /** Runs `work` with a limit on the bytes in use. Outside it there is room to report on a run that has met the limit. */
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

  /** A copy of a table that never changes. It stays in the heap for as long as it is asked for between evictions. */
  resident(table: Table): Buffer {
    let entry = this.residents.get(table);
    if (!entry) {
      entry = { buffer: filled(this.allocatePermanent(table.byteLength / 8), table), isUsed: true };
      this.residents.set(table, entry);
    }
    entry.isUsed = true;
    return entry.buffer;
  }

  evictIdle(): void {
    for (const [table, entry] of this.residents) {
      if (!entry.isUsed) {
        this.free(entry.buffer);
        this.residents.delete(table);
      }
      entry.isUsed = false;
    }
  }

  /** A point in time to release back to. */
  mark(): number {
    return this.serial;
  }

  /** Takes back every buffer allocated since the mark, except those to keep. */
  release(mark: number, keep: readonly Buffer[] = []): void {
    const { releasable } = this;
    let first = releasable.length;
    while (first > 0 && releasable[first - 1].serial >= mark) first--;
    for (const buffer of releasable.splice(first)) {
      if (keep.includes(buffer)) releasable.push(buffer);
      else this.free(buffer);
    }
  }

  /** Runs `work`, and takes back all that it allocated. */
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
