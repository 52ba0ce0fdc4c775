/** Division by the length of a vector that may vanish, as in a dispersion tensor q qᵀ / |q| in still water. */
import { apply, type Expr } from '../../expr/graph.js';
import { holdsField } from './symbols.js';

/** Far below any quantity of a model. Its square is still a normal number, so derivatives stay finite. */
const LEAST_LENGTH = 1e-150;

/** Whether an expression is a sum of squares, or a positive power of one. In one dimension it may be `abs`. */
function isNorm({ operator, operands: [a, b] }: Expr): boolean {
  if (operator === 'multiply') return a === b || (isNorm(a) && isNorm(b));
  if (operator === 'power') return b.value === 2 || (b.value > 0 && isNorm(a));
  if (operator === 'add') return isNorm(a) && isNorm(b);
  return operator === 'abs' || (operator === 'sqrt' && isNorm(a));
}

/** With it 0 / 0 is zero, which is the limit of such a tensor. Anything else over zero is still far too large to pass. */
export function asDivisor(divisor: Expr): Expr {
  return isNorm(divisor) && holdsField(divisor) ? apply('max', divisor, LEAST_LENGTH) : divisor;
}
