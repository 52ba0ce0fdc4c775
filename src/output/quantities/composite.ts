/** Reading the composite solution, in which each place counts once, on the finest level that covers it. */

import { rangeOf } from '../../amr/scales.js';
import { compositeValues, type HierarchyState, meshOfLevels } from '../../amr/state.js';
import type { Buffer } from '../../backend/heap.js';
import { belongsToCells, type Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Expr } from '../../expr/graph.js';
import { nodesUnder } from '../../expr/traverse.js';
import { locate } from '../../grid/locate.js';
import type { Mesh } from '../../grid/mesh.js';
import { type Clock, resolution } from '../../integrate/time.js';
import { gather } from '../../interp/composite.js';
import type { Degree } from '../../interp/weights.js';
import { Weights } from '../../interp/weights.js';

/** The clock by which a state is looked at. At a switch, it shows the side that the solution has come from. */
export function clockOf({ time, clocks, phase }: HierarchyState): Clock {
  return phase === 'start' ? clocks[0] : { time, midStep: Math.max(clocks[0].midStep, time - 8 * resolution(time)) };
}

/** Computes expressions at the nodes of the composite grid, into a new buffer. */
export function compositeSampler(
  discrete: Semidiscretization,
  roots: readonly Expr[],
  withMeans = discrete.asValue,
): (state: HierarchyState) => Buffer {
  const sampler = discrete.sampler(roots, withMeans);
  if (nodesUnder(roots.map((root) => withMeans(root))).some(belongsToCells))
    return (state) => sampler(meshOfLevels(state.levels), clockOf(state), compositeValues(discrete, state.levels));
  // On whole levels, differences stay central where two levels meet.
  return (state) => {
    const byLevel = state.levels.map(({ level, history }) => sampler(level, clockOf(state), history[0]));
    return gather(discrete.machine.heap, meshOfLevels(state.levels), byLevel, roots.length);
  };
}

/** A cubic would reach across the kink at an interface. */
export function samplingDegree({ model, data }: Pick<Semidiscretization, 'model' | 'data'>): Degree {
  return model.settings.interpolation === 'cubic' && !data.hasKinks ? 3 : 1;
}

/** The finest level that holds a point, with the weights of its nodes there. */
export function weightsAt(
  discrete: Semidiscretization,
  { levels }: HierarchyState,
  point: readonly number[],
): { depth: number; weights: Weights } | undefined {
  for (let depth = levels.length - 1; depth >= 0; depth--) {
    const position = locate(levels[depth].level, point);
    if (!position) continue;
    const weights = new Weights(levels[depth].level, samplingDegree(discrete), discrete.model.carried.length > 0);
    weights.add(...position);
    return { depth, weights };
  }
  return undefined;
}

/** The integral of one component, or of a power of it. */
export function integral({ volumes, size }: Mesh, { values }: Buffer, component: number, power = 1): number {
  const width = values.length / size;
  let total = 0;
  for (let node = 0; node < size; node++) total += volumes[node] * values[node * width + component] ** power;
  return total;
}

/** The largest size of one component, and its root mean square over the domain. */
export function normsOf(mesh: Mesh, vector: Buffer, component: number): { max: number; l2: number } {
  const l2 = Math.sqrt(integral(mesh, vector, component, 2) / mesh.volumes.reduce((total, volume) => total + volume));
  const [low, high] = rangeOf(vector.values, vector.length / mesh.size, component);
  return { max: Number.isNaN(l2) ? l2 : Math.max(high, -low), l2 };
}
