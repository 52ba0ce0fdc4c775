/** How fast the fields change at every node. It follows from the state alone, so a resumed run finds the same. */

import type { HierarchyState } from '../../../amr/state.js';
import type { Buffer } from '../../../backend/heap.js';
import type { Term } from '../../../backend/vectors.js';
import type { Equations } from '../../../discretize/equations.js';
import type { Level } from '../../../grid/level.js';
import { meshOf } from '../../../grid/mesh.js';
import { cornerOffsets } from '../../../grid/set-algebra.js';
import { isExplicit } from '../../../integrate/method.js';
import { clockOf } from '../composite.js';

/** The weights of the values at two or three times, newest first, in the slope of their polynomial at the newest. */
function slopeWeights([now, last, earlier]: readonly number[]): number[] {
  const near = now - last;
  if (earlier === undefined || !(earlier < last)) return [1 / near, -1 / near];
  const far = now - earlier;
  return [1 / near + 1 / far, -far / (near * (far - near)), near / (far * (far - near))];
}

/** The border of a level has no equations; its rates are multilinear in those of the coarser level. */
function fillBorder(fine: Level, to: Float64Array, coarse: Level, from: Float64Array, width: number): void {
  const corners = cornerOffsets(fine.lattice.dimension);
  fine.border.eachPoint((i, j, k) => {
    const first = fine.nodes.indexOf(i, j, k) * width;
    to.fill(0, first, first + width);
    for (const [x, y, z] of corners) {
      const parent = coarse.lattice.find(coarse.nodes, (i + x) >> 1, (j + y) >> 1, (k + z) >> 1) * width;
      for (let field = 0; field < width; field++) to[first + field] += from[parent + field] / corners.length;
    }
  });
}

export class FieldRates {
  constructor(private readonly equations: Equations) {}

  /** A new buffer for each level; none before the first step of an implicit method. */
  in(state: HierarchyState): Buffer[] | undefined {
    return isExplicit(this.equations.discrete.model.settings.method) ? this.byEquations(state) : this.byHistory(state);
  }

  private byEquations(state: HierarchyState): Buffer[] {
    const { vectors, fieldCount } = this.equations.discrete;
    const rates = state.levels.map(({ history }) => vectors.clear(vectors.like(history[0])));
    state.levels.forEach(({ level, history }, depth) => {
      this.equations.explicit().rates(meshOf(level), clockOf(state), history[0], rates[depth]);
      if (depth > 0)
        fillBorder(level, rates[depth].values, state.levels[depth - 1].level, rates[depth - 1].values, fieldCount);
    });
    return rates;
  }

  private byHistory({ clocks, levels, phase }: HierarchyState): Buffer[] | undefined {
    const { vectors } = this.equations.discrete;
    const count = Math.min(3, clocks.length, ...levels.map(({ history }) => history.length));
    if (phase === 'start' || count < 2) return undefined;
    const weights = slopeWeights(clocks.slice(0, count).map(({ time }) => time));
    return levels.map(({ history }) =>
      vectors.combine(vectors.like(history[0]), ...weights.map((weight, age): Term => [weight, history[age]])),
    );
  }
}
