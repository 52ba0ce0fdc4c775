/** Functions that are short formulas in the others. */
import { add, apply, divide, type Expr, multiply, subtract } from '../../expr/graph.js';
import { type Builtin, scalarOf } from './builtins.js';

/** √(1 - a²), without the cancellation near 1. */
const complement = (a: Expr): Expr => apply('sqrt', multiply(subtract(1, a), add(1, a)));

const FORMULAS: Record<string, (...operands: Expr[]) => Expr> = {
  log10: (a) => divide(apply('log', a), Math.LN10),
  log2: (a) => divide(apply('log', a), Math.LN2),
  pow: (a, b) => apply('power', a, b),
  asin: (a) => apply('atan2', a, complement(a)),
  acos: (a) => apply('atan2', complement(a), a),
  sech: (a) => divide(1, apply('cosh', a)),
};

export function derivedFunctions(): [string, Builtin][] {
  return Object.entries(FORMULAS).map(([name, formula]) => [
    name,
    {
      arity: formula.length,
      call: (...operands) => formula(...operands.map((operand) => scalarOf(operand, `the argument of ${name}`))),
    },
  ]);
}
