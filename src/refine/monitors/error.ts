/**
 * The monitor of Trompert's thesis (3.6, 4.6.3). A level is left unrefined only where its errors are below a share of the
 * largest that the finest level will have, which is taken to be a quarter of this level's for each level between.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Truncation } from '../../discretize/schemes/truncation.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import { meshOf } from '../../grid/mesh.js';
import type { LevelMonitor, LevelView } from './monitor.js';

/** The share of that largest error. The thesis has 1/(levels - 1), and a buffer twice as wide. */
const SHARE = 0.5;
/** A field whose second differences are below this fraction of its scale has only rounding errors. */
const NOISE = 1e-10;
/** How closely the spread of the errors is solved for, relative to the limit. */
const SPREAD_ACCURACY = 0.01;

export class ErrorMonitor implements LevelMonitor {
  constructor(
    private readonly discrete: Semidiscretization,
    private readonly truncation: () => Truncation,
  ) {}

  /**
   * In units of four times that limit. With the `jacobian` of the level's implicit step, it also sees how far the errors
   * spread within the step, to where a finer level would take them in at its border.
   */
  measure({ level, clock, values, scales, jacobian }: LevelView): Buffer {
    const { model, machine, vectors, fieldCount } = this.discrete;
    const result = vectors.clear(machine.heap.allocate(level.nodes.size));
    const levelsBelow = model.settings.levels - 1 - level.lattice.depth;
    if (levelsBelow === 0) return result;

    const { error, differences } = this.truncation().on(meshOf(level), clock, values);
    const spread = jacobian && vectors.like(error);
    if (spread)
      jacobian.solve(error, spread, {
        target: (first) => SPREAD_ACCURACY * 4 ** -levelsBelow * first,
        mostIterations: 50,
      });
    const curvature = machine.heap.allocate(values.length);
    sumMagnitudes(differences.values, curvature.values, fieldCount, level.lattice.dimension);
    const [errors, replaced] = [error.values, this.discrete.replacedOn(meshOf(level))];
    // A condition's error has other units than its equation's.
    for (let node = 0; node < replaced.length; node++)
      for (let field = 0; replaced[node] && field < fieldCount; field++)
        if ((replaced[node] >> field) & 1) errors[node * fieldCount + field] = 0;

    const largestOf = (vector: Buffer): number[] =>
      vectors.ranges(vector, fieldCount).map(([low, high]) => Math.max(high, -low));
    // The error of each field goes with its second differences, and the field with the largest sets the limit for all.
    const sizes = largestOf(curvature).map((size, field) => (model.fields[field].spaceWeight * size) / scales[field]);
    const worst = Math.max(...sizes);
    if (!(worst > NOISE)) return result;
    const add = (vector: Buffer, factor: number): void => {
      const weights = largestOf(vector).map((largest, field) =>
        largest > 0 ? (factor * 4 ** (levelsBelow - 1) * sizes[field]) / (SHARE * worst * largest) : 0,
      );
      keepLargest(result.values, vector.values, weights);
    };
    add(error, 1);
    if (spread) add(spread, 1);
    // Linear interpolation is off by d/8, where a solution is by about d/12.
    const isLinear = model.settings.interpolation === 'linear' || model.settings.coupling === 'conservative';
    add(curvature, isLinear ? 3 / 2 : 1 / 2);
    return result;
  }
}

/** Over the axes, of the second differences at the head of each node's record. NaN counts as zero. */
function sumMagnitudes(records: Float64Array, result: Float64Array, width: number, dimension: number): void {
  const recordLength = (records.length / result.length) * width;
  for (let entry = 0, first = 0; entry < result.length; first += recordLength) {
    for (let field = 0; field < width; field++) {
      let total = 0;
      for (let axis = 0; axis < dimension; axis++) total += Math.abs(records[first + field * dimension + axis]) || 0;
      result[entry++] = total;
    }
  }
}

function keepLargest(result: Float64Array, vector: Float64Array, weights: readonly number[]): void {
  for (let node = 0, entry = 0; node < result.length; node++) {
    for (let field = 0; field < weights.length; field++) {
      const value = weights[field] * Math.abs(vector[entry++]);
      if (value > result[node]) result[node] = value;
    }
  }
}
