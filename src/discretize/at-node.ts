/** An expression of the model at a node: its coordinates, jets, zoned parameters and point sources. */
import { apply, divide, type Expr, isMarker, multiply, rebuild, select, subtract, sum, symbol } from '../expr/graph.js';
import { memoized, substitution } from '../expr/traverse.js';

import { moved } from '../grid/level.js';
import type { Stretch } from '../model/read-boundary.js';
import { axesOf, fieldOf, isJet, isZoned, jet } from '../model/symbols.js';
import { compose, fixed, type Linearized, leavesOf, linearize } from './linearized.js';
import { material } from './materials.js';
import { CENTRE, coordinateAt, type Stencil, spacing, unknown } from './stencil.js';

/** The difference from the node to its neighbour, which is the derivative within the cells on that side. */
function cellSlope(field: number, axis: number, sign: number): Expr {
  return symbol('cellSlope', field, axis, sign);
}

/** Terms with zoned parameters become means over the node's cells. Slopes are taken within each, since they may kink. */
function meanOverCells(root: Expr, stencil: Stencil, isKept: (leaf: Expr) => boolean): Expr {
  const isSlope = (leaf: Expr): boolean => isJet(leaf) && axesOf(leaf).length === 1 && !isKept(leaf);
  const differsByCell = (node: Expr): boolean => leavesOf(node).some((leaf) => isZoned(leaf) || isSlope(leaf));
  return memoized<Expr>((node, recurse) => {
    if (!leavesOf(node).some(isZoned)) return node;
    const { operator, operands } = node;
    const isLinear =
      ['add', 'subtract', 'negate'].includes(operator) || (operator === 'multiply' && !operands.every(differsByCell));
    if (isLinear) return rebuild(node, operands.map(recurse));
    const parts = stencil.cells.map(({ corner, present, volume }) => {
      const inCell = substitution((leaf) => {
        if (isZoned(leaf)) return material(leaf.indices[0], corner);
        if (isSlope(leaf)) return cellSlope(fieldOf(leaf), axesOf(leaf)[0], 2 * corner[axesOf(leaf)[0]] + 1);
        return isMarker(leaf) ? leaf : undefined;
      });
      return select(present, multiply(volume, inCell(node)), 0);
    });
    return divide(sum(parts), stencil.volume);
  })(root);
}

/** A unit source is shared among the corners of its cell by linear weights. This is a node's share, over its volume. */
function pointDensity(stencil: Stencil, place: readonly Expr[]): Expr {
  const { domain } = stencil;
  const hats = place.map((coordinate, axis) => {
    const length = domain.high[axis] - domain.low[axis];
    const distance = subtract(coordinateAt(domain, axis, 0), coordinate);
    const periods = domain.periodic[axis] ? apply('round', divide(distance, length)) : 0;
    const cells = divide(apply('abs', subtract(distance, multiply(length, periods))), spacing(axis));
    return divide(apply('max', 0, subtract(1, cells)), spacing(axis));
  });
  return divide(multiply(stencil.cells.length, ...hats), stencil.volume);
}

/**
 * On a stretch, the derivative across it is taken from the inside. `bindMarker` gives what `dt` and `div` stand for.
 */
export function atNode(
  root: Expr,
  stencil: Stencil,
  stretch?: Stretch,
  bindMarker?: (marker: Expr) => Linearized,
): Linearized {
  const isAcross = (leaf: Expr): boolean =>
    stretch !== undefined && isJet(leaf) && leaf === jet(fieldOf(leaf), stretch.axis);
  return compose(meanOverCells(root, stencil, isAcross), (leaf) => {
    const [first, axis, sign] = leaf.indices;
    if (leaf.operator === 'point') return fixed(pointDensity(stencil, leaf.operands));
    if (isMarker(leaf)) return bindMarker?.(leaf);
    if (leaf.kind === 'coordinate') return fixed(coordinateAt(stencil.domain, first, 0));
    if (leaf.kind === 'cellSlope') {
      return linearize(
        divide(multiply(sign, subtract(unknown(first, moved(CENTRE, axis, sign)), unknown(first))), spacing(axis)),
      );
    }
    if (!isJet(leaf)) return undefined;
    return linearize(
      stretch && isAcross(leaf)
        ? stencil.oneSided(first, stretch.axis, -stretch.sign)
        : stencil.derivative(first, axesOf(leaf)),
    );
  });
}
