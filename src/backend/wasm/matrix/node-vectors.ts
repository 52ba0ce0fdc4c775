/** Code for a node's part of a vector, held as pairs of doubles, and for its products with sparse blocks. */

import { upTo } from '../../../expr/counting.js';
import type { Integer, Lanes, Routine } from '../code.js';
import { doubles, i32, shuffle, ZERO_LANES } from '../code.js';

/** The entries of a vector at one node, in the forms in which a block is multiplied by them. */
export interface Factors {
  /** An entry in both lanes; undefined if it is zero. */
  single(field: number): Lanes | undefined;
  /** An even entry and the next. */
  pair?(field: number): Lanes;
}

export function inMemory(address: Integer): Factors {
  return {
    single: (field) => doubles.loadSplat(address, 8 * field),
    pair: (field) => doubles.load(address, 8 * field),
  };
}

export function inPairs(pairs: readonly Lanes[]): Factors {
  return { single: (field) => shuffle(field & 1, field & 1, pairs[field >> 1]), pair: (field) => pairs[field >> 1] };
}

export class NodeVectors {
  private readonly pairs: readonly number[];

  constructor(
    private readonly routine: Routine,
    private readonly size: number,
  ) {
    this.pairs = upTo(Math.ceil(size / 2));
  }

  keep(value: readonly Lanes[]): Lanes[] {
    return value.map((pair) => this.routine.variable('v128', pair));
  }

  zero(): Lanes[] {
    return this.pairs.map(() => ZERO_LANES);
  }

  assign(variables: readonly Lanes[], value: readonly Lanes[]): void {
    for (const n of this.pairs) if (variables[n] !== value[n]) this.routine.assign(variables[n], value[n]);
  }

  /** The address of a node's entries. */
  at(vector: Integer, node: Integer): Integer {
    return this.routine.variable('i32', i32.item(vector, node, 8 * this.size));
  }

  load(address: Integer, offset = 0): Lanes[] {
    return this.pairs.map((n) => doubles.load(address, offset + 16 * n, this.lanesIn(n)));
  }

  store(address: Integer, value: readonly Lanes[], offset = 0): void {
    for (const n of this.pairs) this.routine.emit(doubles.store(address, offset + 16 * n, value[n], this.lanesIn(n)));
  }

  /** total ± term. A block's terms are summed first, which keeps the chain of additions through a row short. */
  combined(total: readonly Lanes[], operation: 'add' | 'subtract', term: readonly Lanes[]): Lanes[] {
    return total.map((pair, n) =>
      term[n] === ZERO_LANES
        ? pair
        : pair === ZERO_LANES && operation === 'add'
          ? term[n]
          : doubles[operation](pair, term[n]),
    );
  }

  /** The block at `address` plus `offset`, which has the entries that are `present`, times a node's entries. */
  product(address: Integer, present: readonly number[], factors: Factors, offset = 0): Lanes[] {
    const { size } = this;
    const result = this.zero();
    for (let slot = 0; slot < present.length; slot++) {
      const [to, from] = [present[slot] % size, Math.floor(present[slot] / size)];
      const [factor, place] = [factors.single(from), offset + 8 * slot];
      if (!factor) continue;
      // Two entries of the block are multiplied at once if the second lies just below the first, or next along the
      // diagonal.
      const step = to % 2 === 0 && to + 1 < size ? present[slot + 1] - present[slot] : 0;
      const pair = step === 1 ? factor : step === size + 1 && from % 2 === 0 ? factors.pair?.(from) : undefined;
      if (pair) slot++;
      const entries = pair
        ? doubles.load(address, place)
        : to % 2
          ? doubles.loadLane(address, place, 1, ZERO_LANES)
          : doubles.load(address, place, 1);
      const term = doubles.multiply(entries, pair ?? factor);
      result[to >> 1] = result[to >> 1] === ZERO_LANES ? term : doubles.add(result[to >> 1], term);
    }
    return result;
  }

  private lanesIn(pair: number): number {
    return Math.min(2, this.size - 2 * pair);
  }
}
