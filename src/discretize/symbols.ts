/** The leaves of discrete equations. Offsets count nodes from the one that the equation belongs to. */

import { arraySymbol, type Expr, symbol } from '../expr/graph.js';
import type { Triple } from '../grid/run-set.js';

export const CENTRE: Triple = [0, 0, 0];

/** A field's value at an offset from the node. It is read from the array `values`. */
export function unknown(field: number, offset: Triple = CENTRE): Expr {
  return symbol('unknown', field, ...offset);
}

/** The offset of a symbol that has one. */
export function offsetOf({ indices }: Expr): Triple {
  return [indices[1], indices[2], indices[3]];
}

/** A number that the caller of a kernel gives. */
export function input(index: number): Expr {
  return symbol('input', index);
}

/** A component of the node's own record in one of the kernel's arrays. */
export function own(array: string, component: number): Expr {
  return arraySymbol('own', array, component);
}

/** A component of the record of the node at an offset. */
export function neighbour(array: string, component: number, offset: Triple): Expr {
  return arraySymbol('neighbour', array, component, ...offset);
}

/** An entry of the data that describe an edge node: its cells, its areas on the boundary, and its conditions. */
export function datum(index: number): Expr {
  return own('edgeData', index);
}
