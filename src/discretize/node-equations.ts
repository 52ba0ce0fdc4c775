/** The discrete equations of one node, interior or not. */
import { constant, divide, type Expr, multiply, ONE, sum, ZERO } from '../expr/graph.js';
import { moved } from '../grid/level.js';
import type { Model } from '../model/model.js';
import type { Stretch } from '../model/read-boundary.js';
import { axesOf, fieldOf, isJet, jet } from '../model/symbols.js';
import type { Fluxes } from './fluxes.js';
import { type Binding, choose, compose, fixed, type Linearized, linearize, weightedSum } from './linearized.js';
import { CENTRE, coordinateAt, datum, type Stencil, spacing } from './stencil.js';
import type { Replacement, Walls } from './walls.js';

/** Coordinates and jets at the node. On a stretch, the derivative across it is taken from the inside. */
export function nodeBinding({ domain }: Model, stencil: Stencil, stretch?: Stretch): Binding {
  return (leaf) => {
    if (leaf.kind === 'coordinate') return fixed(coordinateAt(domain, leaf.indices[0], 0));
    if (!isJet(leaf)) return undefined;
    const field = fieldOf(leaf);
    const isAcross = stretch && leaf === jet(field, stretch.axis);
    return linearize(
      isAcross ? stencil.oneSided(field, stretch.axis, -stretch.sign) : stencil.derivative(field, axesOf(leaf)),
    );
  };
}

/** A node's weights for these replacements: zero if none of them holds there. */
export function weightOf(replacements: readonly Replacement[]): Expr {
  return sum(replacements.map((replacement) => datum(replacement.datum)));
}

export class NodeEquations {
  constructor(
    private readonly model: Model,
    private readonly walls: Walls,
    private readonly fluxes: Fluxes,
    private readonly stencil: Stencil,
    /** What `dt(quantity)` stands for, as an expression of the model with whatever symbols the stepper needs. */
    private readonly rateOf: (quantity: Expr) => Expr,
  ) {}

  /** The field's equation, or the conditions that replace it at the node. */
  row(field: number): Linearized {
    const equation = (): Linearized => this.at(this.model.fields[field].equation, undefined, field);
    if (this.stencil.isInterior) return equation();
    const replacements = this.walls.replacements.filter((replacement) => replacement.field === field);
    const conditions = this.conditions(replacements);
    return this.walls.replacesEverywhere(field) ? conditions : choose(weightOf(replacements), conditions, equation());
  }

  /** The weighted sum of those of the replacements that hold at the node. */
  conditions(replacements: readonly Replacement[]): Linearized {
    return this.guardedSum(
      replacements.map(({ residual, stretch, datum: index }) => [datum(index), this.at(residual, stretch)]),
    );
  }

  /** An expression of the model at the node. Its `div` terms, if any, are those of the field's equation. */
  at(root: Expr, stretch?: Stretch, field = -1): Linearized {
    const bindJets = nodeBinding(this.model, this.stencil, stretch);
    return compose(root, (leaf) => {
      if (leaf.operator === 'dt') return compose(this.rateOf(leaf.operands[0]), bindJets);
      return leaf.operator === 'div' ? this.balance(leaf, field) : bindJets(leaf);
    });
  }

  /**
   * div F = (outflow of the node's box) / (its volume). Each cell gives the box 2⁻ᵈ of its volume, and a part
   * of a face across each axis, whose area over that volume is 2/h.
   */
  private balance(div: Expr, field: number): Linearized {
    const { stencil, model, walls } = this;
    const perAxis = div.operands.map((flux, axis) => {
      const weights = new Map<Linearized, Expr[]>();
      for (const { corner, present } of flux === ZERO ? [] : stencil.cells) {
        const through = this.fluxes.through(flux, { axis, corner, start: moved(CENTRE, axis, corner[axis]) });
        weights.set(through, [...(weights.get(through) ?? []), multiply(2 * corner[axis] + 1, present)]);
      }
      // Inside, the parts of a face that carry the same flux become one term.
      const share = stencil.isInterior ? 2 / stencil.cells.length : 1;
      const outflows = [...weights].map(([through, parts]) => [multiply(share, sum(parts)), through] as const);
      model.boundary.forEach((stretch, index) => {
        const treatment = walls.treatments[index][field];
        if (stencil.isInterior || stretch.axis !== axis || treatment.kind !== 'balance') return;
        outflows.push([datum(walls.shareDatum(index)), this.at(treatment.fluxes.get(div) as Expr, stretch)]);
      });
      const areaOverVolume = divide(stencil.isInterior ? ONE : divide(constant(2), stencil.count), spacing(axis));
      return [areaOverVolume, this.guardedSum(outflows)] as const;
    });
    return weightedSum(perAxis);
  }

  /** Σ weight · term, where a term with no weight may be undefined. */
  private guardedSum(terms: readonly (readonly [weight: Expr, term: Linearized])[]): Linearized {
    return weightedSum(terms.map(([weight, term]) => [weight, choose(weight, term)]));
  }
}
