/** dy/dt = f(t, y) as a `System`. It stores y itself, and has no constraints. */

import type { Vectors } from '../../backend/vectors.js';
import { BandedLu } from '../../linear/direct/banded.js';
import { type Linearization, type NonlinearSystem, solveStage } from '../newton.js';
import { spectralRadius } from '../spectral-radius.js';
import {
  Breakdown,
  type Jacobian,
  type NewtonOptions,
  type RightHandSide,
  type Solution,
  type SolvedStage,
  type Spectrum,
  type Stage,
  type System,
  type Vector,
} from '../system.js';
import type { CheckedProblem } from './problem.js';

/** A difference for the Jacobian is taken over this share of an entry's size: the root of the rounding error. */
const DIFFERENCE = Math.sqrt(Number.EPSILON);
/**
 * That size is the entry's own or its change in a step, down to this share of its scale. A trace can matter, as in
 * Robertson's kinetics at late times.
 */
const LEAST_SIZE = 1e-6;
/** Newton's tolerance: a share of the step's, or with fixed steps one that lets the order show; and never below rounding. */
const NEWTON = { share: 0.1, withFixedStep: 1e-12, least: 1e-14 };

export class OdeSystem implements System {
  readonly mayJump = false;
  /** The calls of f so far. */
  evaluations = 0;
  /** The newest solution, and the spectrum there if it has been estimated. */
  start: Solution | undefined;
  knownSpectrum: Spectrum | undefined;
  /** The solutions that no longer change, with their rates once those are asked for. */
  private readonly finished = new WeakMap<Vector, Float64Array | undefined>();

  constructor(
    readonly vectors: Vectors,
    private readonly problem: CheckedProblem,
  ) {}

  /** An entry that f leaves unset is NaN, so that the slip shows. */
  evaluate(t: number, y: Float64Array, out: Float64Array = new Float64Array(y.length)): Float64Array {
    this.evaluations++;
    this.problem.f(t, y, out.fill(Number.NaN));
    return out;
  }

  /** The size that the error of an entry refers to. */
  sizeOf(y: Float64Array, entry: number): number {
    return this.problem.scale[entry] + Math.abs(y[entry]);
  }

  /** The factors of weight · I - ∂f/∂y. */
  factored(t: number, y: Float64Array, weight: number): BandedLu {
    const { length } = y;
    const matrix = new Float64Array(length * length);
    if (this.problem.jacobian) this.problem.jacobian(t, y, matrix);
    else {
      const [rates, shifted, other] = [this.evaluate(t, y), y.slice(), new Float64Array(length)];
      for (let column = 0; column < length; column++) {
        const size = Math.max(
          Math.abs(y[column]),
          Math.abs(rates[column] / weight),
          LEAST_SIZE * this.problem.scale[column],
        );
        shifted[column] += DIFFERENCE * Math.min(size, this.sizeOf(y, column));
        this.evaluate(t, shifted, other);
        for (let row = 0; row < length; row++)
          matrix[row * length + column] = (other[row] - rates[row]) / (shifted[column] - y[column]);
        shifted[column] = y[column];
      }
    }
    for (let entry = 0; entry < matrix.length; entry++) matrix[entry] = -matrix[entry];
    for (let row = 0; row < length; row++) matrix[row * (length + 1)] += weight;
    return new BandedLu(matrix, length);
  }

  constrain(): void {}

  readonly rhs: RightHandSide = ({ time }, { values }, result) => {
    // The rates at the start are mostly known from the estimate of the last step's error.
    const known = time === this.start?.clock.time && values === this.start.values.values;
    if (known && this.start) result.values.set(this.ratesOf(this.start));
    else this.evaluate(time, values, result.values);
  };

  /** Notes that a solution will not change, so that its rates need be computed only once. */
  finish(solution: Solution): Solution {
    this.finished.set(solution.values, undefined);
    return solution;
  }

  ratesOf({ clock, values }: Solution): Float64Array {
    const rates = this.finished.get(values) ?? this.evaluate(clock.time, values.values);
    if (this.finished.has(values)) this.finished.set(values, rates);
    return rates;
  }

  rates(at: Solution): Vector {
    return this.vectors.machine.heap.copyOf(this.ratesOf(at));
  }

  spectrum(): Spectrum {
    const { start, vectors } = this;
    if (!start) throw new Error('a spectrum belongs to a step');
    if (!this.knownSpectrum) {
      // The power method works on y over its sizes, so that its shifts suit every entry.
      const sizes = start.values.values.map((_, entry, y) => this.sizeOf(y, entry));
      const scaled = (y: Float64Array): Vector =>
        vectors.machine.heap.copyOf(y.map((value, entry) => value / sizes[entry]));
      const rhs: RightHandSide = ({ time }, { values }, result) => {
        const rates = this.evaluate(
          time,
          values.map((value, entry) => value * sizes[entry]),
        );
        result.values.set(rates.map((rate, entry) => rate / sizes[entry]));
      };
      const [values, rates] = [scaled(start.values.values), scaled(this.ratesOf(start))];
      const radius = spectralRadius(vectors, { rhs, constrain() {} }, { ...start, values }, rates, [1]);
      this.knownSpectrum = { ...radius, courant: 0, courantBound: 1 };
    }
    return this.knownSpectrum;
  }

  dot({ values: a }: Vector, { values: b }: Vector): number {
    const y = this.start?.values.values ?? this.problem.y0;
    let total = 0;
    for (let entry = 0; entry < a.length; entry++) total += (a[entry] * b[entry]) / this.sizeOf(y, entry) ** 2;
    return total;
  }

  splitByField(): readonly [RightHandSide, RightHandSide] {
    const { positions } = this.problem;
    const without =
      (first: number, end?: number): RightHandSide =>
      (clock, values, result, weight) => {
        this.rhs(clock, values, result, weight);
        result.values.fill(0, first, end);
      };
    return [without(positions), without(0, positions)];
  }

  stored({ values }: Solution): Vector {
    return values;
  }

  residual({ clock, weight, past }: Stage, values: Vector, result = this.vectors.like(values)): Vector {
    const [out, y, before] = [this.evaluate(clock.time, values.values, result.values), values.values, past.values];
    for (let entry = 0; entry < y.length; entry++) out[entry] = weight * (y[entry] - before[entry]) - out[entry];
    return result;
  }

  algebraicResidual(): undefined {
    return undefined;
  }

  linearize(stage: Stage, values: Vector): { residual: Vector; jacobian: Jacobian } {
    const jacobian = this.jacobianOf(this.factored(stage.clock.time, values.values, stage.weight), values);
    return { residual: this.residual(stage, values), jacobian };
  }

  solve(stage: Stage, guess: Vector, { change, accuracy = 1 }: NewtonOptions = {}): SolvedStage {
    const { vectors, problem } = this;
    const share = Math.max(
      accuracy * (problem.step ? NEWTON.withFixedStep : NEWTON.share * problem.tolerance),
      NEWTON.least,
    );
    const tolerances = guess.values.map((_, entry, y) => share * this.sizeOf(y, entry));
    let last: BandedLu | undefined;
    const system: NonlinearSystem<Stage> = {
      residual: (at, values, result) => this.residual(at, values, result),
      linearize: (at, values, residual): Linearization => {
        this.residual(at, values, residual);
        const factors = this.factored(at.clock.time, values.values, at.weight);
        last = factors;
        return {
          singularEntry: () => factors.singularColumn,
          solve(rightSide, correction) {
            const x = vectors.copy(rightSide, correction).values;
            factors.solve(x);
            for (let entry = 0; entry < x.length; entry++) x[entry] /= tolerances[entry];
            return { converged: factors.singularColumn < 0 && x.every(Number.isFinite), iterations: 1 };
          },
        };
      },
      correct({ values }, factor, { values: correction }) {
        for (let entry = 0; entry < values.length; entry++)
          values[entry] += factor * tolerances[entry] * correction[entry];
      },
    };
    const values = vectors.copy(guess);
    if (change) vectors.combine(values, [1, values], [1, change]);
    const effort = { newton: 0, linear: 0 };
    let fault = solveStage(vectors, system, stage, values, effort, 'usual');
    if (fault && problem.step)
      fault = solveStage(vectors, system, stage, vectors.copy(guess, values), effort, 'persistent');
    if (fault) throw new Breakdown(fault, values);
    return { values, jacobian: () => this.jacobianOf(last as BandedLu, values) };
  }

  /** An ODE has no axes, so its one factor is the whole matrix. */
  private jacobianOf(factors: BandedLu, values: Vector): Jacobian {
    const solve = (rightSide: Vector): Vector => {
      if (factors.singularColumn >= 0) throw new Breakdown({ kind: 'singular', entry: factors.singularColumn }, values);
      const result = this.vectors.copy(rightSide);
      factors.solve(result.values);
      return result;
    };
    return { solve, solveByAxes: solve, solveRoughly: solve };
  }
}
