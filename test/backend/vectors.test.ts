import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { Vectors } from '../../src/backend/vectors.js';

const machine = new Machine();
const vectors = new Vectors(machine);
const pastTheEnd = (buffer) => new Float64Array(machine.heap.memory.buffer, buffer.address + buffer.bytes, 1);

/** A huge value follows it, if that place is padding, to show any access past the end. */
function vectorOf(values) {
  const buffer = machine.heap.allocate(values.length);
  buffer.values.set(values);
  if (values.length % 2) pastTheEnd(buffer)[0] = 1e100;
  return buffer;
}

/** Lists of one length. Whole numbers keep every sum exact. */
const whole = fc.integer({ min: -1000, max: 1000 });
const lists = (count) =>
  fc
    .nat(19)
    .chain((length) => fc.tuple(...Array(count).fill(fc.array(whole, { minLength: length, maxLength: length }))));

describe('vectors', () => {
  it.each([1, 2, 3, 5])('combine %i terms, into a new vector or into one of them', (count) => {
    const weights = fc.tuple(...Array(count).fill(whole));
    fc.assert(
      fc.property(lists(count), weights, fc.nat(count), (values, factors, target) => {
        const buffers = values.map(vectorOf);
        const result = buffers[target] ?? vectorOf(values[0].map(() => Number.NaN));
        vectors.combine(result, ...buffers.map((buffer, term) => [factors[term], buffer]));
        const expected = values[0].map((_, n) =>
          values.reduce((total, list, term) => total + factors[term] * list[n], 0),
        );
        expect([...result.values].map((value) => value + 0)).toEqual(expected);
        if (result.length % 2) expect(pastTheEnd(result)[0]).toBe(1e100);
      }),
    );
  });

  it('tell the fields apart', () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 7 }),
        fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 7, maxLength: 200, size: 'max' }),
        (width, list) => {
          const entries = list.slice(0, list.length - (list.length % width));
          const weights = list.slice(0, width);
          const vector = vectorOf(entries);
          vectors.addByField(vector, weights, vector);
          const expected = entries.map((value, entry) => value + weights[entry % width] * value);
          expect([...vector.values]).toEqual(expected);
          const byField = weights.map((_, field) => expected.filter((_, entry) => entry % width === field));
          expect(
            vectors
              .ranges(vector, width)
              .flat()
              .map((end) => end + 0),
          ).toEqual(byField.flatMap((values) => [Math.min(...values) + 0, Math.max(...values) + 0]));
        },
      ),
    );
  });

  it('give products and norms', () => {
    fc.assert(
      fc.property(lists(2), ([a, b]) => {
        expect(vectors.dot(vectorOf(a), vectorOf(b))).toBe(a.reduce((total, value, n) => total + value * b[n], 0));
        expect(vectors.ranges(vectorOf(a), 1)[0].map((end) => end + 0)).toEqual([
          Math.min(...a) + 0,
          Math.max(...a) + 0,
        ]);
        expect(vectors.maxNorm(vectorOf(a))).toBe(Math.max(0, ...a.map(Math.abs)));
      }),
    );
  });

  it.each([Number.NaN, Infinity, -Infinity])('have the maximum norm NaN with %d in any place', (bad) => {
    for (let length = 1; length <= 7; length++) {
      for (let place = 0; place < length; place++) {
        expect(vectors.maxNorm(vectorOf([1, 2, 3, 4, 5, 6, 7].slice(0, length).with(place, bad)))).toBeNaN();
      }
    }
  });

  it('work each in the heap of their own machine', () => {
    const other = new Vectors(new Machine());
    const buffer = other.machine.heap.allocate(2);
    buffer.values.set([3, 4]);
    expect([other.maxNorm(buffer), vectors.maxNorm(vectorOf([5, 12]))]).toEqual([4, 12]);
  });
});
