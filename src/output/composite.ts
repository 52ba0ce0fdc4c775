/** Reading the composite solution, in which each place counts once, on the finest level that covers it. */
import type { Level } from '../grid/level.js';
import { eachRunIn } from '../grid/level.js';
import { locate } from '../grid/locate.js';
import type { RunSet } from '../grid/run-set.js';
import { cornerOffsets, difference } from '../grid/set-algebra.js';
import { type Degree, Weights } from '../interp/weights.js';

/** The part of a level that no finer one covers. */
export class Exposure {
  readonly cells: RunSet;
  readonly nodes: RunSet;

  constructor(
    readonly level: Level,
    finer: Level | undefined,
  ) {
    this.cells = finer ? difference(level.cells, finer.footprint) : level.cells;
    this.nodes = finer ? level.lattice.cornersOf(this.cells) : level.nodes;
  }

  /** Calls `visit` with the level's number for each exposed node. */
  eachNode(visit: (node: number) => void): void {
    eachRunIn(this.level.nodes, this.nodes, (first, count) => {
      for (let node = first; node < first + count; node++) visit(node);
    });
  }

  /** For each node of the level, its share of the exposed volume: the weights of the trapezoidal rule. */
  volumes(): Float64Array {
    const { lattice, nodes } = this.level;
    const volumes = new Float64Array(nodes.size);
    const corners = cornerOffsets(lattice.dimension);
    const share = lattice.cellVolume / corners.length;
    this.cells.eachRun((begin, end, j, k) => {
      for (const [di, dj, dk] of corners) {
        const first = lattice.find(nodes, begin + di, j + dj, k + dk);
        for (let node = first; node < first + end - begin - 1; node++) volumes[node] += share;
        // The last corner may lie across a periodic seam.
        volumes[lattice.find(nodes, end - 1 + di, j + dj, k + dk)] += share;
      }
    });
    return volumes;
  }
}

export function exposures(levels: readonly Level[]): Exposure[] {
  return levels.map((level, depth) => new Exposure(level, levels.at(depth + 1)));
}

/** The finest level that holds a point, with the weights of its nodes there. */
export function weightsAt(
  levels: readonly Level[],
  point: readonly number[],
  degree: Degree,
): { depth: number; weights: Weights } | undefined {
  for (let depth = levels.length - 1; depth >= 0; depth--) {
    const position = locate(levels[depth], point);
    if (!position) continue;
    const weights = new Weights(levels[depth], degree);
    weights.add(...position);
    return { depth, weights };
  }
  return undefined;
}
