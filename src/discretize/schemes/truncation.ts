/**
 * The truncation error of the second-order scheme: the exact equations on a smooth solution, less the discrete ones.
 *
 * Under `div` it is written as the balance of an error flux, so that noise in the high differences sums to zero. Let dₐ
 * be the second difference along axis a. On a face across a, the value and the derivatives of a field have the errors
 *
 *   δu = -dₐ/8,  δuₐ = -∂ₐdₐ/24,  δuᵦ = -∂ᵦ(dᵦ/6 + dₐ/8).
 *
 * The difference of the fluxes adds -h²/24 ∂ₐ∂ₐFₐ, or +h²/12 of the same at the end of a grid line. Each cell also
 * takes uᵦ half a cell off the grid line, which adds ∓dᵦ/2h. That cancels between the cells, except along the boundary.
 */

import type { Buffer } from '../../backend/heap.js';
import { differentiate } from '../../expr/differentiate.js';
import type { Expr } from '../../expr/graph.js';
import { add, apply, divide, isMarker, marker, multiply, select, subtract, sum, ZERO } from '../../expr/graph.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { moved } from '../../grid/level.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Clock } from '../../integrate/time.js';
import { expandBalances } from '../../model/language/calculus.js';
import { differencedIn, isDifference } from '../../model/language/differences.js';
import { axesOf, fieldOf, isDerivativeJet, isJet, isZoned } from '../../model/language/symbols.js';
import { withoutUpwindTerms } from '../../model/language/upwind.js';
import type { BoundarySegment } from '../../model/read/boundary.js';
import type { Program, Semidiscretization, Stores } from '../semidiscretization.js';
import { callOn } from '../semidiscretization.js';
import { CENTRE, neighbour, offsetOf, own } from '../symbols.js';
import { atNode } from './at-node.js';
import { sideOfEdge } from './consistent-weight.js';
import { atCorner, auxiliary } from './fluxes.js';
import { divsOf, leavesOf } from './linearized.js';
import { NodeEquations, weightOf } from './node-equations.js';
import type { Central } from './second-differences.js';
import { CentralQuantities, secondDifferences } from './second-differences.js';
import type { Stencil } from './stencil.js';

/** A component of the central quantities on a face, or its derivative there. */
const onFace = (slot: number, ...axis: number[]): Expr => auxiliary('differences', slot, ...axis);

/** Zero in place of NaN. */
export const orZero = (value: Expr): Expr => select(apply('equal', value, value), value, 0);

export class Truncation {
  private readonly axes: readonly number[];
  /** The distinct `div` terms of the equations. */
  private readonly divs: readonly Expr[];
  /** The compound expressions that are differenced in those fluxes. They have the same errors as fields. */
  private readonly differenced: readonly Expr[];
  private readonly central: CentralQuantities;
  private readonly width: number;
  private readonly program: () => Program;

  constructor(private readonly discrete: Semidiscretization) {
    const { model, machine, fieldCount } = discrete;
    this.axes = model.base.lattice.axes;
    this.divs = nodesUnder(model.fields.map(({ equation }) => equation)).filter(({ operator }) => operator === 'div');
    const divergences = this.divs.flatMap((div) =>
      this.axes.map((axis): Central => {
        const part = expandBalances(
          marker(
            'div',
            div.operands.map((flux, other) => (other === axis ? withoutUpwindTerms(flux) : ZERO)),
          ),
          model.domain,
        );
        return { axis, on: (stencil) => atNode(stencil.data.inVolume(part), stencil).value };
      }),
    );
    this.differenced = differencedIn(this.divs);
    const ofDifferenced = this.differenced.flatMap((quantity) =>
      this.axes.map((axis): Central => {
        const at = (distance: number): Expr => atCorner(model, quantity, moved(CENTRE, axis, distance), CENTRE).value;
        return { axis, on: () => (contains(quantity, isZoned) ? ZERO : sum([at(-1), multiply(-2, at(0)), at(1)])) };
      }),
    );
    const quantities = [...secondDifferences(fieldCount, this.axes), ...divergences, ...ofDifferenced];
    [this.central, this.width] = [new CentralQuantities(discrete, quantities, fieldCount, 'media'), quantities.length];
    const storesOn = (stencil: Stencil): Stores => ({
      layouts: { differences: { width: quantities.length }, atEnds: { width: fieldCount } },
      stores: model.fields.flatMap((_, field) => {
        const { inside, atEnds } = this.errorOf(stencil, field);
        return [
          [own('result', field), inside],
          [own('atEnds', field), atEnds],
        ] as const;
      }),
    });
    this.program = machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
  }

  /**
   * Gives two new buffers. `error` has the error of each equation, before the shares of hanging nodes are moved to
   * their parents. `differences` has the central quantities of each node, which begin with the fields' second
   * differences.
   */
  on(mesh: Mesh, clock: Clock, values: Buffer): { error: Buffer; differences: Buffer } {
    const { vectors, fieldCount, machine, scheme } = this.discrete;
    const [differences, error] = [this.central.on(mesh, clock, values), vectors.clear(vectors.like(values))];
    machine.heap.scoped(() => {
      const atEnds = vectors.clear(vectors.like(values));
      for (const part of mesh.parts)
        this.program()(callOn(mesh, part, clock, { values, differences, result: error, atEnds }));
      const { nodes, parents } = mesh.hanging;
      const ends = atEnds.values;
      // Where a level ends at a finer one, that has the same term with the other sign and half the spacing.
      const atFinerLevel = 1 - 2 ** -scheme.order;
      for (const node of new Set(parents))
        for (let entry = node * fieldCount; entry < (node + 1) * fieldCount; entry++) ends[entry] *= atFinerLevel;
      for (const node of nodes)
        for (let entry = node * fieldCount; entry < (node + 1) * fieldCount; entry++) ends[entry] = 0;
      vectors.combine(error, [1, error], [1, atEnds]);
    });
    return { error, differences };
  }

  /**
   * A sampler of the truncation errors of some quantities at the nodes. Each quantity is a sum of terms. A term with a
   * `segment` is integrated over the boundary, as by `NodeEquations.alongSegment`. `reported` gives a term's
   * discrete form, if that is not the one at the node.
   */
  sampler(
    sums: readonly (readonly { root: Expr; segment?: number }[])[],
    reported?: (root: Expr, stencil: Stencil) => Expr,
  ): (mesh: Mesh, clock: Clock, values: Buffer) => Buffer {
    const { discrete } = this;
    const storesOn = (stencil: Stencil): Stores => {
      const equations = new NodeEquations(discrete, stencil, () => ZERO);
      const missed = ({ root, segment }: (typeof sums)[number][number]): Expr[] =>
        (segment !== undefined && stencil.isInterior ? [] : leavesOf(root).filter(isDerivativeJet)).map((leaf) => {
          const partial = differentiate(root, leaf);
          const { value } = segment === undefined ? equations.at(partial) : equations.alongSegment(partial, segment);
          return orZero(multiply(value, this.errorAtNode(stencil, leaf, discrete.model.boundary[segment ?? -1])));
        });
      const offNode = ({ root }: { root: Expr }): Expr =>
        reported ? subtract(atNode(discrete.asValue(root), stencil).value, reported(root, stencil)) : ZERO;
      return {
        layouts: { differences: { width: this.width }, result: { width: sums.length } },
        stores: sums.map((terms, index) => [
          own('result', index),
          sum([...terms.flatMap(missed), ...terms.map(offNode)]),
        ]),
      };
    };
    const program = discrete.machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
    return (mesh, clock, values) => {
      const [differences, result] = [
        this.central.on(mesh, clock, values),
        discrete.machine.heap.zeros(mesh.size * sums.length),
      ];
      for (const part of mesh.parts)
        program()(callOn(mesh, part, clock, { values, differences, result }), { withBorder: true });
      return result;
    };
  }

  private slot(component: number, axis: number): number {
    return component * this.axes.length + axis;
  }

  private errorOf(stencil: Stencil, field: number): { inside: Expr; atEnds: Expr } {
    const { model, walls } = this.discrete;
    const equations = new NodeEquations(this.discrete, stencil, () => ZERO);
    const { equation } = model.fields[field];
    const factorOf = (root: Expr, leaf: Expr, segment?: BoundarySegment): Expr =>
      equations.at(differentiate(root, leaf), segment, field).value;
    const pointwise = (root: Expr, segment?: BoundarySegment): Expr =>
      sum(
        leavesOf(root)
          .filter(isDerivativeJet)
          .map((leaf) => orZero(multiply(factorOf(root, leaf, segment), this.errorAtNode(stencil, leaf, segment)))),
      );
    const divs = divsOf(equation);
    const inside = add(
      add(pointwise(equation), this.ofNarrowSources(stencil, equation)),
      sum(
        divs.map((div) =>
          multiply(
            factorOf(equation, div),
            add(equations.outflow(this.errorFlux(div)).value, this.ofGeometry(stencil, div)),
          ),
        ),
      ),
    );
    const atEnds = sum(divs.map((div) => multiply(factorOf(equation, div), this.atEnds(stencil, div))));
    const replacements = stencil.isInterior
      ? []
      : walls.replacements.filter((replacement) => replacement.field === field);
    const ofConditions = sum(
      replacements.map((replacement) =>
        select(
          weightOf([replacement]),
          multiply(weightOf([replacement]), pointwise(replacement.residual, replacement.segment)),
          0,
        ),
      ),
    );
    return {
      inside: select(weightOf(replacements), ofConditions, inside),
      atEnds: select(weightOf(replacements), 0, atEnds),
    };
  }

  /** The formulas here are for sources at the nodes. A level that does not resolve one takes its mean instead. */
  private ofNarrowSources(stencil: Stencil, equation: Expr): Expr {
    const { data } = stencil;
    const sources = substitution((node) => (isMarker(node) ? ZERO : undefined))(equation);
    if (!data.roughness.holdsRough(sources) || data.roughness.holdsJump(sources)) return ZERO;
    return orZero(subtract(atNode(sources, stencil).value, atNode(data.inVolume(sources), stencil).value));
  }

  /** A difference formula of the stencil, applied to one of the central quantities. */
  private ofCentral(formula: Expr): Expr {
    return substitution((node) =>
      node.kind === 'unknown' ? neighbour('differences', node.indices[0], offsetOf(node)) : undefined,
    )(formula);
  }

  /** δuₐ = -∂ₐdₐ/6, or +∂ₐdₐ/3 from one side; δuₐₐ = -∂ₐ∂ₐdₐ/12; δuₐᵦ = -∂ₐ∂ᵦ(dₐ + dᵦ)/6. */
  private errorAtNode(stencil: Stencil, leaf: Expr, segment?: BoundarySegment): Expr {
    const axes = axesOf(leaf);
    const along = (axis: number): Expr => this.ofCentral(stencil.derivative(this.slot(fieldOf(leaf), axis), axes));
    if (axes.length === 2)
      return axes[0] === axes[1] ? divide(along(axes[0]), -12) : divide(add(along(axes[0]), along(axes[1])), -6);
    const [axis] = axes;
    const isCentral =
      segment?.axis === axis ? ZERO : apply('and', stencil.hasCellToward(axis, 1), stencil.hasCellToward(axis, -1));
    return multiply(select(isCentral, -1 / 6, 1 / 3), along(axis));
  }

  private divergenceSlot(div: Expr, axis: number): number {
    return this.slot(this.discrete.fieldCount + this.divs.indexOf(div), axis);
  }

  private errorFlux(div: Expr): Expr[] {
    return div.operands.map(withoutUpwindTerms).map((flux, axis) => {
      const errorOf = (leaf: Expr): Expr => {
        const [, quantity, direction] = leaf.operands;
        const [field, along] = isDifference(leaf)
          ? [this.discrete.fieldCount + this.divs.length + this.differenced.indexOf(quantity), direction.value]
          : leaf.indices;
        const [normal, own] = [axis, along].map((which) => this.slot(field, which));
        if (along === undefined) return divide(onFace(normal), -8);
        return along === axis
          ? divide(onFace(normal, axis), -24)
          : sum([
              divide(onFace(own, along), -6),
              divide(onFace(normal, along), -8),
              divide(multiply(sideOfEdge(along), onFace(own)), multiply(-2, spacing(along))),
            ]);
      };
      const ofBox = multiply(-1 / 24, spacing(axis), spacing(axis), onFace(this.divergenceSlot(div, axis), axis));
      const leaves = leavesOf(flux).filter((leaf) => isJet(leaf) || isDifference(leaf));
      return flux === ZERO
        ? ZERO
        : orZero(add(ofBox, sum(leaves.map((leaf) => multiply(differentiate(flux, leaf), errorOf(leaf))))));
    });
  }

  /** The error at the end of a grid line, where the control volume is cut in half and so is not centred on its node. */
  private atEnds(stencil: Stencil, div: Expr): Expr {
    const terms = this.axes.flatMap((axis) =>
      stencil.cells.map(({ corner, present, areasAtNode }, cell) => {
        const sign = 2 * corner[axis] + 1;
        const inward = multiply(
          sign,
          spacing(axis),
          this.ofCentral(stencil.oneSided(this.divergenceSlot(div, axis), axis, sign)),
        );
        const isEnd = apply('and', present, apply('not', stencil.cells[cell ^ (1 << axis)].present));
        return select(isEnd, multiply(-1 / 6, areasAtNode[axis], orZero(inward)), 0);
      }),
    );
    return divide(sum(terms), stencil.volume);
  }

  /** The centroid of a ring or a shell is not at its node either. With J the volume element: -h²/24 ∂(log J) ∂(div F). */
  private ofGeometry(stencil: Stencil, div: Expr): Expr {
    if (stencil.geometry.isUniform) return ZERO;
    const terms = this.axes.map((axis) => {
      const gradient = this.ofCentral(stencil.derivative(this.divergenceSlot(div, axis), [axis]));
      return stencil.geometry.timesVolumeGrowth(axis, multiply(-1 / 24, spacing(axis), spacing(axis), gradient));
    });
    return orZero(sum(terms));
  }
}
