/** Limits on the size of expressions with their names and derivatives written out. A short text can exceed them. */
import { nodesUnder } from '../../expr/traverse.js';
import { isVector, ShapeError, scalarsIn, type Value } from './builtins.js';

export const MOST_COMPONENTS = 10_000;
const MOST_RANK = 4;
/** Limited by the call stack: code is emitted by recursion, and derivatives are several times as deep. */
const MOST_DEPTH = 1500;
const MOST_NODES = 50_000;
/** A limit on the whole model, since many uses of one large expression would take minutes to check. */
const MOST_NODES_IN_ALL = 5_000_000;

export class Extent {
  private nodesInAll = 0;

  /** Checks a value's components, rank and depth. This is cheap, so it is done for each value as it is built. */
  checkShape(value: Value): void {
    let components = 0;
    const visit = (item: Value, rank: number): void => {
      if (++components > MOST_COMPONENTS || rank > MOST_RANK)
        throw new ShapeError(
          `a vector may have ${MOST_COMPONENTS} components, nested ${MOST_RANK} deep, and this has more; put tables under "data"`,
        );
      if (isVector(item)) for (const part of item) visit(part, rank + 1);
      else if (item.depth > MOST_DEPTH)
        throw new ShapeError(
          `with its names and derivatives written out, this is a chain of more than ${MOST_DEPTH} operations, each on the result of the last; shorten it, or put tables under "data"`,
        );
    };
    visit(value, 0);
    this.count(components);
  }

  /** Counts a value's nodes. This visits them all, so it is done only after derivatives and for finished values. */
  checkSize(value: Value): void {
    const { length } = nodesUnder(scalarsIn(value));
    if (length > MOST_NODES)
      throw new ShapeError(
        `with its names and derivatives written out, this has more than ${MOST_NODES} operations; simplify it, or put tables under "data"`,
      );
    this.count(length);
  }

  private count(nodes: number): void {
    this.nodesInAll += nodes;
    if (this.nodesInAll > MOST_NODES_IN_ALL)
      throw new ShapeError(
        `written out, the model's expressions up to here have more than ${MOST_NODES_IN_ALL} operations; use fewer, or smaller ones`,
      );
  }
}
