/** The connected pieces of a domain, found by union-find over the corners of the base cells. */
import type { Level } from './level.js';
import { cornerOffsets } from './set-algebra.js';

export class Pieces {
  /** For each base node, the lowest node of its piece. */
  private readonly roots: Int32Array;
  readonly all: readonly number[];

  constructor(private readonly base: Level) {
    const { lattice, nodes, cells } = base;
    const roots = new Int32Array(nodes.size).map((_, node) => node);
    const rootOf = (start: number): number => {
      let node = start;
      for (; roots[node] !== node; node = roots[node]) roots[node] = roots[roots[node]];
      return node;
    };
    const corners = cornerOffsets(lattice.dimension);
    cells.eachPoint((i, j, k) => {
      const joined = corners.map(([di, dj, dk]) => rootOf(lattice.find(nodes, i + di, j + dj, k + dk)));
      for (const root of joined) roots[root] = Math.min(...joined);
    });
    this.roots = roots.map((_, node) => rootOf(node));
    this.all = [...new Set(this.roots)];
  }

  /** A number for the piece that holds a node of the lattice at this depth. */
  of(depth: number, i: number, j: number, k: number): number {
    return this.roots[this.base.nodes.indexOf(i >> depth, j >> depth, k >> depth)];
  }
}
