/** The lattice as a kernel sees it. One kernel serves all levels, so their spacings are symbols. */

import { position } from '../../backend/sweep-plan.js';
import { add, divide, type Expr, multiply, subtract, symbol } from '../../expr/graph.js';
import type { Extent } from './geometry.js';

/** The width of the level's cells along an axis. */
export function spacing(axis: number): Expr {
  return symbol('spacing', axis);
}

/** The coordinate at an offset from the node, in cells. It rounds exactly as `Lattice.coordinate` does. */
export function coordinateAt({ low, high }: Extent, axis: number, offset: number): Expr {
  const fraction = divide(add(position(axis), offset), symbol('cellCount', axis));
  return add(multiply(low[axis], subtract(1, fraction)), multiply(high[axis], fraction));
}
