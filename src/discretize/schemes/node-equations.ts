/** The discrete equations of a node: its balances over its control volume, and the conditions that replace them. */
import { add, apply, divide, type Expr, multiply, ONE, select, sum, ZERO } from '../../expr/graph.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { moved } from '../../grid/level.js';
import type { Model } from '../../model/model.js';
import type { BoundarySegment } from '../../model/read/boundary.js';
import { branchTest, type Replacement, type Walls } from '../boundary/walls.js';
import { CENTRE, datum } from '../symbols.js';
import { atNode } from './at-node.js';
import { withLimitedCrossTerms } from './cross-slopes.js';
import { choose, type Linearized, weightedSum } from './linearized.js';
import type { Stencil } from './stencil.js';

/** A node's weights for these replacements: zero if none of them holds there. */
export function weightOf(replacements: readonly Replacement[]): Expr {
  return sum(replacements.map((replacement) => datum(replacement.datum)));
}

export class NodeEquations {
  constructor(
    private readonly discrete: { readonly model: Model; readonly walls: Walls },
    private readonly stencil: Stencil,
    /** What `dt(quantity)` stands for, as an expression of the model with whatever symbols the stepper needs. */
    private readonly rateOf: (quantity: Expr) => Expr,
    /** What stands for the test of a field's branching condition, if not the test itself. */
    private readonly branchOf?: (field: number) => Expr,
    /** Selects the terms of a flux that count between nodes. By default all do, and cross terms are limited. */
    private readonly keptOf?: (flux: Expr) => Expr,
  ) {}

  /** The field's equation, or the conditions that replace it at the node. */
  row(field: number): Linearized {
    if (this.stencil.isInterior) return this.equation(field);
    const { walls } = this.discrete;
    const replacements = walls.replacements.filter((replacement) => replacement.field === field);
    const conditions = this.conditions(replacements);
    return walls.replacesEverywhere(field)
      ? conditions
      : choose(weightOf(replacements), conditions, this.equation(field));
  }

  /** The field's own equation. It has no flux through a boundary segment whose conditions do not give one. */
  equation(field: number): Linearized {
    const factored = this.stencil.data.factored[field];
    if (!factored) return this.at(this.discrete.model.fields[field].equation, undefined, field);
    return weightedSum([[this.at(factored.factor).value, this.at(factored.quotient, undefined, field)]]);
  }

  /** The weighted sum of those of the replacements that hold at the node. */
  conditions(replacements: readonly Replacement[]): Linearized {
    return weightedSum(
      replacements.map((replacement) => {
        const { residual, segment, field } = replacement;
        const [, first, second] = residual.operands;
        const root = this.branchOf && branchTest(replacement) ? select(this.branchOf(field), first, second) : residual;
        return [datum(replacement.datum), choose(datum(replacement.datum), this.at(root, segment))];
      }),
    );
  }

  /** An expression of the model at the node. Its `div` terms, if any, are those of the field's equation. */
  at(root: Expr, segment?: BoundarySegment, field = -1): Linearized {
    const { data } = this.stencil;
    return this.discretized(segment ? data.atPoint(root, segment.axis) : data.inVolume(root), segment, field);
  }

  private discretized(root: Expr, segment: BoundarySegment | undefined, field: number): Linearized {
    const { stencil } = this;
    return atNode(root, stencil, segment, (leaf) => {
      if (leaf.operator !== 'dt') return this.balance(leaf, field);
      const [quantity] = leaf.operands;
      return atNode(stencil.data.stored(quantity, this.rateOf(quantity)), stencil);
    });
  }

  /** The integral of an expression over the node's area on a boundary segment, divided by the node's volume. */
  alongSegment(root: Expr, index: number): Linearized {
    const segment = this.discrete.model.boundary[index];
    const area = datum(this.discrete.walls.areaDatum(index));
    const flux = this.discretized(this.stencil.data.onWall[segment.axis](root), segment, -1);
    return weightedSum([[multiply(area, this.perVolume(segment.axis)), choose(area, flux)]]);
  }

  /**
   * The larger of the outflow and the inflow of the control volume, divided by its volume, for a velocity on the faces.
   */
  exchange(velocity: readonly Expr[]): Expr {
    const flows = velocity.flatMap((speed, axis) =>
      (speed === ZERO ? [] : this.stencil.cells).map(({ corner, present, areas }) => {
        const { value } = this.stencil.scheme.flux(this.stencil.data.inFlux(speed, axis), {
          axis,
          corner,
          start: moved(CENTRE, axis, corner[axis]),
        });
        return select(present, multiply(2 * corner[axis] + 1, areas[axis], this.perVolume(axis), value), 0);
      }),
    );
    return multiply(0.5, add(sum(flows.map((flow) => apply('abs', flow))), apply('abs', sum(flows))));
  }

  /**
   * Turns an area into area / volume. A cell gives the control volume 2⁻ᵈ of its own volume, and a face that is 2/h
   * times that. With `unit`, the areas are counted in that many parts of a face.
   */
  private perVolume(axis: number, unit = 1): Expr {
    return divide(divide(2 / unit, this.stencil.volume), spacing(axis));
  }

  /** div F = (outflow of the control volume) / (its volume) */
  private balance(div: Expr, field: number): Linearized {
    const throughWalls = this.discrete.walls.treatments.flatMap(({ [field]: treatment }, index) =>
      !this.stencil.isInterior && treatment.kind === 'balance'
        ? [[ONE, this.alongSegment(treatment.fluxes.get(div) as Expr, index)] as const]
        : [],
    );
    const between = div.operands.map(
      (flux, axis) =>
        this.keptOf?.(flux) ?? withLimitedCrossTerms(this.discrete.model, this.stencil.data.inFlux(flux, axis), axis),
    );
    return weightedSum([[ONE, this.outflow(between)], ...throughWalls]);
  }

  /** The part of div F that flows to other nodes, and not through the boundary. */
  outflow(fluxes: readonly Expr[]): Linearized {
    const { stencil } = this;
    const perAxis = fluxes.map((given, axis) => {
      const flux = stencil.data.inFlux(given, axis);
      // Parts of a face with the same flux are merged into one term. `unit` gives a whole interior face the weight ±1.
      const unit = stencil.isInterior ? 2 / stencil.cells.length : 1;
      const parts = new Map<Linearized, { presence: Expr[]; areas: Expr[] }>();
      for (const { corner, present, areas } of flux === ZERO ? [] : stencil.cells) {
        const through = stencil.scheme.flux(flux, { axis, corner, start: moved(CENTRE, axis, corner[axis]) });
        const part = parts.get(through) ?? { presence: [], areas: [] };
        part.presence.push(present);
        part.areas.push(multiply(2 * corner[axis] + 1, present, areas[axis]));
        parts.set(through, part);
      }
      const outflows = [...parts].map(
        ([through, { presence, areas }]) => [multiply(unit, sum(areas)), choose(sum(presence), through)] as const,
      );
      return [this.perVolume(axis, unit), weightedSum(outflows)] as const;
    });
    return weightedSum(perAxis);
  }
}
