/** The means that a cell keeps of a function of the place. */

import { upTo } from '../../expr/counting.js';
import { arraySymbol, type Expr } from '../../expr/graph.js';
import type { Box } from '../../expr/tape.js';
import type { Lattice } from '../../grid/lattice.js';
import type { Triple } from '../../grid/run-set.js';
import { neighbour } from '../symbols.js';
import { centreOf, INSET, spanning, widthOf } from './boxes.js';
import type { CellRule } from './cell-table.js';
import { conductanceOf } from './conductance.js';
import type { PlaceFunction } from './place-function.js';
import { meanOver, nestedMean, smoothMeansIn } from './quadrature.js';

/**
 * A cell has a part for each of its corners. `volume` is the mean over each part, and `wall` that over the part's face
 * on the cell's surface. The others belong to the edges along the axis: `face` is the mean over the face that crosses
 * the edge, `tube` that over the two parts at its ends, and `series` their conductance. `lines` is
 * the mean over the tube of the harmonic means along its lines.
 */
const KINDS = ['volume', 'wall', 'face', 'tube', 'series', 'lines'] as const;
export type MeanKind = (typeof KINDS)[number];

/** The symbol for the means in the named array. `axis` is that of their edges, or that across their wall. */
export function meanSymbol(array: string, kind: MeanKind, axis: number): Expr {
  return arraySymbol('cellMean', array, KINDS.indexOf(kind), axis);
}

export function isCellMean(node: Expr): boolean {
  return node.kind === 'cellMean';
}

export function isConductance(symbol: Expr): boolean {
  return KINDS[symbol.indices[0]] === 'series';
}

/** What such a symbol stands for at the node with the offset `at`, in the cell whose lowest corner is at `cell`. */
export function meanAt({ array, indices: [kind, axis] }: Expr, at: Triple, cell: Triple): Expr {
  const corner = at.map((offset, along) => offset - cell[along]);
  const bits = isOfEdges(KINDS[kind]) ? corner.toSpliced(axis, 1) : corner;
  return neighbour(
    array,
    bits.reduce((slot, bit, n) => slot + (bit << n), 0),
    cell,
  );
}

function isOfEdges(kind: MeanKind): boolean {
  return kind !== 'volume' && kind !== 'wall';
}

/** Whether a slot's corner is at the high end of the cell along an axis. */
function isHigh(kind: MeanKind, axis: number, slot: number, along: number): boolean {
  return ((slot >> (isOfEdges(kind) && along > axis ? along - 1 : along)) & 1) === 1;
}

/** Where a smooth function is sampled: just inside the cell, at the node or at the middle of the edge. */
function pointOf(cell: Box, kind: MeanKind, axis: number, slot: number): number[] {
  const point: number[] = [];
  for (let along = 0; along < cell.low.length; along++) {
    const share = isOfEdges(kind) && along === axis ? 0.5 : INSET;
    const step = share * widthOf(cell, along);
    point.push(isHigh(kind, axis, slot, along) ? cell.high[along] - step : cell.low[along] + step);
  }
  return point;
}

/** The box that a mean is taken over. */
function partOf(cell: Box, kind: MeanKind, axis: number, slot: number): Box {
  const centre = centreOf(cell);
  const low = centre.map((middle, along) => (isHigh(kind, axis, slot, along) ? middle : cell.low[along]));
  const high = centre.map((middle, along) => (isHigh(kind, axis, slot, along) ? cell.high[along] : middle));
  if (kind === 'volume') return { low, high };
  // A face has a little thickness, so that it takes half of each side of a jump that lies in it.
  const half = (kind === 'wall' ? 0 : kind === 'face' ? Math.sqrt(INSET) : 0.5) * widthOf(cell, axis);
  const middle = pointOf(cell, kind, axis, slot)[axis];
  [low[axis], high[axis]] = [middle - half, middle + half];
  return { low, high };
}

/** `needsMeans` says whether a lattice does. One that resolves the function samples it, as it does any smooth one. */
export function meansOf(
  f: PlaceFunction,
  kind: MeanKind,
  axis: number,
  needsMeans: (lattice: Lattice) => boolean = () => true,
): CellRule {
  const slots = upTo(1 << (f.domain.dimension - Number(isOfEdges(kind))));
  return {
    width: slots.length,
    forBlock(block, lattice) {
      const [constant, isSampled] = [f.isOpaque ? undefined : f.constantIn(block), !needsMeans(lattice)];
      if (constant !== undefined) return constant;
      const near = f.isOpaque ? f.margins : f.marginsIn(block);
      return (cell) => {
        const margins = f.marginsIn(cell, near);
        const isUniform = f.isPiecewiseConstant && margins.length === 0;
        const value = isUniform ? f.tape.at(centreOf(cell)) : margins.length > 0 ? f.constantIn(cell) : undefined;
        const isSmooth = margins.length === 0 && !f.isNarrowIn(cell);
        if (value === undefined && isSmooth && kind === 'volume' && !isSampled) return smoothMeansIn(f, cell);
        return slots.map((slot) => {
          if (value !== undefined) return value;
          const point = pointOf(cell, kind, axis, slot);
          if (isSampled || (isSmooth && kind === 'series')) return f.tape.at(point);
          const part = partOf(cell, kind, axis, slot);
          if (kind === 'lines')
            return nestedMean(f, part, margins, [...f.axes.filter((other) => other !== axis), axis], axis);
          return kind === 'series'
            ? conductanceOf(f, part, spanning({ low: point, high: point }, axis, cell.low[axis], cell.high[axis]), axis)
            : meanOver(f, part, f.marginsIn(part, margins));
        });
      };
    },
  };
}

/**
 * First values, for each part of a cell: the mean where they jump or have a narrow peak, so that they hold the right
 * amount, and elsewhere the value at the node.
 */
export function firstValuesOf(f: PlaceFunction): CellRule {
  const slots = upTo(1 << f.domain.dimension);
  const hasPeak: boolean[] = [];
  return {
    width: slots.length,
    forBlock(block, lattice) {
      const constant = f.isOpaque ? undefined : f.constantIn(block);
      if (constant !== undefined) return constant;
      const near = f.isOpaque ? f.margins : f.marginsIn(block);
      hasPeak[lattice.depth] ??= f.hasPeakOn(lattice);
      return (cell) => {
        const margins = f.marginsIn(cell, near);
        return slots.map((slot) => {
          const [part, node] = [partOf(cell, 'volume', 0, slot), pointOf(cell, 'volume', 0, slot)];
          const cutting = f.marginsIn(part, margins);
          if (cutting.length > 0 || (hasPeak[lattice.depth] && f.isNarrowIn(part))) return meanOver(f, part, cutting);
          // The node may lie on a jump, so its value is extrapolated from within the cell.
          const further = node.map((place, axis) => 2 * place - ((slot >> axis) & 1 ? cell.high : cell.low)[axis]);
          const value = f.tape.at(node);
          return value + (value - f.tape.at(further));
        });
      };
    },
  };
}
