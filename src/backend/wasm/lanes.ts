/** The SIMD instructions for one operation of the graph, on two doubles at a time. */
import type { Expr } from '../../expr/graph.js';
import { doubles, i32, instruction, type Lanes, ZERO_LANES } from './code.js';

const DIRECT = new Map([
  ['add', 'add'],
  ['subtract', 'sub'],
  ['multiply', 'mul'],
  ['divide', 'div'],
  ['negate', 'neg'],
  ['sqrt', 'sqrt'],
  ['abs', 'abs'],
  ['min', 'min'],
  ['max', 'max'],
  ['round', 'nearest'],
  ['less', 'lt'],
  ['lessOrEqual', 'le'],
  ['equal', 'eq'],
]);

/** The low bits of 2⁵² + n spell the whole number n. */
const TWO_TO_52 = 2 ** 52;
const EXPONENT_BIAS = 1023;

/** How operands are had: as numbers, or as masks with every bit set in the lanes where they are true. */
export interface Operands {
  number(node: Expr): Lanes;
  mask(node: Expr): Lanes;
  constant(value: number): Lanes;
}

export function maskToNumber(mask: Lanes, one: Lanes): Lanes {
  return instruction('v128.and', mask, one);
}

export function numberToMask(number: Lanes): Lanes {
  return doubles.operate('ne', number, ZERO_LANES);
}

/** Comparisons and logic leave a mask; all else leaves a number. */
export function operate(node: Expr, { number, mask, constant }: Operands): Lanes {
  const [a, b, c] = node.operands;
  const direct = DIRECT.get(node.operator);
  if (direct) return doubles.operate(direct, ...node.operands.map(number));
  switch (node.operator) {
    case 'and':
    case 'or':
    case 'not':
      return instruction(`v128.${node.operator}`, ...node.operands.map(mask));
    case 'select':
      if (c.value === 0) return instruction('v128.and', number(b), mask(a));
      if (b.value === 0) return instruction('v128.andnot', number(c), mask(a));
      return instruction('v128.bitselect', number(b), number(c), mask(a));
    case 'twoToThe':
      return instruction('i64x2.shl', doubles.add(number(a), constant(TWO_TO_52 + EXPONENT_BIAS)), i32.constant(52));
    case 'binaryExponent': {
      const biased = instruction('i64x2.shr_u', number(a), i32.constant(52));
      return doubles.subtract(instruction('v128.or', biased, constant(TWO_TO_52)), constant(TWO_TO_52 + EXPONENT_BIAS));
    }
    default:
      throw new Error(`no instruction for "${node.operator}"`);
  }
}
