/**
 * Lagrange interpolation on a level, one axis after another. Along each, it takes up to four nodes that the level's
 * cells join to the point, so it never reaches across a hole or off an edge; a narrow strip lowers the degree.
 */

import { grown } from '../backend/lists.js';
import type { Level } from '../grid/level.js';

export type Degree = 1 | 3;

const ON_NODE = Float64Array.of(1);
const HALFWAY = { 1: Float64Array.of(1 / 2, 1 / 2), 3: Float64Array.of(-1 / 16, 9 / 16, 9 / 16, -1 / 16) };

/** A list of nodes with their weights. The weights of several points may follow one another in it. */
export class Weights {
  count = 0;
  nodes: Int32Array = new Int32Array(8);
  weights: Float64Array = new Float64Array(8);

  constructor(
    private readonly level: Level,
    private readonly degree: Degree,
    /** Whether a value is kept within those that it is made from. */
    private readonly isBounded = false,
  ) {}

  /** Appends the weights for a position on the lattice, which must lie in or on a cell of the level. */
  add(x: number, y: number, z: number, factor = 1): void {
    const axis = !Number.isInteger(z) ? 2 : !Number.isInteger(y) ? 1 : !Number.isInteger(x) ? 0 : -1;
    if (axis < 0) {
      this.reserve(1);
      this.nodes[this.count] = this.level.lattice.find(this.level.nodes, x | 0, y | 0, z | 0);
      this.weights[this.count++] = factor;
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

  /**
   * Appends the weights for a node of the next finer lattice. Away from the level's edge they are the fixed central
   * ones.
   */
  addFiner(i: number, j: number, k: number): void {
    const { interior, nodes } = this.level;
    let isInside = true;
    for (let z = k >> 1; isInside && z <= (k + 1) >> 1; z++) {
      for (let y = j >> 1; isInside && y <= (j + 1) >> 1; y++)
        isInside = interior.indexOf(i >> 1, y, z, 1 + (i & 1)) >= 0;
    }
    if (!isInside) {
      this.add(i / 2, j / 2, k / 2);
      return;
    }
    const halfway = HALFWAY[this.degree];
    const alongX = i & 1 ? halfway : ON_NODE;
    const alongY = j & 1 ? halfway : ON_NODE;
    const alongZ = k & 1 ? halfway : ON_NODE;
    this.reserve(alongX.length * alongY.length * alongZ.length);
    for (let c = 0; c < alongZ.length; c++) {
      for (let b = 0; b < alongY.length; b++) {
        const first = nodes.indexOf(
          (i - alongX.length + 1) >> 1,
          ((j - alongY.length + 1) >> 1) + b,
          ((k - alongZ.length + 1) >> 1) + c,
        );
        for (let a = 0; a < alongX.length; a++) {
          this.nodes[this.count] = first + a;
          this.weights[this.count++] = alongZ[c] * alongY[b] * alongX[a];
        }
      }
    }
  }

  reserve(more: number): void {
    if (this.count + more <= this.nodes.length) return;
    this.nodes = grown(this.nodes, 2 * this.count + more);
    this.weights = grown(this.weights, this.nodes.length);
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
  evaluate(values: Float64Array, width: number, component: number, first = 0, end = this.count): number {
    const { nodes, weights } = this;
    const reference = values[nodes[first] * width + component];
    let total = 0;
    for (let n = first + 1; n < end; n++) total += weights[n] * (values[nodes[n] * width + component] - reference);
    if (!this.isBounded) return reference + total;
    let low = reference;
    let high = reference;
    for (let n = first + 1; n < end; n++) {
      low = Math.min(low, values[nodes[n] * width + component]);
      high = Math.max(high, values[nodes[n] * width + component]);
    }
    return Math.min(Math.max(reference + total, low), high);
  }
}
