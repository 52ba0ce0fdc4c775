/** Operations on whole vectors in the heap. */

import type { Buffer } from './heap.js';
import type { Machine } from './machine.js';
import type { PassPlan } from './pass-plan.js';
import { compilePass, type Pass } from './wasm/pass.js';

export type Term = readonly [weight: number, vector: Buffer];

/** A family of plans that differ in a count of terms or fields. Each is made once, so that it is compiled once. */
export function plansBy(make: (count: number) => PassPlan): (count: number) => PassPlan {
  const made: PassPlan[] = [];
  return (count) => {
    made[count] ??= make(count);
    return made[count];
  };
}

const COMBINATION = plansBy((count) => ({
  key: `combine ${count}`,
  body: ({ read, write, scalar, add, multiply }) =>
    write(0, Array.from({ length: count }, (_, n) => multiply(scalar(n), read(n + 1))).reduce(add)),
}));
const DIFFERENCES = plansBy((count) => ({
  key: `differences ${count}`,
  body({ read, write, scalar, add, subtract, multiply }) {
    const terms = Array.from({ length: count }, (_, n) => multiply(scalar(n + 1), subtract(read(n + 2), read(1))));
    write(0, [...terms, multiply(scalar(0), read(1))].reduce(add));
  },
}));
const COPY: PassPlan = { key: 'copy', body: ({ read, write }) => write(0, read(1)) };
const CLEAR: PassPlan = { key: 'clear', body: ({ write, zero }) => write(0, zero) };
const DOT: PassPlan = { key: 'dot', body: ({ read, sum, multiply }) => sum(multiply(read(0), read(1))) };
const NORM: PassPlan = { key: 'norm', body: ({ read, norm }) => norm(read(0)) };
const WEIGHTED_NORM = plansBy((width) => ({
  key: 'weighted norm',
  width,
  body: ({ read, byField, norm, multiply }) => norm(multiply(byField(0), read(0))),
}));
const WEIGHTED_SQUARE = plansBy((width) => ({
  key: 'weighted square',
  width,
  body({ read, byField, sum, multiply }) {
    const scaled = multiply(byField(0), read(0));
    sum(multiply(scaled, scaled));
  },
}));
const WEIGHTED_DOT = plansBy((width) => ({
  key: 'weighted dot',
  width,
  body: ({ read, byField, sum, multiply }) => sum(multiply(byField(0), multiply(read(0), read(1)))),
}));
const ADD_BY_FIELD = plansBy((width) => ({
  key: 'add',
  width,
  body: ({ read, write, byField, add, multiply }) => write(0, add(read(0), multiply(byField(0), read(1)))),
}));
const SCALE_BY_FIELD = plansBy((width) => ({
  key: 'scale',
  width,
  body: ({ read, write, byField, multiply }) => write(0, multiply(byField(0), read(0))),
}));
const RANGES = plansBy((width) => ({
  key: 'ranges',
  width,
  body({ read, largest, negate }) {
    largest(negate(read(0)));
    largest(read(0));
  },
}));

/** Room, for each thread, for the scalars and partial results of a pass. The ranges of 32 fields need 128 doubles. */
const EXCHANGE_LENGTH = 256;

export class Vectors {
  private readonly passes = new Map<PassPlan, Pass>();

  private readonly exchange: Buffer;

  constructor(readonly machine: Machine) {
    this.exchange = machine.heap.allocatePermanent(EXCHANGE_LENGTH * (1 + machine.threads));
  }

  /** Runs a plan, which is compiled when its object is first seen. */
  pass(plan: PassPlan, vectors: readonly Buffer[], scalars?: readonly number[]): number[] {
    let pass = this.passes.get(plan);
    if (!pass) {
      pass = compilePass(this.machine, plan, this.exchange);
      this.passes.set(plan, pass);
    }
    return pass(vectors, scalars);
  }

  /** A vector of the same length, with arbitrary contents. */
  like(vector: Buffer): Buffer {
    return this.machine.heap.allocate(vector.length);
  }

  /** result = Σ weight · vector. The result may be one of the terms. */
  combine(result: Buffer, ...terms: Term[]): Buffer {
    const [vectors, weights]: [Buffer[], number[]] = [[result], []];
    for (let n = 0; n < terms.length; n++) {
      weights.push(terms[n][0]);
      vectors.push(terms[n][1]);
    }
    this.pass(COMBINATION(terms.length), vectors, weights);
    return result;
  }

  /**
   * share · base + Σ weight · (vector - base), in a new buffer. An entry that is the same in all has no rounding error.
   */
  fromDifferences(base: Buffer, share: number, terms: readonly Term[]): Buffer {
    const result = this.like(base);
    this.pass(
      DIFFERENCES(terms.length),
      [result, base, ...terms.map((term) => term[1])],
      [share, ...terms.map((term) => term[0])],
    );
    return result;
  }

  copy(source: Buffer, result = this.like(source)): Buffer {
    this.pass(COPY, [result, source]);
    return result;
  }

  clear(vector: Buffer): Buffer {
    this.pass(CLEAR, [vector]);
    return vector;
  }

  /** vector += weights · change, with a weight for each field. */
  addByField(vector: Buffer, weights: readonly number[], change: Buffer): void {
    this.pass(ADD_BY_FIELD(weights.length), [vector, change], weights);
  }

  scaleByField(vector: Buffer, weights: readonly number[]): Buffer {
    this.pass(SCALE_BY_FIELD(weights.length), [vector], weights);
    return vector;
  }

  dot(a: Buffer, b: Buffer): number {
    return this.pass(DOT, [a, b])[0];
  }

  /** The largest magnitude; NaN if any entry is not finite. */
  maxNorm(vector: Buffer): number {
    return this.pass(NORM, [vector])[0];
  }

  /** The maximum norm of the entries times a weight for each field. */
  weightedMaxNorm(vector: Buffer, weights: readonly number[]): number {
    return this.pass(WEIGHTED_NORM(weights.length), [vector], weights)[0];
  }

  /** The Euclidean norm of the entries times a weight for each field. */
  weightedNorm(vector: Buffer, weights: readonly number[]): number {
    return Math.sqrt(this.pass(WEIGHTED_SQUARE(weights.length), [vector], weights)[0]);
  }

  /** Σ weight · a · b, with a weight for each field. */
  weightedDot(a: Buffer, b: Buffer, weights: readonly number[]): number {
    return this.pass(WEIGHTED_DOT(weights.length), [a, b], weights)[0];
  }

  /** The least and the largest value of each of `width` fields. NaN is passed over. */
  ranges(vector: Buffer, width: number): [low: number, high: number][] {
    const ends = this.pass(RANGES(width), [vector]);
    return ends.slice(0, width).map((negated, field) => [-negated, ends[width + field]]);
  }
}
