/**
 * The values of hanging nodes. They are the linear means of their parents', except that of a pressure. In a layered
 * fluid at rest the pressure is curved, and a linear mean would drive a flow round every hanging node. So it has the
 * curvature that the fluid's weight gives it: with g the gradient at rest, it gains ½ Σ wₚ (x - xₚ) · gₚ over the
 * parents p. Both halves of a coarse edge then carry the same flux.
 */
import { ADDITION, type BlockMatrix } from '../backend/block-matrix.js';
import type { Buffer } from '../backend/heap.js';
import { differentiate } from '../expr/differentiate.js';
import type { Expr } from '../expr/graph.js';
import type { Mesh } from '../grid/mesh.js';
import { instant } from '../integrate/time.js';
import { fieldOf, jet, jetsIn } from '../model/language/symbols.js';
import type { Sparsity } from './jacobian/sparsity.js';
import { pressuresOf } from './schemes/buoyancy.js';
import type { Sampler, Semidiscretization } from './semidiscretization.js';

/** A pressure's hanging values depend on a field at their parents. */
export interface Dependence {
  readonly pressure: number;
  readonly field: number;
}

export class HangingValues {
  readonly dependences: readonly Dependence[];
  private readonly pressures: readonly number[];
  /** The gradient at rest of each pressure, and its derivative for each dependence. */
  private readonly gradients: Sampler;
  private readonly derivatives: Sampler;
  private readonly offsets = new WeakMap<Mesh, Float64Array>();

  constructor(private readonly discrete: Semidiscretization) {
    const pressures = pressuresOf(discrete.model);
    const found = pressures.flatMap(({ field: pressure, gradient }) =>
      [...new Set(gradient.flatMap(jetsIn).map(fieldOf))].map((field) => ({ pressure, field, gradient })),
    );
    const derivative = ({ field, gradient }: (typeof found)[number]): Expr[] =>
      gradient.map((component) => differentiate(component, jet(field)));
    this.pressures = pressures.map(({ field }) => field);
    this.dependences = found;
    this.gradients = discrete.sampler(pressures.flatMap(({ gradient }) => gradient));
    this.derivatives = discrete.sampler(found.flatMap(derivative));
  }

  /** Sets them in a vector of the fields. */
  fill(mesh: Mesh, values: Buffer): void {
    const { fieldCount } = this.discrete;
    mesh.fillHanging(values.values, fieldCount);
    if (this.pressures.length === 0 || mesh.parts.length === 1) return;
    const terms = this.termsOf(this.gradients, mesh, values);
    this.pressures.forEach((pressure, n) => {
      addOverLinks(mesh, values.values, fieldCount, pressure, (link) => terms[n][link]);
    });
  }

  /** Sets them in a small change of these values. */
  fillChange(mesh: Mesh, values: Buffer, change: Buffer): void {
    const { fieldCount } = this.discrete;
    mesh.fillHanging(change.values, fieldCount);
    if (this.dependences.length === 0 || mesh.parts.length === 1) return;
    const [terms, { parents }, entries] = [this.termsOf(this.derivatives, mesh, values), mesh.hanging, change.values];
    this.dependences.forEach(({ pressure, field }, n) => {
      addOverLinks(
        mesh,
        entries,
        fieldCount,
        pressure,
        (link) => terms[n][link] * entries[parents[link] * fieldCount + field],
      );
    });
  }

  /**
   * Adds the dependences to a Jacobian, whose columns are in units of `sizes`. Its assembly has passed the column of
   * each hanging pressure to the parents' pressures, and here it goes to their other fields too.
   */
  addTo(
    matrix: BlockMatrix,
    sparsity: Sparsity,
    loose: Buffer,
    mesh: Mesh,
    values: Buffer,
    sizes: readonly number[],
  ): void {
    const { throughLinks, additions, weights } = sparsity;
    if (throughLinks.length === 0) return;
    const terms = this.termsOf(this.derivatives, mesh, values);
    const { size, entries } = matrix.shape;
    const [diagonal, offDiagonal, blocks] = [matrix.diagonal.values, matrix.offDiagonal.values, loose.values];
    this.dependences.forEach(({ pressure, field }, n) => {
      for (let row = 0; row < size; row++) {
        const [from, to] = [pressure * size + row, field * size + row];
        const [fromSlot, toSlot] = [entries.indexOf(from), entries.indexOf(to)];
        for (let next = 0; fromSlot >= 0 && next < throughLinks.length; next += 2) {
          const at = ADDITION.length * throughLinks[next];
          if ((additions[at + ADDITION.skipped] >> row) & 1) continue;
          const source = additions[at + ADDITION.source];
          const target = additions[at + ADDITION.target];
          const partial =
            source < 0 ? diagonal[(-1 - source) * size * size + from] : blocks[source * entries.length + fromSlot];
          const term =
            (weights[throughLinks[next]] * partial * terms[n][throughLinks[next + 1]] * sizes[field]) / sizes[pressure];
          if (target < 0) diagonal[(-1 - target) * size * size + to] += term;
          else offDiagonal[target * entries.length + toSlot] += term;
        }
      }
    });
  }

  /** For each vector v that the sampler gives, and each link: ½ (x - xₚ) · vₚ. It is zero where nothing conducts. */
  private termsOf(sampler: Sampler, mesh: Mesh, values: Buffer): Float64Array[] {
    const { machine, model } = this.discrete;
    const [{ dimension }, { parents }, offsets] = [model.domain, mesh.hanging, this.offsetsOn(mesh)];
    return machine.heap.scoped(() => {
      const vectors = sampler(mesh, instant(model.settings.from), values).values;
      const count = vectors.length / mesh.size / dimension;
      return Array.from({ length: count }, (_, n) => {
        const terms = new Float64Array(parents.length);
        for (let link = 0; link < parents.length; link++) {
          let dot = 0;
          for (let axis = 0; axis < dimension; axis++)
            dot += offsets[link * dimension + axis] * vectors[(parents[link] * count + n) * dimension + axis];
          terms[link] = Number.isFinite(dot) ? dot / 2 : 0;
        }
        return terms;
      });
    });
  }

  /** For each link, x - xₚ. */
  private offsetsOn(mesh: Mesh): Float64Array {
    const known = this.offsets.get(mesh);
    if (known) return known;
    const { dimension, low, high, periodic } = this.discrete.model.domain;
    const { nodes, starts, parents } = mesh.hanging;
    const placeOf = (node: number): number[] => {
      const { level, first } = mesh.partOf(node);
      return level.coordinatesOf(node - first);
    };
    const offsets = new Float64Array(parents.length * dimension);
    nodes.forEach((node, n) => {
      if (starts[n + 1] - starts[n] === 1) return;
      const place = placeOf(node);
      for (let link = starts[n]; link < starts[n + 1]; link++) {
        placeOf(parents[link]).forEach((ofParent, axis) => {
          const [offset, period] = [place[axis] - ofParent, high[axis] - low[axis]];
          offsets[link * dimension + axis] = offset - (periodic[axis] ? period * Math.round(offset / period) : 0);
        });
      }
    });
    this.offsets.set(mesh, offsets);
    return offsets;
  }
}

/** Adds to one component of each hanging node the weighted mean of a term over its links. */
function addOverLinks(
  mesh: Mesh,
  values: Float64Array,
  width: number,
  component: number,
  termOf: (link: number) => number,
): void {
  const { nodes, starts, weights } = mesh.hanging;
  for (let n = 0; n < nodes.length; n++)
    for (let link = starts[n]; link < starts[n + 1]; link++)
      values[nodes[n] * width + component] += weights[link] * termOf(link);
}
