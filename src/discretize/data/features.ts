/** Peaks and steps that are smooth, but may be narrower than a cell: Gaussians, tanh, hats, and the like. */
import type { Expr } from '../../expr/graph.js';
import { type Box, Tape } from '../../expr/tape.js';
import type { Lattice } from '../../grid/lattice.js';
import { boxOfDomain, centreOf, inside, spanning, widthOf } from './boxes.js';
import { axesIn } from './margins.js';

/**
 * A box resolves a feature if that varies by less than this share of its range there. The cells are then at most about
 * 1.5σ wide for a Gaussian, and the trapezoidal rule has its mass within 0.1%.
 */
const RESOLVED = 0.6;
/**
 * The search follows this many boxes. Each round shrinks them toward either end, so that they overlap, down to the
 * `least` share of the domain.
 */
const SEARCH = { boxes: 16, shrinking: 0.8, least: 1e-12 };
/**
 * In quadrature, a part that is n times as wide as the feature is halved if the feature varies there by more than
 * `share` / n^`power` of its range. That finds the tail of a peak in the corner of a wide part.
 */
const TAILS = { share: 1e-2, power: 4 };

/** Whether a node can be flat in most places and change quickly in between. A pole such as 1 / x does not count. */
function canBeNarrow({ operator, operands: [a, b], external }: Expr): boolean {
  const isOffZero = (node: Expr): boolean =>
    node.operator === 'power' ? isOffZero(node.operands[0]) : node.operator === 'add' || node.operator === 'cosh';
  if (operator === 'divide') return axesIn(b).length > 0 && isOffZero(b);
  if (operator === 'power') return b.value < 0 && isOffZero(a);
  if (external) return external.edges !== undefined && !external.hasJumps;
  return ['exp', 'tanh', 'erf', 'erfc', 'atan', 'min', 'max'].includes(operator);
}

/** The boxes in the corners of one that are at most so wide along the axes. */
function shrunk(box: Box, axes: readonly number[], width: number): Box[] {
  return axes
    .filter((axis) => widthOf(box, axis) > width)
    .reduce(
      (parts, axis) =>
        parts.flatMap((part) => [
          spanning(part, axis, box.low[axis], box.low[axis] + width),
          spanning(part, axis, box.high[axis] - width, box.high[axis]),
        ]),
      [box],
    );
}

export class Feature {
  readonly axes: readonly number[];
  /** The width of the largest boxes that resolve it everywhere. */
  readonly width: number = Infinity;
  /** Some places where it is steepest. */
  readonly places: readonly number[][] = [];
  private readonly tape: Tape;
  private readonly range: number;

  /** The feature that a node of a function of the place makes, if the base grid does not resolve it. */
  static of(node: Expr, base: Lattice): Feature | undefined {
    const feature = canBeNarrow(node) && axesIn(node).length > 0 ? new Feature(node, base) : undefined;
    return feature?.isNarrowOn(base) ? feature : undefined;
  }

  private constructor(node: Expr, base: Lattice) {
    this.axes = axesIn(node);
    this.tape = new Tape([node]);
    let boxes = [boxOfDomain(base)];
    const [low, high] = this.tape.over(inside(boxes[0]));
    this.range = high - low;
    const widthIn = (box: Box): number => Math.max(...this.axes.map((axis) => widthOf(box, axis)));
    const least = SEARCH.least * widthIn(boxes[0]);
    while (boxes.length > 0 && widthIn(boxes[0]) > least && this.range > 0 && this.range < Infinity) {
      const width = SEARCH.shrinking * widthIn(boxes[0]);
      [this.width, this.places] = [width, boxes.map(centreOf)];
      const smaller = new Map(
        boxes.flatMap((box) => shrunk(box, this.axes, width)).map((box) => [box.low.join(), box]),
      );
      boxes = [...smaller.values()]
        .map((box) => ({ box, variation: this.variationIn(box) }))
        .filter(({ variation }) => variation > RESOLVED)
        .sort((a, b) => b.variation - a.variation)
        .slice(0, SEARCH.boxes)
        .map(({ box }) => box);
    }
    // What no box resolves is a jump or a pole of one of its operands.
    if (boxes.length > 0) this.width = Infinity;
  }

  isNarrowOn({ spacing }: Lattice): boolean {
    return this.axes.some((axis) => spacing[axis] > this.width);
  }

  /** Whether Gauss's rule along an axis needs the box to be halved. */
  needsHalving(box: Box, axis: number): boolean {
    const ratio = widthOf(box, axis) / this.width;
    return ratio > 1 && this.axes.includes(axis) && this.variationIn(box) * ratio ** TAILS.power > TAILS.share;
  }

  private variationIn(box: Box): number {
    const [low, high] = this.tape.over(inside(box));
    return (high - low) / this.range;
  }
}
