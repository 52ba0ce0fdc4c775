/** Typed combinators for WebAssembly text, as the trees that `watr` assembles. */

export type ValueType = 'i32' | 'f32' | 'f64' | 'v128';

type Tree = readonly (string | Tree)[];

/** An instruction that leaves a value of type T; `Code<'none'>` is a statement. */
export type Code<T extends ValueType | 'none'> = Tree & { readonly leaves?: T };
export type Statement = Code<'none'>;
export type Integer = Code<'i32'>;
export type Lanes = Code<'v128'>;

export function instruction<T extends ValueType | 'none'>(...parts: (string | Tree)[]): Code<T> {
  return parts;
}

function integer(value: Integer | number): Integer {
  return typeof value === 'number' ? ['i32.const', String(value)] : value;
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
  select: (condition: Integer, a: Integer | number, b: Integer | number): Integer => [
    'select',
    integer(a),
    integer(b),
    condition,
  ],
  /** The address of item `index` in an array of items of `bytes` each. */
  item: (base: Integer, index: Integer, bytes: number): Integer => i32.add(base, i32.multiply(index, bytes)),
};

export function load<T extends ValueType>(type: T, address: Integer, offset = 0): Code<T> {
  return [`${type}.load`, `offset=${offset}`, address];
}

export function store<T extends ValueType>(type: T, address: Integer, offset: number, value: Code<T>): Statement {
  return [`${type}.store`, `offset=${offset}`, address, value];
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
    return this.widen([`${this.shape}.extract_lane`, String(lane), vector]);
  }

  withLane(vector: Lanes, lane: number, value: Code<'f64'>): Lanes {
    return [`${this.shape}.replace_lane`, String(lane), vector, this.narrow(value)];
  }

  loadSplat(address: Integer, offset = 0): Lanes {
    return [`v128.load${this.bits}_splat`, `offset=${offset}`, address];
  }

  /** Loads the first `count` lanes, a power of two, and zeros the rest. */
  load(address: Integer, offset = 0, count = this.count): Lanes {
    return [count === this.count ? 'v128.load' : `v128.load${count * this.bits}_zero`, `offset=${offset}`, address];
  }

  store(address: Integer, offset: number, value: Lanes, count = this.count): Statement {
    if (count === this.count) return store('v128', address, offset, value);
    return [`v128.store${count * this.bits}_lane`, `offset=${offset}`, '0', address, value];
  }

  loadLane(address: Integer, offset: number, lane: number, vector: Lanes): Lanes {
    return [`v128.load${this.bits}_lane`, `offset=${offset}`, String(lane), address, vector];
  }

  storeLane(address: Integer, offset: number, lane: number, vector: Lanes): Statement {
    return [`v128.store${this.bits}_lane`, `offset=${offset}`, String(lane), address, vector];
  }

  loadScalar(address: Integer, offset = 0): Code<'f64'> {
    return this.widen(load(`f${this.bits}`, address, offset));
  }

  storeScalar(address: Integer, offset: number, value: Code<'f64'>): Statement {
    return store(`f${this.bits}`, address, offset, this.narrow(value));
  }
}

export const doubles = new FloatLanes(64);
export const singles = new FloatLanes(32);

export const ZERO_LANES: Lanes = ['v128.const', 'i64x2', '0', '0'];

function onDoubles(name: string): (...operands: Code<'f64'>[]) => Code<'f64'> {
  return (...operands) => [`f64.${name}`, ...operands];
}

export const f64 = {
  constant: (value: number): Code<'f64'> => ['f64.const', String(value)],
  fromInteger: (value: Integer): Code<'f64'> => ['f64.convert_i32_s', value],
  add: onDoubles('add'),
  subtract: onDoubles('sub'),
  multiply: onDoubles('mul'),
  divide: onDoubles('div'),
  abs: onDoubles('abs'),
  negate: onDoubles('neg'),
  max: onDoubles('max'),
};

/** A function under construction: its methods append statements. */
export class Routine {
  private readonly parameters: Tree[] = [];
  private readonly locals: Tree[] = [];
  private body: Tree[] = [];
  private result: Tree[] = [];
  private names = 0;

  parameter<T extends ValueType>(type: T): Code<T> {
    const name = `$${this.names++}v`;
    this.parameters.push(['param', name, type]);
    return ['local.get', name];
  }

  /** The next parameters, as many as are taken: `const [from, to] = routine.integers()`. */
  *integers(): Generator<Integer, never> {
    for (;;) yield this.parameter('i32');
  }

  /** Computes a value here, into a new variable. */
  variable<T extends ValueType>(type: T, value: Code<T>): Code<T> {
    const name = `$${this.names++}v`;
    this.locals.push(['local', name, type]);
    this.body.push(['local.set', name, value]);
    return ['local.get', name];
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

  when(condition: Integer, then: () => void): void {
    this.body.push(['if', condition, ['then', ...this.collect(then)]]);
  }

  while(condition: Integer, pass: () => void): void {
    const label = `$${this.names++}loop`;
    this.when(condition, () => this.body.push(['loop', label, ...this.collect(pass), ['br_if', label, condition]]));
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

  returns(value: Code<'f64'>): void {
    this.result = [['result', 'f64']];
    this.body.push(value);
  }

  /** The function, exported as `run`. */
  definition(): Tree {
    return ['func', ['export', '"run"'], ...this.parameters, ...this.result, ...this.locals, ...this.body];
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
