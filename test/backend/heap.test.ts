import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DISCARD_ADDRESS, Heap, OutOfMemory } from '../../src/backend/heap.js';

describe('the heap', () => {
  it('keeps live buffers apart and intact through any sequence of allocations and releases', () => {
    const lengths = fc.oneof(fc.nat(20), fc.nat(2000), fc.constant(200_000));
    const actions = fc.oneof(
      { weight: 3, arbitrary: fc.record({ length: lengths, isPermanent: fc.constantFrom(false, false, true) }) },
      { weight: 1, arbitrary: fc.record({ back: fc.nat(8), keepEvery: fc.constantFrom(2, 3, 1000) }) },
    );
    fc.assert(
      fc.property(fc.array(actions, { minLength: 10, maxLength: 50 }), (list) => {
        const heap = new Heap();
        const marks = [];
        let live = [];
        list.forEach(({ length, isPermanent, back, keepEvery }, time) => {
          marks.push(heap.mark());
          if (length === undefined) {
            const since = Math.max(0, time - back);
            const isKept = (entry) => entry.time % keepEvery === 1;
            heap.release(
              marks[since],
              live.filter(isKept).map(({ buffer }) => buffer),
            );
            live = live.filter((entry) => entry.isPermanent || entry.time < since || isKept(entry));
          } else {
            const buffer = isPermanent ? heap.allocatePermanent(length) : heap.allocate(length);
            expect(buffer.values.fill(time).length).toBe(length);
            expect(buffer.address % 16).toBe(0);
            expect(buffer.address).toBeGreaterThan(DISCARD_ADDRESS);
            const overlaps = ({ buffer: other }) =>
              Math.max(other.address, buffer.address) <
              Math.min(other.address + other.bytes, buffer.address + buffer.bytes);
            expect(live.some(overlaps)).toBe(false);
            live.push({ buffer, length, time, isPermanent });
          }
          expect(heap.bytesInUse).toBe(live.reduce((total, entry) => total + 8 * entry.length, 0));
        });
        for (const { buffer, time } of live) expect(buffer.values.every((value) => value === time)).toBe(true);
      }),
      { numRuns: 40 },
    );
  });

  it('keeps contents when the memory grows', () => {
    const heap = new Heap();
    const before = heap.memory.buffer.byteLength;
    const source = heap.allocate(before / 16);
    source.values.fill(3);
    const table = heap.resident(Int32Array.of(1, 2, 3, 4));
    const copy = heap.copyOf(source.values.slice());
    expect(heap.memory.buffer.byteLength).toBeGreaterThan(before);
    for (const { values } of [source, copy]) expect(values.reduce((a, b) => a + b, 0)).toBe((3 * before) / 16);
    expect([...table.integers]).toEqual([1, 2, 3, 4]);
  });

  it('uses released room again, and clears it on request', () => {
    const heap = new Heap();
    const mark = heap.mark();
    const [first, second] = [heap.allocate(100), heap.allocate(100)];
    first.values.fill(1);
    heap.release(mark, [second]);
    const third = heap.zeros(100);
    expect(third.address).toBe(first.address);
    expect([...third.values]).toEqual(Array(100).fill(0));
  });

  it('takes back what a scope allocated, even if it throws', () => {
    const heap = new Heap();
    heap.allocate(1);
    expect(heap.scoped(() => heap.allocate(10).length)).toBe(10);
    const failing = () => {
      heap.allocate(10);
      throw new Error('stop');
    };
    expect(() => heap.scoped(failing)).toThrow('stop');
    expect(heap.bytesInUse).toBe(8);
  });

  it('holds a table for as long as it is asked for between evictions', () => {
    const heap = new Heap();
    const [used, idle] = [Float64Array.of(1.5), Float64Array.of(2.5, 3.5)];
    const [buffer] = heap.scoped(() => [heap.resident(used), heap.resident(idle)]);
    heap.evictIdle();
    expect(heap.bytesInUse).toBe(24);
    expect(heap.resident(used)).toBe(buffer);
    heap.evictIdle();
    expect(heap.bytesInUse).toBe(8);
    expect([...heap.resident(idle).values, ...buffer.values]).toEqual([2.5, 3.5, 1.5]);
  });

  it('refuses more than 4 GiB, and stays usable', () => {
    const heap = new Heap();
    expect(() => heap.allocate(2 ** 30)).toThrow(OutOfMemory);
    expect(() => heap.allocate(2 ** 30)).toThrow(/8\.00 GiB/);
    expect([...heap.zeros(2).values]).toEqual([0, 0]);
    expect(heap.bytesInUse).toBe(16);
  });
});
