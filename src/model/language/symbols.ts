/** The leaves of a model's expressions. */
import { type Expr, symbol } from '../../expr/graph.js';
import { contains, nodesUnder } from '../../expr/traverse.js';

export const TIME = symbol('time');

/** The middle of the step being taken. Comparisons on t are judged there, so that a step lies on one side of a switch. */
export const MID_STEP = symbol('midStep');

export function coordinate(axis: number): Expr {
  return symbol('coordinate', axis);
}

export function parameter(index: number): Expr {
  return symbol('parameter', index);
}

/** A parameter, or a component of one, that zones set. It has a value in each cell, not at each node. */
export function zoned(index: number): Expr {
  return symbol('zoned', index);
}

export function isZoned(node: Expr): boolean {
  return node.kind === 'zoned';
}

/** A field, or its derivative along the given axes: an entry of the field's jet. */
export function jet(field: number, ...axes: number[]): Expr {
  return symbol('jet', field, ...axes.toSorted());
}

export function isJet(node: Expr): boolean {
  return node.kind === 'jet';
}

export function fieldOf(jetNode: Expr): number {
  return jetNode.indices[0];
}

export function axesOf(jetNode: Expr): readonly number[] {
  return jetNode.indices.slice(1);
}

export function isDerivativeJet(node: Expr): boolean {
  return isJet(node) && node.indices.length > 1;
}

export function jetsIn(root: Expr): Expr[] {
  return nodesUnder([root]).filter(isJet);
}

export function holdsField(root: Expr): boolean {
  return contains(root, isJet);
}

export function isTime(node: Expr): boolean {
  return node === TIME || node === MID_STEP;
}

/** Whether the node is a leaf whose value differs from place to place. */
export function isLocal(node: Expr): boolean {
  return node.operator === 'point' || (node.operator === 'symbol' && node.kind !== 'parameter' && !isTime(node));
}

export function dependsOnTimeAlone(root: Expr): boolean {
  return !contains(root, isLocal);
}

export function isConstant(root: Expr): boolean {
  return !contains(root, (node) => isLocal(node) || isTime(node));
}
