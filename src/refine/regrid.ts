/**
 * The next finer level for a set of tagged nodes. A level that has to move is built with a spare layer of cells. It is
 * then kept for as long as it covers the tags with their buffer and is not much too large. Most steps thus keep their
 * grids and tables, which cost more to build than a step does.
 */

import type { Level } from '../grid/level.js';
import type { RunSet } from '../grid/run-set.js';
import { difference, isSubset } from '../grid/set-algebra.js';
import { bufferedCells, withNeighbours } from './flags.js';

/**
 * A level is kept while it has at most this many times the cells of a new one. That bounds the work wasted on it to a
 * fifth.
 */
const MOST_EXCESS = 1.2;
/**
 * If this share of the covered nodes is tagged, the level is taken to be small enough, without building a new one to
 * compare.
 */
const PLAINLY_NEEDED = 0.6;

/**
 * For a finer level, the nodes of the coarser one that it covers with their buffer; undefined if it is not nested in
 * that.
 */
const coveredCache = new WeakMap<Level, { readonly coarser: Level; readonly nodes: RunSet | undefined }>();

function coveredNodes(level: Level, finer: Level): RunSet | undefined {
  const known = coveredCache.get(finer);
  if (known?.coarser === level) return known.nodes;
  const isNested = isSubset(finer.footprint, level.cells);
  const uncovered = level.lattice.cornersOf(difference(level.cells, finer.footprint));
  const nodes = isNested ? difference(level.nodes, withNeighbours(level, uncovered)) : undefined;
  coveredCache.set(finer, { coarser: level, nodes });
  return nodes;
}

function isCovered(flags: RunSet, covered: RunSet | undefined): covered is RunSet {
  return covered !== undefined && isSubset(flags, covered);
}

/** A quick test that the finer level can stay as it is. */
export function plainlyFits(level: Level, flags: RunSet, finer: Level): boolean {
  const covered = coveredNodes(level, finer);
  return flags.size > 0 && isCovered(flags, covered) && flags.size >= PLAINLY_NEEDED * covered.size;
}

export function finerLevel(level: Level, flags: RunSet, old: Level | undefined): Level | undefined {
  const cells = bufferedCells(level, old ? withNeighbours(level, flags) : flags);
  if (cells.size === 0) return undefined;
  const canStay = old && isCovered(flags, coveredNodes(level, old)) && old.footprint.size <= MOST_EXCESS * cells.size;
  return canStay ? old : level.refined(cells);
}
