/** Interval arithmetic: bounds on an expression of one variable, with which no sign change can be overlooked. */
import { type Expr, isMarker } from './graph.js';
import { OPERATIONS, type Operation } from './operations.js';
import { memoized } from './traverse.js';

export type Interval = readonly [low: number, high: number];

/** The value of a symbol, or bounds on it. */
export type Bounds = (leaf: Expr) => number | Interval;

const EVERYTHING: Interval = [-Infinity, Infinity];
const UNDECIDED: Interval = [0, 1];

function hull(...values: number[]): Interval {
  return values.some(Number.isNaN) ? EVERYTHING : [Math.min(...values), Math.max(...values)];
}

function holdsZero([low, high]: Interval): boolean {
  return low <= 0 && high >= 0;
}

/** Whether phase + k·period lies in the interval for some whole k. */
function holdsPhase([low, high]: Interval, phase: number, period: number): boolean {
  return Math.floor((high - phase) / period) >= Math.ceil((low - phase) / period);
}

export function boundOperation(
  operation: Operation,
  a: Interval,
  b: Interval = [0, 0],
  c: Interval = [0, 0],
): Interval {
  const meaning = OPERATIONS[operation];
  // An operation that is monotone in each operand has its extremes among these.
  const corners = [meaning(a[0], b[0], 0), meaning(a[0], b[1], 0), meaning(a[1], b[0], 0), meaning(a[1], b[1], 0)];
  const isPoint = a[0] === a[1] && b[0] === b[1];
  switch (operation) {
    case 'select':
      return holdsZero(a) ? (a[0] === a[1] ? c : hull(...b, ...c)) : b;
    case 'divide':
      return holdsZero(b) ? EVERYTHING : hull(...corners);
    case 'power':
      if (a[0] < 0 && b[0] < b[1]) return EVERYTHING;
      if (!holdsZero(a)) return hull(...corners);
      return b[0] > 0 ? hull(...corners, 0) : EVERYTHING;
    case 'and':
    case 'or':
      return hull(...corners, meaning(holdsZero(a) ? 0 : 1, holdsZero(b) ? 0 : 1, 0));
    case 'abs':
    case 'cosh':
    case 'not':
      return holdsZero(a) ? hull(...corners, meaning(0, 0, 0)) : hull(...corners);
    case 'sin':
    case 'cos': {
      const crest = operation === 'sin' ? Math.PI / 2 : 0;
      const [low, high] = hull(...corners);
      return [holdsPhase(a, crest + Math.PI, 2 * Math.PI) ? -1 : low, holdsPhase(a, crest, 2 * Math.PI) ? 1 : high];
    }
    case 'tan':
      return holdsPhase(a, Math.PI / 2, Math.PI) ? EVERYTHING : hull(...corners);
    case 'atan2':
      return holdsZero(a) && b[0] <= 0 && !isPoint ? [-Math.PI, Math.PI] : hull(...corners);
    case 'equal':
      return isPoint || a[1] < b[0] || b[1] < a[0] ? hull(...corners) : UNDECIDED;
    default:
      return hull(...corners);
  }
}

/** Bounds on `root` while `variable` stays in `range`. A JavaScript function is known only at the ends. */
export function bound(root: Expr, variable: Expr, range: Interval, lookup: Bounds): Interval {
  return memoized<Interval>((node, recurse) => {
    if (node === variable) return range;
    if (node.operator === 'constant') return [node.value, node.value];
    if (node.operator === 'symbol') return hull(...[lookup(node)].flat());
    if (isMarker(node)) return EVERYTHING;
    const operands = node.operands.map(recurse);
    const { external } = node;
    if (node.operator === 'multiply' && node.operands[0] === node.operands[1])
      return boundOperation('power', operands[0], [2, 2]);
    if (external) return hull(...[0, 1].map((end) => external.call(...operands.map((operand) => operand[end]))));
    return boundOperation(node.operator as Operation, operands[0], operands[1], operands[2]);
  })(root);
}
