/** From a monitor's values to the tagged nodes, and from those to the cells that are split. The rules are VLUGR2's. */
import type { Level } from '../grid/level.js';
import { RunSet } from '../grid/run-set.js';
import { coarsenCells, intersection } from '../grid/set-algebra.js';

/**
 * A finer level that exists is kept until the monitor's peak falls to this, so that it does not come and go from step
 * to step.
 */
const HYSTERESIS = 0.9;
/**
 * Halving the cells divides the monitor by four. A node below this is therefore as accurate as the finer level is at
 * the tolerance.
 */
const FLAG = 1 / 4;

/** The nodes to refine: none if the monitor's peak is within the tolerance, and else all that are above `FLAG`. */
export function flagNodes(level: Level, monitor: Float64Array, peak: number, hasFiner: boolean): RunSet {
  return peak > (hasFiner ? HYSTERESIS : 1) ? level.nodes.above(monitor, FLAG) : RunSet.EMPTY;
}

function cellsTouching({ lattice, cells }: Level, nodes: RunSet): RunSet {
  return intersection(lattice.cellsAround(nodes), cells);
}

/** These nodes and some layers of neighbours. It goes from cell to cell, so it never crosses a gap. */
export function withNeighbours(level: Level, nodes: RunSet, layers = 1): RunSet {
  return layers === 0 ? nodes : withNeighbours(level, level.lattice.cornersOf(cellsTouching(level, nodes)), layers - 1);
}

/** The cells to split: those at the tagged nodes, and a buffer of one more layer. */
export function bufferedCells(level: Level, flags: RunSet): RunSet {
  return cellsTouching(level, withNeighbours(level, flags)).trimmed();
}

/** The nodes of the coarser level that must be tagged, so that a new level still has these nodes of the present one. */
export function flagsToKeep(level: Level, coarser: Level, nodes: RunSet): RunSet {
  if (nodes.size === 0) return nodes;
  return coarser.lattice.cornersOf(coarsenCells(cellsTouching(level, nodes), level.lattice.dimension));
}
