/** Compiles a `PassPlan` into a loop over the vectors, two entries at a time. */

import type { Buffer } from '../heap.js';
import type { Machine } from '../machine.js';
import { partStart } from '../machine.js';
import type { PassPlan } from '../pass-plan.js';
import type { Integer, Lanes } from './code.js';
import { doubles, f64, i32, shuffle, ZERO_LANES } from './code.js';

export type Pass = (vectors: readonly Buffer[], scalars?: readonly number[]) => number[];

/** A value is two consecutive entries. */
const ARITHMETIC = {
  zero: ZERO_LANES,
  add: (a: Lanes, b: Lanes) => doubles.add(a, b),
  subtract: (a: Lanes, b: Lanes) => doubles.subtract(a, b),
  multiply: (a: Lanes, b: Lanes) => doubles.multiply(a, b),
  negate: (a: Lanes) => doubles.operate('neg', a),
};

type Reduction = 'sum' | 'norm' | 'largest';

/**
 * A reduction keeps at least this many independent partial results, so that an addition need not wait for the one
 * before it.
 */
const LEAST_PAIRS = 4;

/**
 * Adds a value to a reduction. `pmax` drops a NaN in its second operand, so a norm adds a - a, which is NaN if a is not
 * finite.
 */
function accumulated(kind: Reduction, total: Lanes, value: Lanes): Lanes {
  if (kind === 'sum') return doubles.add(total, value);
  if (kind === 'largest') return doubles.operate('pmax', total, value);
  return doubles.add(doubles.operate('pmax', total, doubles.operate('abs', value)), doubles.subtract(value, value));
}

/** Runs the body without emitting code, to count its vectors, scalars and reductions. */
function survey({ body, width = 1 }: PassPlan): { vectors: number; scalars: number; reductions: Reduction[] } {
  const found = { vectors: 0, scalars: 0, reductions: [] as Reduction[] };
  const uses =
    (key: 'vectors' | 'scalars', count = 1) =>
    (index: number): Lanes => {
      found[key] = Math.max(found[key], index + count);
      return ZERO_LANES;
    };
  const reduces = (kind: Reduction) => (): void => void found.reductions.push(kind);
  body<Lanes>({
    ...ARITHMETIC,
    read: uses('vectors'),
    write: uses('vectors'),
    scalar: uses('scalars'),
    byField: uses('scalars', width),
    sum: reduces('sum'),
    norm: reduces('norm'),
    largest: reduces('largest'),
  });
  return found;
}

/** `exchange` is a buffer through which the scalars reach the kernel and the partial results come back. */
export function compilePass(machine: Machine, plan: PassPlan, exchange: Buffer): Pass {
  const { key, body, width = 1 } = plan;
  const { vectors: vectorCount, scalars: scalarCount, reductions } = survey(plan);
  // One iteration of the loop must cover whole pairs of entries and whole nodes.
  const period = width % 2 ? width : width / 2;
  const pairs = period * Math.ceil((reductions.length > 0 ? LEAST_PAIRS : 2) / period);

  const kernel = machine.shared(`pass ${key} ${width}`, (routine) => {
    const [from, to, inputs, results] = routine.integers();
    const addresses = Array.from({ length: vectorCount }, () => routine.parameter('i32'));
    const pairOf = (first: number, second: number): Lanes =>
      routine.variable('v128', doubles.loadLane(inputs, 8 * second, 1, doubles.load(inputs, 8 * first, 1)));
    const scalars = new Map<string, Lanes>();
    const totals = reductions.map((kind) =>
      Array.from({ length: pairs }, () =>
        routine.variable('v128', doubles.splat(f64.constant(kind === 'largest' ? -Infinity : 0))),
      ),
    );
    /**
     * Emits the body for a pair of entries. A single entry, at the end, fills both lanes, and only its own lane is
     * accumulated.
     */
    const visit = (offset: Integer, entry: number, isAlone: boolean): void => {
      const [pair, next] = [entry >> 1, isAlone ? entry : entry + 1];
      const place = (vector: number): Integer => i32.add(addresses[vector], offset);
      let result = 0;
      const reduce = (given: Lanes): void => {
        const [kind, total] = [reductions[result], totals[result++][pair]];
        const both = accumulated(kind, total, routine.variable('v128', given));
        routine.assign(total, isAlone ? (entry & 1 ? shuffle(0, 3, total, both) : shuffle(0, 3, both, total)) : both);
      };
      body<Lanes>({
        ...ARITHMETIC,
        read: (vector) =>
          isAlone ? doubles.loadSplat(place(vector), 8 * entry) : doubles.load(place(vector), 8 * entry),
        write(vector, given) {
          const value = routine.variable('v128', given);
          routine.emit(doubles.store(place(vector), 8 * entry, value, isAlone ? 1 : 2));
          return value;
        },
        scalar: (index) => scalars.get(`${index} ${index}`) as Lanes,
        byField: (first) =>
          isAlone
            ? doubles.loadSplat(inputs, 8 * (first + (entry % width)))
            : (scalars.get(`${first + (entry % width)} ${first + (next % width)}`) as Lanes),
        sum: reduce,
        norm: reduce,
        largest: reduce,
      });
    };
    const hoist = (first: number, second: number): Lanes => {
      if (!scalars.has(`${first} ${second}`)) scalars.set(`${first} ${second}`, pairOf(first, second));
      return ZERO_LANES;
    };
    const nothing = (): Lanes => ZERO_LANES;
    for (let entry = 0; entry < 2 * period; entry += 2) {
      body<Lanes>({
        ...ARITHMETIC,
        read: nothing,
        write: nothing,
        sum: nothing,
        norm: nothing,
        largest: nothing,
        scalar: (index) => hoist(index, index),
        byField: (first) => hoist(first + (entry % width), first + ((entry + 1) % width)),
      });
    }
    routine.while(i32.below(i32.add(from, 16 * pairs - 8), to), () => {
      for (let pair = 0; pair < pairs; pair++) visit(from, 2 * pair, false);
      routine.advance(from, 16 * pairs);
    });
    routine.count(from, to, 8 * width, (offset) => {
      for (let field = 0; field < width; field++) visit(offset, field, true);
    });
    for (const [place, total] of totals.flat().entries()) routine.emit(doubles.store(results, 16 * place, total));
  });

  const resultCount = 2 * pairs * reductions.length;
  if (scalarCount + machine.threads * resultCount > exchange.length)
    throw new Error(`the pass "${key}" has too many results`);
  return (vectors, scalars = []) => {
    const { values } = exchange;
    for (let n = 0; n < scalarCount; n++) values[n] = scalars[n];
    const nodes = vectors[0].length / width;
    const parts = machine.partsFor(vectors[0].length);
    const calls: number[][] = [];
    for (let part = 0; part < parts; part++) {
      const call = [
        8 * width * partStart(nodes, part, parts),
        8 * width * partStart(nodes, part + 1, parts),
        exchange.address,
        exchange.address + 8 * (scalarCount + part * resultCount),
      ];
      for (let n = 0; n < vectorCount; n++) call.push(vectors[n].address);
      calls.push(call);
    }
    machine.sideBySide(kernel, calls);

    const results: number[] = [];
    for (let n = 0; n < reductions.length; n++) {
      const step = reductions[n] === 'largest' ? width : 1;
      for (let field = 0; field < step; field++) {
        let total = reductions[n] === 'largest' ? -Infinity : 0;
        for (let part = 0; part < parts; part++) {
          const first = scalarCount + part * resultCount + 2 * pairs * n;
          for (let at = first + field; at < first + 2 * pairs; at += step)
            total = reductions[n] === 'sum' ? total + values[at] : Math.max(total, values[at]);
        }
        results.push(total);
      }
    }
    return results;
  };
}
