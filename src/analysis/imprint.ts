/** The fields of a run at all its nodes, to compare with those of another run on the same base grid. */
import type { LevelState } from '../amr/state.js';

/** Each node has its depth and its place on that lattice, and then its fields. */
const HEAD = 4;

/** The fields on the finest level that has a point as a node. */
function finestAt(
  levels: readonly LevelState[],
  width: number,
  depth: number,
  i: number,
  j: number,
  k: number,
): Float64Array | undefined {
  for (let finer = levels.length - 1; finer >= depth; finer--) {
    const { level, history } = levels[finer];
    const factor = 2 ** (finer - depth);
    const node = level.lattice.find(level.nodes, i * factor, j * factor, k * factor);
    if (node >= 0) return history[0].values.subarray(node * width, (node + 1) * width);
  }
  return undefined;
}

export function imprintOf(levels: readonly LevelState[], width: number): Float64Array {
  const imprint = new Float64Array(levels.reduce((total, { level }) => total + level.nodes.size * (HEAD + width), 0));
  let next = 0;
  levels.forEach(({ level }, depth) => {
    level.nodes.eachPoint((i, j, k) => {
      imprint.set([depth, i, j, k], next);
      imprint.set(finestAt(levels, width, depth, i, j, k) as Float64Array, next + HEAD);
      next += HEAD + width;
    });
  });
  return imprint;
}

/** The largest difference at a node that both runs have, as a fraction of scale. */
export function distanceFrom(imprint: Float64Array, levels: readonly LevelState[], scales: readonly number[]): number {
  let largest = 0;
  for (let first = 0; first < imprint.length; first += HEAD + scales.length) {
    const values = finestAt(
      levels,
      scales.length,
      imprint[first],
      imprint[first + 1],
      imprint[first + 2],
      imprint[first + 3],
    );
    for (let field = 0; values && field < scales.length; field++)
      largest = Math.max(largest, Math.abs(values[field] - imprint[first + HEAD + field]) / scales[field]);
  }
  return largest;
}
