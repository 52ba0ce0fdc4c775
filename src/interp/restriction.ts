/** Moving residuals to a coarser level, by the transpose of linear interpolation, which keeps their integral. */

import type { Level } from '../grid/level.js';
import { meshOf } from '../grid/mesh.js';
import { difference } from '../grid/set-algebra.js';

export interface Residuals {
  readonly level: Level;
  /** For each node and field, an amount over the node's volume; or the residual of a condition. */
  readonly values: Float64Array;
  /** For each node, a bit for each field whose equation a condition replaces. */
  readonly replaced: Int32Array;
}

/**
 * The fine residuals take the place of the coarse ones inside the fine level, and add to those on its border.
 * A condition has other units than an equation, so it goes only to the same condition at the same place.
 */
export function restrict(fine: Residuals, coarse: Residuals, width: number): void {
  const { lattice, nodes } = coarse.level;
  const [fineVolumes, coarseVolumes] = [fine, coarse].map(({ level }) => meshOf(level).volumes);
  const inner = difference(fine.level.nodes, fine.level.border);
  const [from, to] = [fine.values, coarse.values];

  inner.eachRun((begin, end, j, k) => {
    const first = begin + (begin & 1);
    if ((j | k) & 1 || first >= end) return;
    let [node, parent] = [fine.level.nodes.indexOf(first, j, k), nodes.indexOf(first >> 1, j >> 1, k >> 1)];
    for (let i = first; i < end; i += 2, node += 2, parent++) {
      const inBoth = fine.replaced[node] & coarse.replaced[parent];
      for (let field = 0; field < width; field++)
        to[parent * width + field] = (inBoth >> field) & 1 ? from[node * width + field] : 0;
    }
  });

  const addToParent = (node: number, parent: number, weight: number): void => {
    const share = (weight * fineVolumes[node]) / coarseVolumes[parent];
    const inEither = fine.replaced[node] | coarse.replaced[parent];
    for (let field = 0; field < width; field++)
      if (!((inEither >> field) & 1)) to[parent * width + field] += share * from[node * width + field];
  };
  inner.eachRun((begin, end, j, k) => {
    const [shift, weight] = [fine.level.nodes.indexOf(begin, j, k) - begin, 1 / (1 << ((j & 1) + (k & 1)))];
    for (let c = k >> 1; c <= (k + 1) >> 1; c++) {
      for (let b = j >> 1; b <= (j + 1) >> 1; b++) {
        const row = lattice.find(nodes, begin >> 1, b, c) - (begin >> 1);
        for (let i = begin; i < end; i++) {
          addToParent(i + shift, row + (i >> 1), i & 1 ? weight / 2 : weight);
          // The last parent may lie across a periodic seam.
          if (i & 1)
            addToParent(
              i + shift,
              i + 1 < end ? row + (i >> 1) + 1 : lattice.find(nodes, (i + 1) >> 1, b, c),
              weight / 2,
            );
        }
      }
    }
  });
}
