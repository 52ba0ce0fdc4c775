/**
 * The physical boundary, node by node: the area that a node has on each boundary segment, and which conditions replace
 * its equations. Both are written into the node's data in an `EdgeTable`.
 */

import type { Expr } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import type { Lattice } from '../../grid/lattice.js';
import type { Triple } from '../../grid/run-set.js';
import { holdsField } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import type { BoundarySegment, Condition, Facet } from '../../model/read/boundary.js';
import { shapeDataCount } from '../schemes/control-volume.js';
import { type Closure, isDerivativeAlong, type Treatment, treatBoundary } from './closure.js';

/** A condition that stands in place of a field's equation at some nodes. */
export interface Replacement {
  readonly field: number;
  readonly residual: Expr;
  readonly condition: Condition;
  /** The segment that gives its normal derivatives their direction. */
  readonly segment: BoundarySegment;
  /** The index of its weight among a node's data. The weight is zero where it does not apply. */
  readonly datum: number;
  /** Whether it holds no `dt`, and so sets the node's value. */
  readonly isConstraint: boolean;
}

/** For a condition of the form if(test, a = b, c = d) whose test looks at the fields: that test. */
export function branchTest({ residual }: Replacement): Expr | undefined {
  const [test] = residual.operands;
  return residual.operator === 'select' && holdsField(test) && !contains(residual, (node) => node.operator === 'dt')
    ? test
    : undefined;
}

/**
 * A smaller fraction of a face is taken as zero. It comes from rounding, where a segment ends at the edge of a control
 * volume.
 */
const LEAST_SHARE = 1e-7;

/** The priorities below those of the other conditions, which count from zero. */
const RANKS = { balance: -2, flux: -1 };

/** The coordinates of two corners of a piece of the boundary. They are reused for every piece. */
const [from, to] = [new Float64Array(3), new Float64Array(3)];

export class Walls {
  /** By segment, then by field. */
  readonly treatments: readonly (readonly Treatment[])[];
  readonly closures: readonly Closure[];
  readonly replacements: Replacement[] = [];
  readonly dataCount: number;
  private readonly replacementOn: readonly (readonly (Replacement | undefined)[])[];
  /** By segment and field, the priority of the condition at a node where several meet. The highest wins. */
  private readonly ranks: readonly (readonly number[])[];
  /** For the node being described, its area on each segment without the geometry's factor. */
  private readonly shares: Float64Array;
  /** For each axis and each base grid plane across it, 1 if any of the boundary lies in that plane. */
  private readonly planes: readonly Uint8Array[];
  private readonly facets = new Map<number, { facet: Facet; segment: number }[]>();

  constructor(private readonly model: Model) {
    const equations = model.fields.map(({ equation }) => equation);
    this.closures = model.boundary.map((segment) => treatBoundary(equations, segment, model.parameterValue));
    this.treatments = this.closures.map(({ treatments }) => treatments);
    this.replacementOn = this.treatments.map((list, segment) =>
      list.map((treatment, field) =>
        treatment.kind === 'balance' ? undefined : this.replacement(field, treatment, model.boundary[segment]),
      ),
    );
    this.ranks = this.treatments.map((list, segment) =>
      list.map((treatment, field) => {
        if (treatment.kind !== 'other') return RANKS[treatment.kind];
        return (
          treatment.condition.entry + (this.replacementOn[segment][field]?.isConstraint ? model.entrySides.length : 0)
        );
      }),
    );
    this.shares = new Float64Array(model.boundary.length);
    this.dataCount = this.areaDatum(model.boundary.length) + this.replacements.length;
    this.planes = model.domain.cells.map((count) => new Uint8Array(count + 1));
    model.boundary.forEach(({ facets }, segment) => {
      for (const facet of facets) {
        const key = this.faceKey(facet.cell, facet.axis, facet.sign, 0);
        this.facets.set(key, [...(this.facets.get(key) ?? []), { facet, segment }]);
        this.planes[facet.axis][model.base.lattice.wrap(facet.axis, facet.low[facet.axis])] = 1;
      }
    });
  }

  /** The index among a node's data of its area on a segment. The unit is 2¹⁻ᵈ of the face of a Cartesian cell. */
  areaDatum(segment: number): number {
    return shapeDataCount(this.model.domain.dimension) + segment;
  }

  /**
   * Whether a condition replaces the field's equation at every edge node, so that no kernel for them needs the
   * equation.
   */
  replacesEverywhere(field: number): boolean {
    const { domain, settings } = this.model;
    const hasOtherNodes = domain.periodic.includes(true) || settings.coupling === 'conservative';
    return !hasOtherNodes && this.treatments.every((list) => list[field].kind !== 'balance');
  }

  /**
   * Fills in the areas and weights of a node that has the cells in `present`. A hanging node has no equations for a
   * condition to replace. It gives whether the node has any share of the boundary.
   */
  describe(lattice: Lattice, node: Triple, present: number, data: Float64Array, isHanging: boolean): boolean {
    this.shares.fill(0);
    for (let axis = 0; axis < lattice.dimension; axis++) {
      if (!this.isOnPlane(lattice, axis, node[axis])) continue;
      for (let bits = 0; bits < 1 << lattice.dimension; bits++) {
        if ((present >> bits) & 1 && !((present >> (bits ^ (1 << axis))) & 1))
          this.addShares(lattice, node, bits, axis, data);
      }
    }
    let total = 0;
    for (let segment = 0; segment < this.shares.length; segment++) total += this.shares[segment];
    if (total === 0) return false;
    for (let field = 0; field < this.model.fields.length && !isHanging; field++) this.weighReplacements(field, data);
    return true;
  }

  /** Whether the node lies in a plane that holds any of the boundary. It is a quick test before `describe`. */
  mayTouch(lattice: Lattice, i: number, j: number, k: number): boolean {
    return this.isOnPlane(lattice, 0, i) || this.isOnPlane(lattice, 1, j) || this.isOnPlane(lattice, 2, k);
  }

  private isOnPlane({ depth }: Lattice, axis: number, position: number): boolean {
    return (position & ((1 << depth) - 1)) === 0 && this.planes[axis][position >> depth] === 1;
  }

  /** Adds the boundary face, across the axis `normal`, of the control volume's part in the cell with these `bits`. */
  private addShares(lattice: Lattice, node: Triple, bits: number, normal: number, data: Float64Array): void {
    const { depth, dimension } = lattice;
    // Bit a of `bits` is 1 for the cell on the node's high side along axis a.
    const cell: Triple = [
      lattice.wrap(0, node[0] - 1 + (bits & 1)),
      dimension > 1 ? lattice.wrap(1, node[1] - 1 + ((bits >> 1) & 1)) : 0,
      dimension > 2 ? lattice.wrap(2, node[2] - 1 + (bits >> 2)) : 0,
    ];
    const facets = this.facets.get(this.faceKey(cell, normal, (bits >> normal) & 1 ? -1 : 1, depth)) ?? [];
    for (const { facet, segment } of facets) {
      let share = 1;
      from[normal] = lattice.coordinate(normal, node[normal]);
      to[normal] = from[normal];
      for (let axis = 0; axis < dimension; axis++) {
        if (axis === normal) continue;
        const half = cell[axis] + ((bits >> axis) & 1 ? 0 : 0.5);
        const low = Math.max(half, facet.low[axis] * (1 << depth));
        const high = Math.min(half + 0.5, facet.high[axis] * (1 << depth));
        share *= Math.max(0, 2 * (high - low));
        from[axis] = lattice.coordinate(axis, low);
        to[axis] = lattice.coordinate(axis, high);
      }
      if (share <= LEAST_SHARE) continue;
      this.shares[segment] += share;
      data[this.areaDatum(segment)] += share * lattice.domain.geometry.areaFactor(normal, from, to);
    }
  }

  /**
   * Chooses among the conditions that meet at a node. One that is not a flux condition takes the whole node: first one
   * without `dt`, and among equals that of the latest boundary entry. Otherwise the flux conditions that replace the
   * equation are weighted by their areas.
   */
  private weighReplacements(field: number, data: Float64Array): void {
    const { shares, ranks } = this;
    let highest = RANKS.flux;
    for (let segment = 0; segment < shares.length; segment++)
      if (shares[segment] > 0) highest = Math.max(highest, ranks[segment][field]);
    for (let segment = 0; segment < shares.length; segment++) {
      const replacement = this.replacementOn[segment][field];
      if (replacement && ranks[segment][field] === highest) data[replacement.datum] += shares[segment];
    }
  }

  /**
   * Finds or adds a replacement. Segments that face different ways share one, if it has no derivative across either.
   */
  private replacement(
    field: number,
    { residual, condition }: Treatment & { kind: 'flux' | 'other' },
    segment: BoundarySegment,
  ): Replacement {
    const isDirected = ({ axis }: BoundarySegment): boolean =>
      contains(residual, (node) => isDerivativeAlong(node, axis));
    const facesAlike = (other: BoundarySegment): boolean =>
      (other.axis === segment.axis && other.sign === segment.sign) || !(isDirected(other) || isDirected(segment));
    const known = this.replacements.find(
      (other) => other.condition === condition && other.residual === residual && facesAlike(other.segment),
    );
    if (known) return known;
    const datum = this.areaDatum(this.model.boundary.length) + this.replacements.length;
    const isConstraint = !contains(residual, (node) => node.operator === 'dt');
    this.replacements.push({ field, residual, condition, segment, datum, isConstraint });
    return this.replacements[this.replacements.length - 1];
  }

  private faceKey(cell: Triple, axis: number, sign: number, depth: number): number {
    const { cells } = this.model.domain;
    return (
      (((cell[2] >> depth) * cells[1] + (cell[1] >> depth)) * cells[0] + (cell[0] >> depth)) * 6 +
      2 * axis +
      Number(sign > 0)
    );
  }
}
