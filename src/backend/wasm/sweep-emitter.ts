/** Emits the instructions of a sweep, with one node in each of two SIMD lanes. */

import type { Expr, External } from '../../expr/graph.js';
import { constant } from '../../expr/graph.js';
import { LOGICAL } from '../../expr/operations.js';
import { holding, memoized, nodesUnder } from '../../expr/traverse.js';
import { DISCARD_ADDRESS } from '../heap.js';
import type { Import } from '../machine.js';
import { callImport } from '../machine.js';
import type { SweepPlan } from '../sweep-plan.js';
import { position, RECORD_HEAD, variesByNode, variesByRun } from '../sweep-plan.js';
import type { Integer, Lanes, Routine } from './code.js';
import { doubles, f64, i32, load } from './code.js';
import type { Operands } from './lanes.js';
import { maskToNumber, numberToMask, operate } from './lanes.js';

/** Rough times for one node. They decide only how many threads are used. */
const NANOSECONDS = { operation: 0.1, store: 0.5 };
/**
 * The assembler recurses over nested instructions, and must not overflow the stack. Past this depth, about one
 * operation in so many is therefore stored in a variable.
 */
const DEEP_CHAIN = { depth: 200, cutEvery: 32 };

/**
 * The address that an array's column gives for the first lane. That for the second is `second`, or else `stride` bytes
 * on.
 */
interface Pointer {
  readonly address: Integer;
  readonly stride: number;
  readonly second?: Integer;
}

export class SweepEmitter {
  /** The constants and uniform symbols, in the order in which the kernel expects them in memory. */
  readonly pool: Expr[] = [];
  readonly imports: Import[];
  /** An estimate of the time for one node. */
  readonly nanoseconds: number;
  private readonly nodes: Expr[];
  private readonly calls: Expr[];
  private readonly computed = new Map<Expr, Lanes>();
  private readonly pointers = new Map<number, Pointer>();

  constructor(private readonly plan: SweepPlan) {
    this.nodes = nodesUnder(plan.stores.map(([, value]) => value));
    this.nanoseconds = NANOSECONDS.operation * this.nodes.length + NANOSECONDS.store * plan.stores.length;
    this.calls = this.nodes.filter((node) => node.external);
    this.imports = this.calls.map((node) => ({ arity: node.operands.length, call: (node.external as External).call }));
  }

  emit(routine: Routine): void {
    const [table, tableEnd, inputs] = routine.integers();
    const { layouts, columns, stores } = this.plan;
    const byNode = holding(variesByNode);
    const byRun = holding(variesByRun);
    const operands = this.operands(inputs);
    // A value that is used once needs no variable, and the engine's compilers take time for each.
    const uses = new Map<Expr, number>(stores.map(([, value]) => [value, 2]));
    for (const node of this.nodes)
      for (const operand of node.operands) uses.set(operand, (uses.get(operand) ?? 0) + (node.external ? 2 : 1));
    let secondLane = i32.constant(0);
    const visit = memoized<void>((node, recurse) => {
      if (this.computed.has(node) || (node.operands.length === 0 && !node.external && node.kind !== 'element')) return;
      for (const operand of node.operands) recurse(operand);
      const value = node.external ? this.call(routine, node, operands, secondLane) : this.value(node, operands);
      const isCut = node.depth > DEEP_CHAIN.depth && node.hash % DEEP_CHAIN.cutEvery === 0;
      this.computed.set(node, uses.get(node) === 1 && byNode(node) && !isCut ? value : routine.variable('v128', value));
    });
    const compute = (node: Expr, hasSecond: Integer): void => {
      secondLane = hasSecond;
      visit(node);
    };

    // What does not change along a run, or at all, is computed outside the loops.
    for (const node of this.nodes) if (!byRun(node)) compute(node, i32.constant(0));
    const bases = layouts.map((_, array) =>
      routine.variable('i32', ['i32.trunc_sat_f64_u', load('f64', inputs, 8 * array)]),
    );
    const recordBytes = 4 * (RECORD_HEAD + columns);

    /** Reads a record's position and addresses. With `next`, the second lane takes that record's node. */
    const openRecord = (record: Integer, next?: Integer): void => {
      const integerOf = (from: Integer, place: number): Integer => load('i32', from, 4 * place);
      for (const axis of [0, 1, 2]) {
        const start = doubles.splat(f64.fromInteger(integerOf(record, 1 + axis)));
        const lanes = next
          ? doubles.withLane(start, 1, f64.fromInteger(integerOf(next, 1 + axis)))
          : axis === 0
            ? doubles.add(start, ['v128.const', 0, 1])
            : start;
        this.computed.set(position(axis), routine.variable('v128', lanes));
      }
      for (const node of next ? [] : this.nodes) if (!byNode(node)) compute(node, i32.constant(0));
      for (const node of [...this.nodes, ...stores.map(([target]) => target)]) {
        if (node.kind !== 'element' || this.pointers.has(this.keyOf(node))) continue;
        const [array, column] = node.indices;
        const { width, stride = width } = layouts[array];
        const addressIn = (from: Integer): Integer =>
          routine.variable('i32', i32.item(bases[array], integerOf(from, RECORD_HEAD + column), 8 * width));
        this.pointers.set(this.keyOf(node), {
          address: addressIn(record),
          stride: 8 * stride,
          second: next && addressIn(next),
        });
      }
    };
    const storeAll = (hasSecond: Integer): void => {
      const secondLanes = new Map<Integer, Integer>();
      for (const [target, value] of stores) {
        compute(value, hasSecond);
        const { address, stride, second: given = i32.add(address, stride) } = this.pointerTo(target);
        const second =
          secondLanes.get(address) ?? routine.variable('i32', i32.select(hasSecond, given, DISCARD_ADDRESS));
        secondLanes.set(address, second);
        routine.emit(doubles.storeLane(address, 8 * target.indices[2], 0, operands.number(value)));
        routine.emit(doubles.storeLane(second, 8 * target.indices[2], 1, operands.number(value)));
      }
    };

    if (this.plan.hasSingleNodes) {
      routine.count(table, tableEnd, 2 * recordBytes, (record) => {
        const hasSecond = routine.variable('i32', i32.below(i32.add(record, recordBytes), tableEnd));
        openRecord(record, routine.variable('i32', i32.select(hasSecond, i32.add(record, recordBytes), record)));
        storeAll(hasSecond);
      });
      return;
    }
    routine.count(table, tableEnd, recordBytes, (record) => {
      openRecord(record);
      const remaining = routine.variable('i32', load('i32', record));
      routine.while(['i32.gt_s', remaining, i32.constant(0)], () => {
        storeAll(routine.variable('i32', i32.below(1, remaining)));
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

  private keyOf({ indices: [array, column] }: Expr): number {
    return array * this.plan.columns + column;
  }

  private pointerTo(node: Expr): Pointer {
    return this.pointers.get(this.keyOf(node)) as Pointer;
  }

  private value(node: Expr, operands: Operands): Lanes {
    if (node.kind !== 'element') return operate(node, operands);
    const { address, stride, second } = this.pointerTo(node);
    const offset = 8 * node.indices[2];
    if (second) return doubles.loadLane(second, offset, 1, doubles.load(address, offset, 1));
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
