/**
 * Lagrange interpolation on a level, one axis after another. Along each, it takes up to four nodes that the level's
 * cells join to the point, so it never reaches across a hole or off an edge; a narrow strip lowers the degree.
 */
import type { Level } from '../grid/level.js';

export type Degree = 1 | 3;

/** Weighted nodes, for one point after another. */
export class Weights {
  readonly nodes: number[] = [];
  readonly weights: number[] = [];

  constructor(
    private readonly level: Level,
    private readonly degree: Degree,
  ) {}

  /** Appends the weights for a position on the lattice, which must lie in or on a cell of the level. */
  add(x: number, y: number, z: number, factor = 1): void {
    const axis = !Number.isInteger(z) ? 2 : !Number.isInteger(y) ? 1 : !Number.isInteger(x) ? 0 : -1;
    if (axis < 0) {
      this.nodes.push(this.level.lattice.find(this.level.nodes, x | 0, y | 0, z | 0));
      this.weights.push(factor);
      return;
    }
    const alongX = axis === 0 ? 1 : 0;
    const alongY = axis === 1 ? 1 : 0;
    const alongZ = axis === 2 ? 1 : 0;
    const fraction = (axis === 2 ? z : axis === 1 ? y : x) % 1;
    let first = 0;
    let last = 1;
    if (this.degree === 3) {
      if (this.holds(x - alongX, y - alongY, z - alongZ)) first = -1;
      if (this.holds(x + alongX, y + alongY, z + alongZ)) last = 2;
      if (first < 0 && last < 2 && this.holds(x - 2 * alongX, y - 2 * alongY, z - 2 * alongZ)) first = -2;
      if (first === 0 && last === 2 && this.holds(x + 2 * alongX, y + 2 * alongY, z + 2 * alongZ)) last = 3;
    }
    for (let node = first; node <= last; node++) {
      let weight = factor;
      for (let other = first; other <= last; other++) if (other !== node) weight *= (fraction - other) / (node - other);
      if (axis === 0) this.add(Math.floor(x) + node, y, z, weight);
      else if (axis === 1) this.add(x, Math.floor(y) + node, z, weight);
      else this.add(x, y, Math.floor(z) + node, weight);
    }
  }

  /** Whether the position lies in or on a cell of the level. */
  private holds(x: number, y: number, z: number): boolean {
    const { lattice, cells } = this.level;
    for (let k = Math.floor(z) | 0; k >= z - 1; k--) {
      for (let j = Math.floor(y) | 0; j >= y - 1; j--) {
        for (let i = Math.floor(x) | 0; i >= x - 1; i--) if (lattice.find(cells, i, j, k) >= 0) return true;
      }
    }
    return false;
  }

  /**
   * Σ weight · value over the weights first ≤ n < end. Summed as differences from one value, so that a constant
   * comes out exactly.
   */
  evaluate(values: Float64Array, width: number, component: number, first = 0, end = this.nodes.length): number {
    const { nodes, weights } = this;
    const reference = values[nodes[first] * width + component];
    let total = 0;
    for (let n = first + 1; n < end; n++) total += weights[n] * (values[nodes[n] * width + component] - reference);
    return reference + total;
  }
}
