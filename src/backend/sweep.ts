/** Compiles expressions into a kernel that streams through runs of nodes, two nodes at a time. */

import type { Lookup } from '../expr/evaluate.js';
import { divide, type Expr, multiply, rebuild } from '../expr/graph.js';
import { holding, memoized } from '../expr/traverse.js';
import type { Buffer } from './heap.js';
import type { Machine } from './machine.js';
import type { CompiledSweep } from './sweep-cache.js';
import type { SweepPlan } from './sweep-plan.js';
import { RECORD_HEAD, variesByRun } from './sweep-plan.js';
import { elementaryExpansion } from './wasm/elementary.js';
import { SweepEmitter } from './wasm/sweep-emitter.js';

/**
 * A range of a table's records, from `first` up to `end`, or all of them. If its number of nodes is given, a sweep may
 * use threads, so no node may then read what another writes.
 */
export interface Share {
  readonly nodes: number;
  readonly first?: number;
  readonly end?: number;
}

/** Symbols other than elements and positions are the same for all nodes; `uniform` gives their values. */
export type Sweep = (table: Buffer, arrays: readonly Pick<Buffer, 'address'>[], uniform: Lookup, share?: Share) => void;

function emitted(machine: Machine, plan: SweepPlan): CompiledSweep {
  const expand = elementaryExpansion();
  const hoist = reciprocalHoisting();
  const stores = plan.stores.map(([target, value]) => [target, hoist(expand(value))] as const);
  const emitter = new SweepEmitter({ ...plan, stores });
  const assembled = machine.assembled((routine) => emitter.emit(routine), emitter.imports);
  return { ...assembled, pool: emitter.pool, nanoseconds: emitter.nanoseconds };
}

export function compileSweep(machine: Machine, plan: SweepPlan): Sweep {
  const compiled = machine.cache.get(plan, machine.threads > 1, () => emitted(machine, plan));
  const [{ pool, nanoseconds }, kernel] = [compiled, machine.bind(compiled)];

  // The kernel's inputs in memory: the arrays' addresses, then constants and uniform symbols.
  const inputs = machine.heap.allocatePermanent(plan.layouts.length + pool.length);
  const first = plan.layouts.length;
  const symbols = pool.flatMap((leaf, slot) => (leaf.operator === 'symbol' ? [{ leaf, slot }] : []));
  inputs.values.set(
    pool.map((leaf) => leaf.value),
    first,
  );
  const recordBytes = 4 * (RECORD_HEAD + plan.columns);
  return (table, arrays, uniform, share = { nodes: 0 }) => {
    const { values } = inputs;
    for (let array = 0; array < first; array++) values[array] = arrays[array].address;
    for (let n = 0; n < symbols.length; n++) values[first + symbols[n].slot] = uniform(symbols[n].leaf);
    const { nodes, first: begin = 0, end = Math.floor(table.bytes / recordBytes) } = share;
    const parts = machine.partsFor(nodes, nodes * nanoseconds);
    if (parts === 1) kernel(table.address + begin * recordBytes, table.address + end * recordBytes, inputs.address);
    else {
      const cuts = equalShares(table.integers, recordBytes / 4, begin, end, nodes, parts).map(
        (record) => table.address + record * recordBytes,
      );
      machine.sideBySide(
        kernel,
        cuts.slice(1).map((end, part) => [cuts[part], end, inputs.address]),
      );
    }
  };
}

/** The records at which parts with about equal numbers of nodes begin, and the end. */
function equalShares(
  table: Int32Array,
  width: number,
  first: number,
  end: number,
  nodes: number,
  parts: number,
): number[] {
  const cuts = [first];
  for (let record = first, count = 0; record < end && cuts.length < parts; record++) {
    count += table[record * width];
    if (count * parts >= nodes * cuts.length) cuts.push(record + 1);
  }
  return [...cuts, end];
}

/**
 * Replaces a division by a value that is the same for all nodes with a multiplication by its reciprocal. Coordinates
 * are left alone, since they must hit grid lines exactly.
 */
function reciprocalHoisting(): (root: Expr) => Expr {
  const varies = holding(variesByRun);
  const readsArrays = holding((node) => node.kind === 'element');
  return memoized((node, recurse) => {
    const operands = node.operands.map(recurse);
    const [a, b] = operands;
    return node.operator === 'divide' && readsArrays(a) && !varies(b)
      ? multiply(a, divide(1, b))
      : rebuild(node, operands);
  });
}
