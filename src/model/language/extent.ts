/** The limits on expressions once their names and derivatives are written out, which a short text can pass. */
import { nodesUnder } from '../../expr/traverse.js';
import { isVector, ShapeError, scalarsIn, type Value } from './builtins.js';

export const MOST_COMPONENTS = 10_000;
const MOST_RANK = 4;
/** Code is emitted by recursion, over derivatives that are some times as deep. */
const MOST_DEPTH = 1500;
const MOST_NODES = 50_000;
/** Many uses of one large expression are each within the limits, and together take minutes. */
const MOST_NODES_IN_ALL = 5_000_000;

export class Extent {
  private nodesInAll = 0;

  /** The quick part, for each value as it is built. */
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

  /** For a value that has taken a walk over all its nodes to build, or that is about to be used. */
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
