/**
 * Discretizes an expression of the model at a node: its coordinates, fields, derivatives, point sources, and the means
 * that `CellData` has put into it.
 */
import {
  apply,
  divide,
  type Expr,
  isMarker,
  multiply,
  rebuild,
  select,
  subtract,
  sum,
  symbol,
  ZERO,
} from '../../expr/graph.js';
import { memoized, substitution } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { moved } from '../../grid/level.js';
import { axesOf, fieldOf, isJet, jet } from '../../model/language/symbols.js';
import type { BoundarySegment } from '../../model/read/boundary.js';
import { isCellMean, meanAt } from '../data/means.js';
import { CENTRE, unknown } from '../symbols.js';
import { compose, fixed, type Linearized, leavesOf, linearize } from './linearized.js';
import type { Stencil } from './stencil.js';

/** A point source within this many cells of a grid line lies on it. That is well above the rounding of a coordinate. */
const ON_LINE = 1e-7;

/** The difference from the node to its neighbour, which is the derivative within the cells on that side. */
function cellDerivative(field: number, axis: number, sign: number): Expr {
  return symbol('cellDerivative', field, axis, sign);
}

/** An expression with the data, the first derivatives and the point sources that one of the node's cells has. */
export function inCell(root: Expr, stencil: Stencil, cell: number, isKept = (_: Expr) => false): Expr {
  const { corner } = stencil.cells[cell];
  return substitution((leaf) => {
    if (isCellMean(leaf)) return meanAt(leaf, CENTRE, corner);
    if (isJet(leaf) && axesOf(leaf).length === 1 && !isKept(leaf))
      return cellDerivative(fieldOf(leaf), axesOf(leaf)[0], 2 * corner[axesOf(leaf)[0]] + 1);
    if (leaf.operator === 'point') return multiply(leaf, shareOfCell(stencil, leaf.operands, cell));
    return isMarker(leaf) ? leaf : undefined;
  })(root);
}

/**
 * Replaces each term with data of the cells by its mean over the node's cells, or over those that touch the segment. A
 * first derivative in such a term is taken within each cell, since the solution has a kink where media meet. Leaves
 * that are `isKept` stay as they are.
 */
function meanOverCells(root: Expr, stencil: Stencil, isKept: (leaf: Expr) => boolean, segment?: BoundarySegment): Expr {
  const { cells } = stencil;
  const isFirstDerivative = (leaf: Expr): boolean => isJet(leaf) && axesOf(leaf).length === 1 && !isKept(leaf);
  const differsByCell = (node: Expr): boolean =>
    leavesOf(node).some((leaf) => isCellMean(leaf) || isFirstDerivative(leaf) || leaf.operator === 'point');
  const counted = cells.map(({ corner, present }, cell) => {
    if (!segment) return present;
    const isInside = 2 * corner[segment.axis] + 1 === -segment.sign;
    return isInside ? select(cells[cell ^ (1 << segment.axis)].present, 0, present) : ZERO;
  });
  const size = segment ? sum(cells.map(({ volume }, cell) => multiply(counted[cell], volume))) : stencil.volume;
  return memoized<Expr>((node, recurse) => {
    if (!leavesOf(node).some(isCellMean)) return node;
    const { operator, operands } = node;
    const isLinear =
      ['add', 'subtract', 'negate'].includes(operator) || (operator === 'multiply' && !operands.every(differsByCell));
    if (isLinear) return rebuild(node, operands.map(recurse));
    const parts = cells.map(({ volume }, cell) =>
      select(counted[cell], multiply(volume, inCell(node, stencil, cell, isKept)), 0),
    );
    return divide(sum(parts), size);
  })(root);
}

/** How far the node lies beyond a point along each axis, in cells. */
function cellsBeyond({ domain, geometry }: Stencil, place: readonly Expr[]): Expr[] {
  return place.map((coordinate, axis) => {
    const length = domain.high[axis] - domain.low[axis];
    const distance = subtract(geometry.position(axis, CENTRE), coordinate);
    const periods = domain.periodic[axis] ? apply('round', divide(distance, length)) : 0;
    return divide(subtract(distance, multiply(length, periods)), spacing(axis));
  });
}

/**
 * The density of a point source in one of the node's cells, over its mean in the control volume. Cells that touch the
 * point share it evenly.
 */
function shareOfCell(stencil: Stencil, place: readonly Expr[], cell: number): Expr {
  const distances = cellsBeyond(stencil, place);
  const holds = stencil.cells.map(({ corner, present }) =>
    multiply(
      present,
      ...distances.map((distance, axis) => apply('less', multiply(2 * corner[axis] + 1, distance), ON_LINE)),
    ),
  );
  return select(holds[cell], divide(stencil.volume, multiply(sum(holds), stencil.cells[cell].volume)), 0);
}

/** A unit source is shared among the corners of its cell by linear weights. This is a node's share, over its volume. */
function pointDensity(stencil: Stencil, place: readonly Expr[]): Expr {
  const hats = cellsBeyond(stencil, place).map((distance, axis) =>
    divide(apply('max', 0, subtract(1, apply('abs', distance))), spacing(axis)),
  );
  return divide(multiply(stencil.cells.length, ...hats), stencil.volume);
}

/** On a boundary segment, the normal derivative is one-sided. `bindMarker` gives what `dt` and `div` stand for. */
export function atNode(
  root: Expr,
  stencil: Stencil,
  segment?: BoundarySegment,
  bindMarker?: (marker: Expr) => Linearized,
): Linearized {
  const isAcross = (leaf: Expr): boolean =>
    segment !== undefined && isJet(leaf) && leaf === jet(fieldOf(leaf), segment.axis);
  return compose(meanOverCells(root, stencil, isAcross, segment), (leaf) => {
    const [first, axis, sign] = leaf.indices;
    if (leaf.operator === 'point') return fixed(pointDensity(stencil, leaf.operands));
    if (isMarker(leaf)) return bindMarker?.(leaf);
    if (leaf.kind === 'coordinate') return fixed(stencil.geometry.position(first, CENTRE));
    if (leaf.kind === 'cellDerivative') {
      return linearize(
        divide(multiply(sign, subtract(unknown(first, moved(CENTRE, axis, sign)), unknown(first))), spacing(axis)),
      );
    }
    if (!isJet(leaf)) return undefined;
    return linearize(
      segment && isAcross(leaf)
        ? stencil.oneSided(first, segment.axis, -segment.sign)
        : stencil.derivative(first, axesOf(leaf)),
    );
  });
}
