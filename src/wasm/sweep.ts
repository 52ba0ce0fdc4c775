/**
 * Compiles expressions into a kernel that streams through runs of nodes, two nodes at a time.
 *
 * A table of integers has one record for each run: its number of nodes, the lattice position (i, j, k) of its first
 * node, and columns of indices into the arrays. Along a run, i and every index advance in step.
 */
import type { Lookup } from '../expr/evaluate.js';
import { constant, divide, type Expr, type External, multiply, rebuild, symbol } from '../expr/graph.js';
import { LOGICAL } from '../expr/operations.js';
import { holding, memoized, nodesUnder } from '../expr/traverse.js';
import { doubles, f64, type Integer, i32, type Lanes, load, type Routine } from './code.js';
import { elementaryExpansion } from './elementary.js';
import { type Buffer, DISCARD_ADDRESS } from './heap.js';
import { maskToNumber, numberToMask, type Operands, operate } from './lanes.js';
import { callImport, type Import, type Machine } from './machine.js';

/** The integers of a record that come before its columns. */
export const RECORD_HEAD = 4;

export interface ArrayLayout {
  /** Doubles for each index. */
  readonly width: number;
  /** Doubles from one node of a run to the next, if not `width`. */
  readonly stride?: number;
}

/** The double at `offset` from the place in `array` that the record's `column` points to. */
export function element(array: number, column: number, offset: number): Expr {
  return symbol('element', array, column, offset);
}

/** The node's place on the lattice, along an axis. */
export function position(axis: number): Expr {
  return symbol('position', axis);
}

export interface SweepPlan {
  readonly columns: number;
  readonly layouts: readonly ArrayLayout[];
  /** Pairs of an element and the value to store in it. */
  readonly stores: readonly (readonly [target: Expr, value: Expr])[];
}

/** Symbols other than elements and positions are the same for all nodes; `uniform` gives their values. */
export type Sweep = (table: Buffer, arrays: readonly (Buffer | undefined)[], uniform: Lookup) => void;

export function compileSweep(machine: Machine, plan: SweepPlan): Sweep {
  const expand = elementaryExpansion();
  const hoist = reciprocalHoisting();
  const stores = plan.stores.map(([target, value]) => [target, hoist(expand(value))] as const);
  const emitter = new SweepEmitter({ ...plan, stores });
  const kernel = machine.compile((routine) => emitter.emit(routine), emitter.imports);

  // The kernel's inputs in memory: the arrays' addresses, then constants and uniform symbols.
  const inputs = machine.heap.allocatePermanent(plan.layouts.length + emitter.pool.length);
  const first = plan.layouts.length;
  const symbols = emitter.pool.flatMap((leaf, slot) => (leaf.operator === 'symbol' ? [{ leaf, slot }] : []));
  inputs.values.set(
    emitter.pool.map((leaf) => leaf.value),
    first,
  );
  const recordBytes = 4 * (RECORD_HEAD + plan.columns);
  return (table, arrays, uniform) => {
    const { values } = inputs;
    for (let array = 0; array < first; array++) values[array] = arrays[array]?.address ?? 0;
    for (const { leaf, slot } of symbols) values[first + slot] = uniform(leaf);
    kernel(table.address, table.address + Math.floor(table.bytes / recordBytes) * recordBytes, inputs.address);
  };
}

const variesByNode = (node: Expr): boolean => node.kind === 'element' || node === position(0);
const variesByRun = (node: Expr): boolean => node.kind === 'element' || node.kind === 'position';

/** Division by a uniform value becomes multiplication, except in coordinates, which must hit grid lines exactly. */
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

class SweepEmitter {
  readonly pool: Expr[] = [];
  readonly imports: Import[];
  private readonly nodes: Expr[];
  private readonly calls: Expr[];
  private readonly computed = new Map<Expr, Lanes>();
  private readonly pointers = new Map<string, { address: Integer; stride: number }>();

  constructor(private readonly plan: SweepPlan) {
    this.nodes = nodesUnder(plan.stores.map(([, value]) => value));
    this.calls = this.nodes.filter((node) => node.external);
    this.imports = this.calls.map((node) => ({ arity: node.operands.length, call: (node.external as External).call }));
  }

  emit(routine: Routine): void {
    const [table, tableEnd, inputs] = routine.integers();
    const { layouts, columns, stores } = this.plan;
    const byNode = holding(variesByNode);
    const byRun = holding(variesByRun);
    const operands = this.operands(inputs);
    const compute = (node: Expr, hasSecond: Integer): void => {
      if (this.computed.has(node) || (node.operands.length === 0 && !node.external && node.kind !== 'element')) return;
      for (const operand of node.operands) compute(operand, hasSecond);
      const value = node.external ? this.call(routine, node, operands, hasSecond) : this.value(node, operands);
      this.computed.set(node, routine.variable('v128', value));
    };

    // What does not change along a run, or at all, is computed outside the loops.
    for (const node of this.nodes) if (!byRun(node)) compute(node, i32.constant(0));
    const bases = layouts.map((_, array) =>
      routine.variable('i32', ['i32.trunc_sat_f64_u', load('f64', inputs, 8 * array)]),
    );
    routine.count(table, tableEnd, 4 * (RECORD_HEAD + columns), (record) => {
      for (const axis of [0, 1, 2]) {
        const start = doubles.splat(f64.fromInteger(load('i32', record, 4 * (1 + axis))));
        const lanes = axis === 0 ? doubles.add(start, ['v128.const', 'f64x2', '0', '1']) : start;
        this.computed.set(position(axis), routine.variable('v128', lanes));
      }
      for (const node of this.nodes) if (!byNode(node)) compute(node, i32.constant(0));
      for (const node of [...this.nodes, ...stores.map(([target]) => target)]) {
        const [array, column] = node.indices;
        if (node.kind !== 'element' || this.pointers.has(`${array} ${column}`)) continue;
        const { width, stride = width } = layouts[array];
        const address = i32.item(bases[array], load('i32', record, 4 * (RECORD_HEAD + column)), 8 * width);
        this.pointers.set(`${array} ${column}`, { address: routine.variable('i32', address), stride: 8 * stride });
      }

      const remaining = routine.variable('i32', load('i32', record));
      routine.while(['i32.gt_s', remaining, i32.constant(0)], () => {
        const hasSecond = routine.variable('i32', i32.below(1, remaining));
        const secondLanes = new Map<Integer, Integer>();
        for (const [target, value] of stores) {
          compute(value, hasSecond);
          const { address, stride } = this.pointerTo(target);
          const second =
            secondLanes.get(address) ??
            routine.variable('i32', i32.select(hasSecond, i32.add(address, stride), DISCARD_ADDRESS));
          secondLanes.set(address, second);
          routine.emit(doubles.storeLane(address, 8 * target.indices[2], 0, operands.number(value)));
          routine.emit(doubles.storeLane(second, 8 * target.indices[2], 1, operands.number(value)));
        }
        for (const { address, stride } of this.pointers.values()) routine.advance(address, 2 * stride);
        const along = operands.number(position(0));
        routine.assign(along, doubles.add(along, operands.constant(2)));
        routine.advance(remaining, -2);
      });
    });
  }

  private operands(inputs: Integer): Operands {
    // Constants are loaded where they are used: kept in variables, they would crowd the registers.
    const pooled = memoized((leaf) =>
      doubles.loadSplat(inputs, 8 * (this.plan.layouts.length + this.pool.push(leaf) - 1)),
    );
    const raw = (node: Expr): Lanes => this.computed.get(node) ?? pooled(node);
    return {
      number: (node) => (LOGICAL.has(node.operator) ? maskToNumber(raw(node), pooled(constant(1))) : raw(node)),
      mask: (node) => (LOGICAL.has(node.operator) ? raw(node) : numberToMask(raw(node))),
      constant: (value) => pooled(constant(value)),
    };
  }

  private pointerTo({ indices: [array, column] }: Expr): { address: Integer; stride: number } {
    return this.pointers.get(`${array} ${column}`) as { address: Integer; stride: number };
  }

  private value(node: Expr, operands: Operands): Lanes {
    if (node.kind !== 'element') return operate(node, operands);
    const { address, stride } = this.pointerTo(node);
    const offset = 8 * node.indices[2];
    if (stride === 8) return doubles.load(address, offset);
    return doubles.loadLane(address, offset + stride, 1, doubles.load(address, offset, 1));
  }

  /** A JavaScript function is called lane by lane, and not for a lane that has no node. */
  private call(routine: Routine, node: Expr, operands: Operands, hasSecond: Integer): Lanes {
    const onLane = (lane: number): ReturnType<typeof callImport> =>
      callImport(
        this.calls.indexOf(node),
        node.operands.map((operand) => doubles.lane(operands.number(operand), lane)),
      );
    const result = routine.variable('v128', doubles.splat(onLane(0)));
    routine.when(hasSecond, () => routine.assign(result, doubles.withLane(result, 1, onLane(1))));
    return result;
  }
}
