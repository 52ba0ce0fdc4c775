/** From a monitor's values to the cells that are split. */
import type { Level } from '../grid/level.js';
import { RunSet } from '../grid/run-set.js';
import { coarsenCells, intersection } from '../grid/set-algebra.js';

/** A level that is there already stays down to this value of the monitor, so that it does not flicker. */
const HYSTERESIS = 0.9;
/** Halving the cells quarters the monitor, so nodes above this would be as coarse as the finer level may be. */
const FLAG = 1 / 4;

/** None, unless the monitor's peak asks for a finer level; then all nodes above a quarter. */
export function flagNodes(level: Level, monitor: Float64Array, peak: number, hasFiner: boolean): RunSet {
  return peak > (hasFiner ? HYSTERESIS : 1) ? level.nodes.above(monitor, FLAG) : RunSet.EMPTY;
}

function cellsTouching({ lattice, cells }: Level, nodes: RunSet): RunSet {
  return intersection(lattice.cellsAround(nodes), cells);
}

/** These nodes and their neighbours. Going cell by cell, it never jumps a gap. */
export function withNeighbours(level: Level, nodes: RunSet, layers = 1): RunSet {
  return layers === 0 ? nodes : withNeighbours(level, level.lattice.cornersOf(cellsTouching(level, nodes)), layers - 1);
}

/** The cells at the flagged nodes and at their neighbours. */
export function bufferedCells(level: Level, flags: RunSet): RunSet {
  return cellsTouching(level, withNeighbours(level, flags)).trimmed();
}

/** The nodes of the next coarser lattice that must be flagged for these nodes of a level to stay. */
export function flagsToKeep(level: Level, coarser: Level, nodes: RunSet): RunSet {
  if (nodes.size === 0) return nodes;
  return coarser.lattice.cornersOf(coarsenCells(cellsTouching(level, nodes), level.lattice.dimension));
}
