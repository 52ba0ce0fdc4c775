/** Evaluates expressions of the coordinates many times over: at points, and by interval arithmetic over boxes. */
import type { Expr, External } from './graph.js';
import { boundOperation, type Interval } from './interval.js';
import { OPERATIONS, type Operation } from './operations.js';
import { holding, nodesUnder } from './traverse.js';

export interface Box {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

/** One operation. It reads the slots `a`, `b` and `c`, or all its `operands`, and writes its own. */
interface Instruction {
  readonly slot: number;
  readonly operator: Expr['operator'];
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly operands: readonly number[];
  readonly external: External | undefined;
  readonly meaning: (a: number, b: number, c: number) => number;
}

/**
 * The operations of conditions that read a table. Where the table has a gap, such a condition is neither true nor
 * false, unless its other parts decide it.
 */
const WITH_GAPS: Partial<Record<Expr['operator'], Instruction['meaning']>> = {
  less: (a, b) => (Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : Number(a < b)),
  lessOrEqual: (a, b) => (Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : Number(a <= b)),
  equal: (a, b) => (Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : Number(a === b)),
  and: (a, b) => (a === 0 || b === 0 ? 0 : Math.abs(Math.sign(a * b))),
  or: (a, b) => (a || b ? 1 : a + b),
  not: (a) => 1 - Math.abs(Math.sign(a)),
  select: (a, b, c) => (a === 0 ? c : a ? b : Number.NaN),
};

/** The only symbols of the expressions are coordinates, which have the first slots. There may be more than three. */
export class Tape {
  /** By slot: the values at the last point, and the bounds over the last box. */
  readonly values: Float64Array;
  readonly low: Float64Array;
  readonly high: Float64Array;
  private readonly slots = new Map<Expr, number>();
  private readonly instructions: Instruction[] = [];
  private readonly first: number;

  constructor(roots: readonly Expr[]) {
    const nodes = nodesUnder(roots);
    const readsTable = holding(({ external }) => external?.edges !== undefined);
    const count = Math.max(3, ...nodes.flatMap(({ kind, indices }) => (kind === 'coordinate' ? [indices[0] + 1] : [])));
    this.values = new Float64Array(count + nodes.length);
    nodes.forEach((node, index) => {
      const { operator, external } = node;
      const slot = node.kind === 'coordinate' ? node.indices[0] : count + index;
      this.slots.set(node, slot);
      if (operator === 'constant') this.values[slot] = node.value;
      if (node.operands.length === 0) return;
      const operands = node.operands.map((operand) => this.slotOf(operand));
      const [a, b = a, c = a] = operands;
      // K == K is the test for a gap.
      const meaning =
        (readsTable(node) && !(operator === 'equal' && a === b) && WITH_GAPS[operator]) ||
        OPERATIONS[operator as Operation];
      this.instructions.push({ slot, operator, a, b, c, operands, external, meaning });
    });
    [this.low, this.high] = [this.values.slice(), this.values.slice()];
    this.first = roots.length > 0 ? this.slotOf(roots[0]) : 0;
  }

  slotOf(node: Expr): number {
    return this.slots.get(node) as number;
  }

  /** Fills in `values`, and gives that of the first root. */
  at(point: readonly number[]): number {
    const { values, instructions } = this;
    for (let axis = 0; axis < point.length; axis++) values[axis] = point[axis];
    for (let n = 0; n < instructions.length; n++) {
      const { slot, operator, a, b, c, operands, external, meaning } = instructions[n];
      if (operator === 'multiply') values[slot] = values[a] * values[b];
      else if (operator === 'add') values[slot] = values[a] + values[b];
      else if (operator === 'subtract') values[slot] = values[a] - values[b];
      else if (operator === 'power' && values[b] === 2) values[slot] = values[a] * values[a];
      else if (external) values[slot] = external.call(...operands.map((operand) => values[operand]));
      else values[slot] = meaning(values[a], values[b], values[c]);
    }
    return values[this.first];
  }

  /** Fills in `low` and `high`, and gives those of the first root. They are infinite where nothing is known. */
  over(box: Box): Interval {
    const { low, high, instructions } = this;
    low.set(box.low);
    high.set(box.high);
    for (let n = 0; n < instructions.length; n++) {
      const bounds = this.boundsOf(instructions[n]);
      const isKnown = bounds[0] <= bounds[1];
      low[instructions[n].slot] = isKnown ? bounds[0] : -Infinity;
      high[instructions[n].slot] = isKnown ? bounds[1] : Infinity;
    }
    return [low[this.first], high[this.first]];
  }

  private boundsOf({ operator, a, b, c, operands, external, meaning }: Instruction): Interval {
    const { low, high } = this;
    if (external) {
      const [from, to] = [operands.map((slot) => low[slot]), operands.map((slot) => high[slot])];
      if (external.bounds) return external.bounds(from, to);
      if (from.every((end, n) => end === to[n])) return [external.call(...from), external.call(...from)];
      // Nothing is known of a user's function, so it is sampled. That tells something only on a small box.
      const corners = from.reduce<number[][]>((list, _, n) => list.flatMap((one) => [one, one.with(n, to[n])]), [from]);
      const met = [...corners, from.map((end, n) => (end + to[n]) / 2)].map((point) => external.call(...point));
      return [Math.min(...met), Math.max(...met)];
    }
    switch (operator) {
      case 'add':
      case 'min':
      case 'max':
      case 'exp':
      case 'tanh':
        return [meaning(low[a], low[b], 0), meaning(high[a], high[b], 0)];
      case 'subtract':
      case 'less':
      case 'lessOrEqual': {
        const [first, second] = [meaning(low[a], high[b], 0), meaning(high[a], low[b], 0)];
        return first < second ? [first, second] : [second, first];
      }
      case 'negate':
        return [-high[a], -low[a]];
      case 'sqrt':
      case 'log':
        return [meaning(Math.max(0, low[a]), 0, 0), meaning(high[a], 0, 0)];
      default: {
        const isSquare = operator === 'multiply' ? a === b : operator === 'power' && low[b] === 2 && high[b] === 2;
        if (isSquare) return [Math.max(0, low[a], -high[a]) ** 2, Math.max(-low[a], high[a]) ** 2];
        return boundOperation(operator as Operation, [low[a], high[a]], [low[b], high[b]], [low[c], high[c]]);
      }
    }
  }
}
