/** A level or a composite grid as the `System` of an explicit method, for all attempts at one step. */

import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';
import type { Equations } from '../../discretize/equations.js';
import { partOf } from '../../discretize/semidiscretization.js';
import type { Mesh } from '../../grid/mesh.js';
import { type Method, needs } from '../../integrate/method.js';
import { spectralRadius } from '../../integrate/spectral-radius.js';
import type { History, RightHandSide, Solution, Spectrum, System } from '../../integrate/system.js';
import type { Clock } from '../../integrate/time.js';
import { positionsAmong } from '../../model/checks/method.js';
import { type Extent, magnitudeOf, scalesOf } from '../scales.js';
import { type Source, undeclared } from './grid-step.js';
import type { TermSums } from './term-sums.js';

/** How the nodes are treated where levels meet. */
export interface Interfaces {
  /** Sets a level's border, before the boundary conditions. */
  setBorder?(clock: Clock, values: Buffer): void;
  /** Sets the hanging nodes, after the boundary conditions. */
  conform?(values: Buffer, isStage: boolean): void;
  /** Makes the rates of the grid from those that each node has by itself. */
  completeRates?(clock: Clock, rates: Buffer): void;
}

export interface ExplicitTask {
  readonly method: Method;
  readonly mesh: Mesh;
  /** The clock of its newest solution lies just inside the step. */
  readonly past: History;
  readonly extents: readonly Extent[];
  readonly interfaces: Interfaces;
  /** Given where the budget sums the terms of every stage. */
  readonly sums?: TermSums;
  /** Given in a replay. */
  readonly source?: Source;
}

export class ExplicitSystem implements System {
  readonly vectors: Vectors;
  readonly mayJump = false;
  /** A copy of the newest solution, with its constraints as they stand in this step. */
  readonly start: Solution;
  /** In this attempt: an entry whose condition could not be solved for, or -1. */
  unsettled = -1;
  /** In this attempt: the sum of the weights given to `rhs`, for each field. */
  readonly weights: Float64Array;
  /** The result of this attempt once the method has given it, and its rates once they are asked for. */
  end: { readonly values: Buffer; rates?: Buffer } | undefined;
  private readonly startRates: { readonly values: Buffer; isKnown: boolean };

  constructor(
    private readonly equations: Equations,
    private readonly task: ExplicitTask,
    readonly spectrum: () => Spectrum,
  ) {
    const { vectors, fieldCount } = equations.discrete;
    const [{ clock, values }] = task.past;
    this.vectors = vectors;
    this.weights = new Float64Array(fieldCount);
    this.start = { clock, values: vectors.copy(values) };
    this.startRates = { values: vectors.like(values), isKnown: false };
    this.constrain(clock, this.start.values);
  }

  /** Forgets the last attempt, whose buffers have been released. */
  beginAttempt(): void {
    this.unsettled = -1;
    this.weights.fill(0);
    this.end = undefined;
    this.task.sums?.clear();
  }

  constrain(clock: Clock, values: Buffer): void {
    this.unsettled = Math.max(this.unsettled, this.impose(clock, values, values !== this.start.values));
  }

  readonly rhs: RightHandSide = (clock, values, result, weight) => this.evaluate(clock, values, result, weight);

  rates({ clock, values }: Solution): Buffer {
    if (values === this.start.values) {
      if (!this.startRates.isKnown) this.evaluate(this.start.clock, values, this.startRates.values, 0);
      return this.startRates.values;
    }
    const end = values === this.end?.values ? this.end : undefined;
    if (end?.rates) return end.rates;
    const result = this.vectors.like(values);
    this.evaluate(clock, values, result, 0);
    if (end) end.rates = result;
    return result;
  }

  dot(a: Buffer, b: Buffer): number {
    // Between the scale and the magnitude, so that a small share of it is neither lost in rounding nor the whole range.
    const scales = scalesOf(this.equations.discrete.model, this.task.extents);
    const weights = this.sizes().map((size, field) => 1 / (size * scales[field]));
    return this.vectors.weightedDot(a, b, weights);
  }

  splitByField(): readonly [RightHandSide, RightHandSide] {
    if (!needs(this.task.method, 'split:field')) undeclared(this.task.method, 'split:field');
    const isPosition = positionsAmong(this.equations.discrete.model.fields);
    const part = (wanted: boolean): RightHandSide => {
      const selected = isPosition.map((is) => Number(is === wanted));
      return (clock, values, result, weight) => {
        this.evaluate(clock, values, result, weight, selected);
        this.vectors.scaleByField(result, selected);
      };
    };
    return [part(true), part(false)];
  }

  /** The spectral radius at the start, of all but the `upwind` terms. Their Courant number is known apart. */
  estimateRadius(): Pick<Spectrum, 'radius' | 'realPart'> {
    const { vectors, start } = this;
    const { mesh, interfaces } = this.task;
    const system: Pick<System, 'rhs' | 'constrain'> = {
      rhs: (clock, values, result) => {
        this.equations.explicit().ratesWithoutUpwind(mesh, clock, values, result);
        interfaces.completeRates?.(clock, result);
      },
      constrain: (clock, values) => this.impose(clock, values, false),
    };
    return vectors.machine.heap.scoped(() => {
      const rates = vectors.like(start.values);
      system.rhs(start.clock, start.values, rates, 0);
      return spectralRadius(vectors, system, start, rates, this.sizes());
    });
  }

  readonly solve = (): never => undeclared(this.task.method, 'solve');
  readonly stored = this.solve;
  readonly residual = this.solve;
  readonly algebraicResidual = this.solve;
  readonly linearize = (): never => undeclared(this.task.method, 'linearize');

  private sizes(): number[] {
    const { extents } = this.task;
    const scales = scalesOf(this.equations.discrete.model, extents);
    return scales.map((scale, field) => Math.max(scale, magnitudeOf(extents[field])));
  }

  /** It gives an entry that would not settle, or -1. */
  private impose(clock: Clock, values: Buffer, isStage: boolean): number {
    const { constraints, discrete } = this.equations;
    const { mesh, interfaces, source } = this.task;
    const forcing = constraints.isDirect ? undefined : source?.forcing?.(clock);
    interfaces.setBorder?.(clock, values);
    let unsettled = -1;
    for (const part of mesh.parts) {
      const entry = constraints.impose(
        part.level,
        clock,
        partOf(values, mesh, part),
        forcing && partOf(forcing, mesh, part),
      );
      if (entry >= 0) unsettled = part.first * discrete.fieldCount + entry;
    }
    interfaces.conform?.(values, isStage);
    return unsettled;
  }

  /** The rates at the start are computed once, unless the budget needs their terms again. */
  private evaluate(clock: Clock, values: Buffer, result: Buffer, weight: number, selected?: readonly number[]): void {
    const { vectors, start, startRates, weights } = this;
    const { mesh, interfaces, sums, source } = this.task;
    for (let field = 0; field < weights.length; field++) weights[field] += (selected?.[field] ?? 1) * weight;
    const isStart = values === start.values && clock.time === start.clock.time;
    if (sums && weight) sums.add(clock, values, result, weight, source?.forcing?.(clock), selected);
    else if (isStart && startRates.isKnown) return void vectors.copy(startRates.values, result);
    else this.equations.explicit().rates(mesh, clock, values, result, undefined, source?.forcing?.(clock));
    interfaces.completeRates?.(clock, result);
    if (isStart && !startRates.isKnown) {
      vectors.copy(result, startRates.values);
      startRates.isKnown = true;
    }
  }
}
