/** The memory that kernels share with JavaScript, and the pool of buffers in it. */

const PAGE = 65536;
const MOST_PAGES = 65535;
const ALIGNMENT = 64;
/** The second lane of a kernel reads one record past the end of a buffer, so memory never ends at a buffer. */
const SLACK = 8 * PAGE;
/** Below this address lies the place where a lane with no node of its own stores its results. */
const FIRST_ADDRESS = 8 * PAGE;

export const DISCARD_ADDRESS = ALIGNMENT;

type Table = Int32Array | Float64Array;

export class OutOfMemory extends Error {}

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
  readonly memory = new WebAssembly.Memory({ initial: 64, maximum: MOST_PAGES });
  /** In order of address. */
  private readonly live: Buffer[] = [];
  /** Those that a release may take back, oldest first. */
  private readonly releasable: Buffer[] = [];
  private readonly residents = new Map<Table, { buffer: Buffer; isUsed: boolean }>();
  private capacity = this.memory.buffer.byteLength;
  private serial = 0;

  /** A buffer of `length` doubles. Its contents are arbitrary. */
  allocate(length: number): Buffer {
    const buffer = this.allocatePermanent(length);
    this.releasable.push(buffer);
    return buffer;
  }

  /** A buffer that no release takes back, in the first gap that fits. */
  allocatePermanent(length: number): Buffer {
    const bytes = 8 * Math.ceil(length);
    let address = FIRST_ADDRESS;
    let position = 0;
    for (; position < this.live.length && this.live[position].address - address < bytes; position++) {
      const taken = this.live[position];
      address = taken.address + Math.ceil(taken.bytes / ALIGNMENT) * ALIGNMENT;
    }
    this.reach(address + bytes + SLACK);
    const buffer = new Buffer(this.memory, address, bytes, this.serial++);
    this.live.splice(position, 0, buffer);
    return buffer;
  }

  zeros(length: number): Buffer {
    const buffer = this.allocate(length);
    buffer.values.fill(0);
    return buffer;
  }

  copy(source: Buffer): Buffer {
    const buffer = this.allocate(source.length);
    buffer.values.set(source.values);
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

  get bytesInUse(): number {
    return this.live.reduce((total, buffer) => total + buffer.bytes, 0);
  }

  private free(buffer: Buffer): void {
    this.live.splice(this.live.lastIndexOf(buffer), 1);
  }

  private reach(end: number): void {
    if (end <= this.capacity) return;
    const pages = Math.max(Math.ceil(end / PAGE), Math.min(MOST_PAGES, (2 * this.capacity) / PAGE));
    try {
      this.memory.grow(pages - this.capacity / PAGE);
    } catch {
      throw new OutOfMemory(`${(end / 2 ** 30).toFixed(1)} GiB of memory are needed, and at most 4 GiB can be had`);
    }
    this.capacity = pages * PAGE;
  }
}
