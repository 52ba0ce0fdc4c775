/** Operations on whole vectors in the heap. */
import {
  type Code,
  doubles,
  f64,
  type Integer,
  i32,
  instruction,
  type Lanes,
  type Routine,
  ZERO_LANES,
} from './code.js';
import type { Buffer } from './heap.js';
import type { Kernel, Machine } from './machine.js';

/** Calls `visit` for pairs of doubles, and then for a last single one. */
function eachPair(routine: Routine, bytes: Integer, visit: (offset: Integer, count: number) => void): void {
  const paired = routine.variable('i32', instruction('i32.and', bytes, i32.constant(-16)));
  routine.count(0, paired, 16, (offset) => visit(offset, 2));
  routine.when(i32.below(paired, bytes), () => visit(paired, 1));
}

function combination(routine: Routine, terms: number): void {
  const [bytes, result] = routine.integers();
  const parts = Array.from({ length: terms }, () => ({
    weight: routine.variable('v128', doubles.splat(routine.parameter('f64'))),
    vector: routine.parameter('i32'),
  }));
  eachPair(routine, bytes, (offset, count) => {
    const total = parts
      .map(({ weight, vector }) => doubles.multiply(weight, doubles.load(i32.add(vector, offset), 0, count)))
      .reduce((a, b) => doubles.add(a, b));
    routine.emit(doubles.store(i32.add(result, offset), 0, total, count));
  });
}

function reduction(
  routine: Routine,
  accumulate: (total: Lanes, a: Lanes, b: Lanes) => Lanes,
  join: (a: Code<'f64'>, b: Code<'f64'>) => Code<'f64'>,
): void {
  const [bytes, first, second] = routine.integers();
  // Four sums side by side, since each must wait for its last addition.
  const totals = [0, 1, 2, 3].map(() => routine.variable('v128', ZERO_LANES));
  const add = (total: Lanes, offset: Integer, shift: number, count: number): void => {
    const [a, b] = [first, second].map((vector) => doubles.load(i32.add(vector, offset), shift, count));
    routine.assign(total, accumulate(total, a, b));
  };
  const whole = routine.variable('i32', instruction('i32.and', bytes, i32.constant(-64)));
  routine.count(0, whole, 64, (offset) => {
    for (const [n, total] of totals.entries()) add(total, offset, 16 * n, 2);
  });
  routine.count(whole, bytes, 8, (offset) => add(totals[0], offset, 0, 1));
  routine.returns(
    totals.flatMap((total) => [doubles.lane(total, 0), doubles.lane(total, 1)]).reduce((a, b) => join(a, b)),
  );
}

export type Term = readonly [weight: number, vector: Buffer];

export class Vectors {
  private readonly combinations: Kernel[] = [];
  private readonly product: Kernel;
  private readonly largest: Kernel;

  constructor(readonly machine: Machine) {
    this.product = machine.shared('dot', (routine) =>
      reduction(routine, (total, a, b) => doubles.add(total, doubles.multiply(a, b)), f64.add),
    );
    // a - a is NaN for a value that is not finite, and the quick `pmax` keeps a NaN in its first operand.
    const keepLargest = (total: Lanes, a: Lanes): Lanes =>
      doubles.add(doubles.operate('pmax', total, doubles.operate('abs', a)), doubles.subtract(a, a));
    this.largest = machine.shared('largest', (routine) => reduction(routine, keepLargest, f64.max));
  }

  /** A vector of the same length, with arbitrary contents. */
  like(vector: Buffer): Buffer {
    return this.machine.heap.allocate(vector.length);
  }

  /** result = Σ weight · vector. The result may be one of the terms. */
  combine(result: Buffer, ...terms: Term[]): Buffer {
    const { length } = terms;
    this.combinations[length] ??= this.machine.shared(`combine ${length}`, (routine) => combination(routine, length));
    const values = [result.bytes, result.address];
    for (const term of terms) values.push(term[0], term[1].address);
    this.combinations[length](...values);
    return result;
  }

  dot(a: Buffer, b: Buffer): number {
    return this.product(a.bytes, a.address, b.address);
  }

  norm(vector: Buffer): number {
    return Math.sqrt(this.dot(vector, vector));
  }

  /** The largest magnitude; NaN if any entry is not finite. */
  maxNorm(vector: Buffer): number {
    return this.largest(vector.bytes, vector.address, vector.address);
  }
}
