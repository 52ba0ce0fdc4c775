/** The fields of a run at some of its nodes, to compare with those of a run on any other grid. */

import { max, median, sum } from 'd3-array';
import { compositeValues, type HierarchyState, meshOfLevels } from '../../amr/state.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';

/** Means over this many nodes are good to a few percent. */
const MOST_NODES = 2000;
/** Its multiples spread evenly over the nodes, and fall into step with no row of a grid. */
const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;

export interface SampledNode {
  readonly point: readonly number[];
  readonly volume: number;
  readonly values: readonly number[];
}

export function fieldSample(discrete: Semidiscretization, { levels }: HierarchyState): SampledNode[] {
  const mesh = meshOfLevels(levels);
  const { fieldCount, machine } = discrete;
  return machine.heap.scoped(() => {
    const { values } = compositeValues(discrete, levels);
    return Array.from({ length: Math.min(mesh.size, MOST_NODES) }, (_, index) => {
      const node = mesh.size <= MOST_NODES ? index : Math.floor(((index * GOLDEN_SECTION) % 1) * mesh.size);
      const { level, first } = mesh.partOf(node);
      return {
        point: level.coordinatesOf(node - first),
        volume: mesh.volumes[node],
        values: [...values.subarray(node * fieldCount, (node + 1) * fieldCount)],
      };
    });
  });
}

/** The mean, root mean square and largest size of a field's change, and the field's median and mean distance from it. */
export interface FieldChange {
  readonly mean: number;
  readonly l2: number;
  readonly max: number;
  readonly middle: number;
  readonly spread: number;
}

/** `own` has the values of one field of another run at the sample's points. */
export function fieldChange(sample: readonly SampledNode[], field: number, own: readonly number[]): FieldChange {
  const volume = sum(sample, (node) => node.volume);
  const meanOf = (term: (own: number, other: number) => number): number =>
    sum(sample, (node, index) => node.volume * term(own[index], node.values[field])) / volume;
  const middle = median(own) ?? 0;
  return {
    mean: meanOf((a, b) => Math.abs(a - b)),
    l2: Math.sqrt(meanOf((a, b) => (a - b) ** 2)),
    max: max(sample, ({ values }, index) => Math.abs(own[index] - values[field])) ?? 0,
    middle,
    spread: meanOf((a) => Math.abs(a - middle)),
  };
}
