/** Changes the fields so that they store given amounts. An explicit method has no later solve that would do so. */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { Sampler } from '../../discretize/semidiscretization.js';
import { differentiate } from '../../expr/differentiate.js';
import { ONE, ZERO } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Clock } from '../../integrate/time.js';
import { Masses } from '../../interp/masses.js';
import { holdsField, isJet, isTime, jet } from '../../model/language/symbols.js';

/** The amounts differ by little, so Newton's method reaches rounding error within these. */
const MOST_ITERATIONS = 4;

export class Amounts {
  /** Whether each balance stores its own field times a factor that never changes. */
  readonly areLinear: boolean;
  /** The fields whose equations have an `upwind` term. */
  readonly advected: readonly number[];
  private readonly capacities: Sampler;
  private readonly known = new WeakMap<Mesh, Masses>();

  constructor(private readonly equations: Equations) {
    const { discrete } = equations;
    const { fields, balances } = discrete.model;
    const capacities = fields.map((_, field) => {
      const stored = balances.find((balance) => balance.field === field)?.stored;
      return stored ? differentiate(stored, jet(field)) : ONE;
    });
    this.areLinear = balances.every(
      ({ field, stored = ZERO }) =>
        !contains(stored, (node) => isTime(node) || (isJet(node) && node !== jet(field))) &&
        !holdsField(capacities[field]),
    );
    this.advected = fields.flatMap(({ isAdvected }, field) => (isAdvected ? [field] : []));
    this.capacities = discrete.sampler(capacities, discrete.data.inBalance);
  }

  massesOn(mesh: Mesh, clock: Clock, values: Buffer): Masses {
    const { discrete } = this.equations;
    const masses =
      this.known.get(mesh) ??
      discrete.machine.heap.scoped(
        () =>
          new Masses(mesh, discrete.fieldCount, this.capacities(mesh, clock, values).values, discrete.replacedOn(mesh)),
      );
    if (this.areLinear) this.known.set(mesh, masses);
    return masses;
  }

  /** Changes the values, by Newton's method, until they store `densities`. It gives the excess where conditions set them. */
  absorb(mesh: Mesh, clock: Clock, values: Buffer, densities: Buffer): Buffer {
    const { discrete, implicit } = this.equations;
    const { model, vectors, fieldCount } = discrete;
    const width = model.stored.length;
    const excess = vectors.like(densities);
    for (let iteration = 0; iteration < (this.areLinear ? 1 : MOST_ITERATIONS); iteration++) {
      discrete.machine.heap.scoped(() =>
        vectors.combine(excess, [1, implicit.stored(mesh, clock, values)], [-1, densities]),
      );
      const { lumped } = this.massesOn(mesh, clock, values);
      const [surplus, fields, { volumes }] = [excess.values, values.values, mesh];
      mesh.lump(surplus, width);
      for (const { field, stored } of model.balances) {
        for (let node = 0, slot = stored ? model.stored.indexOf(stored) : -1; slot >= 0 && node < mesh.size; node++) {
          if (lumped[node * fieldCount + field] === 0) continue;
          fields[node * fieldCount + field] -=
            (volumes[node] * surplus[node * width + slot]) / lumped[node * fieldCount + field];
          surplus[node * width + slot] = 0;
        }
      }
      implicit.hanging.fill(mesh, values);
    }
    return excess;
  }

  /** As `absorb`, without new extremes in the advected fields. */
  absorbWithinBounds(mesh: Mesh, clock: Clock, values: Buffer, densities: Buffer): Buffer {
    const { vectors, fieldCount } = this.equations.discrete;
    const ranges = vectors.ranges(values, fieldCount);
    const excess = this.absorb(mesh, clock, values, densities);
    for (const field of this.advected)
      this.massesOn(mesh, clock, values).keepWithin(values.values, field, ranges[field]);
    mesh.fillHanging(values.values, fieldCount);
    return excess;
  }
}
