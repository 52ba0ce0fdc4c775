/** The fields and `output.values` at points. */

import type { HierarchyState } from '../../amr/state.js';
import type { Buffer } from '../../backend/heap.js';
import { Observed } from '../../discretize/schemes/observed.js';
import type { Sampler, Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Output } from '../report.js';
import { clockOf, weightsAt } from './composite.js';

export class Probes {
  /** `output.values`, and then the expressions of the fronts. */
  private readonly derived: Sampler;

  constructor(private readonly discrete: Semidiscretization) {
    const { values, fronts } = discrete.model.output;
    const [observed, roots] = [new Observed(discrete), [...values, ...fronts].map(({ of }) => of)];
    this.derived = values.some(({ of }) => observed.holdsFlux(of))
      ? discrete.samplerOf(roots, (root, stencil) => observed.value(root, stencil))
      : discrete.sampler(roots, discrete.asValue);
  }

  /** At every node of a level, in a new buffer: `output.values`, and then the expressions of the fronts. */
  derivedOn(state: HierarchyState, depth: number): Buffer {
    const { level, history } = state.levels[depth];
    return this.derived(level, clockOf(state), history[0]);
  }

  /** The fields at a point, or undefined outside the domain. */
  sample(state: HierarchyState, point: readonly number[]): Record<string, number> | undefined {
    const { fields } = this.discrete.model;
    const found = weightsAt(this.discrete, state, point);
    if (!found) return undefined;
    const { values } = state.levels[found.depth].history[0];
    return Object.fromEntries(
      fields.map(({ name }, field) => [name, found.weights.evaluate(values, fields.length, field)]),
    );
  }

  measure(state: HierarchyState): Pick<Output, 'probes'> {
    const { probes, values, fronts } = this.discrete.model.output;
    const derived: Buffer[] = [];
    const derivedAt = (point: readonly number[]): [string, number][] => {
      const found = values.length > 0 && weightsAt(this.discrete, state, point);
      if (!found) return [];
      derived[found.depth] ??= this.derivedOn(state, found.depth);
      const width = values.length + fronts.length;
      return values.map(({ name }, column) => [
        name,
        found.weights.evaluate(derived[found.depth].values, width, column),
      ]);
    };
    const readings = probes.map(({ name, at }) => [
      name,
      { ...this.sample(state, at), ...Object.fromEntries(derivedAt(at)) },
    ]);
    return { probes: Object.fromEntries(readings) };
  }
}
