/** Typed combinators for WebAssembly instructions. */

import type { Definition, Tree, ValueType } from './assemble.js';

/** An instruction that leaves a value of type T; `Code<'none'>` is a statement. */
export type Code<T extends ValueType | 'none'> = Tree & { readonly leaves?: T };
export type Statement = Code<'none'>;
export type Integer = Code<'i32'>;
export type Lanes = Code<'v128'>;

export function instruction<T extends ValueType | 'none'>(...parts: (string | number | Tree)[]): Code<T> {
  return parts;
}

function integer(value: Integer | number): Integer {
  return typeof value === 'number' ? ['i32.const', value] : value;
}

function onIntegers(name: string): (a: Integer | number, b: Integer | number) => Integer {
  return (a, b) => [`i32.${name}`, integer(a), integer(b)];
}

export const i32 = {
  constant: integer,
  add: onIntegers('add'),
  subtract: onIntegers('sub'),
  multiply: onIntegers('mul'),
  below: onIntegers('lt_u'),
  equal: onIntegers('eq'),
  and: onIntegers('and'),
  select: (condition: Integer, a: Integer | number, b: Integer | number): Integer => [
    'select',
    integer(a),
    integer(b),
    condition,
  ],
  /** The address of item `index` in an array of items of `bytes` each. */
  item: (base: Integer, index: Integer, bytes: number): Integer => i32.add(base, i32.multiply(index, bytes)),
};

/** The hint of alignment that every access to memory carries. */
const UNALIGNED = 0;

export function load<T extends ValueType>(type: T, address: Integer, offset = 0): Code<T> {
  return [`${type}.load`, UNALIGNED, offset, address];
}

export function store<T extends ValueType>(type: T, address: Integer, offset: number, value: Code<T>): Statement {
  return [`${type}.store`, UNALIGNED, offset, address, value];
}

/** Arithmetic and memory access on a vector of floats of one width. */
export class FloatLanes {
  readonly count: number;
  readonly bytes: number;
  private readonly shape: string;

  constructor(readonly bits: 32 | 64) {
    this.count = 128 / bits;
    this.bytes = bits / 8;
    this.shape = `f${bits}x${this.count}`;
  }

  operate(name: string, ...operands: Lanes[]): Lanes {
    return [`${this.shape}.${name}`, ...operands];
  }

  add(a: Lanes, b: Lanes): Lanes {
    return this.operate('add', a, b);
  }

  subtract(a: Lanes, b: Lanes): Lanes {
    return this.operate('sub', a, b);
  }

  multiply(a: Lanes, b: Lanes): Lanes {
    return this.operate('mul', a, b);
  }

  /** A double, rounded to the lanes' width. */
  narrow(value: Code<'f64'>): Code<'f32' | 'f64'> {
    return this.bits === 32 ? ['f32.demote_f64', value] : value;
  }

  widen(value: Code<'f32' | 'f64'>): Code<'f64'> {
    return this.bits === 32 ? ['f64.promote_f32', value] : (value as Code<'f64'>);
  }

  splat(value: Code<'f64'>): Lanes {
    return [`${this.shape}.splat`, this.narrow(value)];
  }

  lane(vector: Lanes, lane: number): Code<'f64'> {
    return this.widen([`${this.shape}.extract_lane`, lane, vector]);
  }

  withLane(vector: Lanes, lane: number, value: Code<'f64'>): Lanes {
    return [`${this.shape}.replace_lane`, lane, vector, this.narrow(value)];
  }

  loadSplat(address: Integer, offset = 0): Lanes {
    return [`v128.load${this.bits}_splat`, UNALIGNED, offset, address];
  }

  /** Loads the first `count` lanes, a power of two, and zeros the rest. */
  load(address: Integer, offset = 0, count = this.count): Lanes {
    return [count === this.count ? 'v128.load' : `v128.load${count * this.bits}_zero`, UNALIGNED, offset, address];
  }

  store(address: Integer, offset: number, value: Lanes, count = this.count): Statement {
    if (count === this.count) return store('v128', address, offset, value);
    return [`v128.store${count * this.bits}_lane`, UNALIGNED, offset, 0, address, value];
  }

  loadLane(address: Integer, offset: number, lane: number, vector: Lanes): Lanes {
    return [`v128.load${this.bits}_lane`, UNALIGNED, offset, lane, address, vector];
  }

  storeLane(address: Integer, offset: number, lane: number, vector: Lanes): Statement {
    return [`v128.store${this.bits}_lane`, UNALIGNED, offset, lane, address, vector];
  }

  loadScalar(address: Integer, offset = 0): Code<'f64'> {
    return this.widen(load(`f${this.bits}`, address, offset));
  }
}

export const doubles = new FloatLanes(64);
export const singles = new FloatLanes(32);

export const ZERO_LANES: Lanes = ['v128.const', 0, 0];

/** Two of the four doubles of `a` and `b`, by their numbers. */
export function shuffle(first: number, second: number, a: Lanes, b = a): Lanes {
  return [
    'i8x16.shuffle',
    ...Array.from({ length: 16 }, (_, byte) => 8 * (byte < 8 ? first : second) + (byte % 8)),
    a,
    b,
  ];
}

function onDoubles(name: string): (...operands: Code<'f64'>[]) => Code<'f64'> {
  return (...operands) => [`f64.${name}`, ...operands];
}

export const f64 = {
  constant: (value: number): Code<'f64'> => ['f64.const', value],
  fromInteger: (value: Integer): Code<'f64'> => ['f64.convert_i32_s', value],
  add: onDoubles('add'),
  subtract: onDoubles('sub'),
  multiply: onDoubles('mul'),
  divide: onDoubles('div'),
  abs: onDoubles('abs'),
  negate: onDoubles('neg'),
  less: (a: Code<'f64'>, b: Code<'f64'>): Integer => ['f64.lt', a, b],
};

/** A function under construction: its methods append statements. */
export class Routine {
  private readonly variables: Definition['variables'][number][] = [];
  private body: Tree[] = [];

  parameter<T extends ValueType>(type: T): Code<T> {
    return ['local.get', this.variables.push({ type, isParameter: true }) - 1];
  }

  /** The next parameters, as many as are taken: `const [from, to] = routine.integers()`. */
  *integers(): Generator<Integer, never> {
    for (;;) yield this.parameter('i32');
  }

  /** Computes a value here, into a new variable. */
  variable<T extends ValueType>(type: T, value: Code<T>): Code<T> {
    const number = this.variables.push({ type, isParameter: false }) - 1;
    this.body.push(['local.set', number, value]);
    return ['local.get', number];
  }

  assign<T extends ValueType>(variable: Code<T>, value: Code<T>): void {
    this.body.push(['local.set', variable[1], value]);
  }

  advance(pointer: Integer, step: Integer | number): void {
    this.assign(pointer, i32.add(pointer, step));
  }

  emit(statement: Statement): void {
    this.body.push(statement);
  }

  when(condition: Integer, then: () => void, otherwise?: () => void): void {
    this.body.push(['if', condition, this.collect(then), ...(otherwise ? [this.collect(otherwise)] : [])]);
  }

  while(condition: Integer, pass: () => void): void {
    this.when(condition, () => this.body.push(['loop', [...this.collect(pass), ['br_if', 0, condition]]]));
  }

  /** for (index = from; index < to; index += step) */
  count(from: Integer | number, to: Integer | number, step: number, pass: (index: Integer) => void): void {
    const index = this.variable('i32', integer(from));
    const end = this.variable('i32', integer(to));
    this.while(i32.below(index, end), () => {
      pass(index);
      this.advance(index, step);
    });
  }

  definition(): Definition {
    return { variables: this.variables, body: this.body };
  }

  private collect(build: () => void): Tree[] {
    const outer = this.body;
    this.body = [];
    build();
    const inner = this.body;
    this.body = outer;
    return inner;
  }
}
