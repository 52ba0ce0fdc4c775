/** A level or a composite grid as the `System` of an implicit method, for one attempt at a step. */

import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';
import type { Equations } from '../../discretize/equations.js';
import type { GridStage } from '../../discretize/implicit.js';
import { axisFactors } from '../../discretize/jacobian/axis-factors.js';
import { removeMean } from '../../discretize/jacobian/null-space.js';
import { partOf } from '../../discretize/semidiscretization.js';
import type { Mesh } from '../../grid/mesh.js';
import { type Method, needs } from '../../integrate/method.js';
import type { Convergence, Effort, Linearization, NewtonHistory } from '../../integrate/newton.js';
import {
  Breakdown,
  type ExplicitAdvection,
  type History,
  type Jacobian,
  type NewtonOptions,
  type Solution,
  type SolvedStage,
  type Stage,
  type System,
} from '../../integrate/system.js';
import type { Clock } from '../../integrate/time.js';
import { type Extent, newtonTolerances } from '../scales.js';
import { gridJacobian } from './grid-jacobian.js';
import { type Source, undeclared } from './grid-step.js';
import { NewtonSystem } from './newton-system.js';
import { type SolvedNearby, solveGridStage, solveLikeNearby } from './solve-stage.js';
import type { StageBorders } from './stage-borders.js';

export interface ImplicitTask {
  readonly method: Method;
  readonly mesh: Mesh;
  readonly past: History;
  readonly extents: readonly Extent[];
  readonly effort: Effort;
  /** On a level: its last solution before injection, how its last solve went, and its border. */
  readonly own?: Buffer;
  readonly convergence?: Convergence;
  readonly borders?: StageBorders;
  /** Given in a replay. */
  readonly source?: Source;
}

export class ImplicitSystem implements System {
  readonly vectors: Vectors;
  readonly mayJump: boolean;
  /** That of the stage at the end of the step. Its Jacobian is kept. */
  readonly newton: NewtonHistory & { readonly kept: { jacobian?: Linearization } };
  /** For that stage, if it was solved by Newton's method with an exact Jacobian. */
  nearby: (() => SolvedNearby) | undefined;
  private readonly tolerances: readonly number[];
  private readonly stages = new Map<Stage, GridStage>();

  constructor(
    private readonly equations: Equations,
    private readonly task: ImplicitTask,
    private readonly to: Clock,
  ) {
    const { vectors, model } = equations.discrete;
    this.vectors = vectors;
    this.mayJump = task.past.length === 1 && !model.fields.every(({ evolves }) => evolves);
    this.newton = { convergence: task.convergence, kept: {} };
    this.tolerances = newtonTolerances(model, task.extents);
  }

  constrain(clock: Clock, values: Buffer): void {
    const { mesh, borders } = this.task;
    borders?.set(values);
    for (const part of mesh.parts) this.equations.valueConditions.impose(part.level, clock, partOf(values, mesh, part));
    this.equations.implicit.hanging.fill(mesh, values);
    borders?.keep(values);
  }

  stored(at: Solution): Buffer {
    return at.stored ?? this.equations.storedIn(this.task.mesh, at);
  }

  residual(stage: Stage, values: Buffer): Buffer {
    const result = this.vectors.like(values);
    this.newtonSystem().residual(this.onGrid(stage), values, result);
    return result;
  }

  algebraicResidual(stage: Stage, values: Buffer): Buffer | undefined {
    const algebraic = this.equations.discrete.model.fields.map(({ isAlgebraic }) => Number(isAlgebraic));
    return algebraic.includes(1) ? this.vectors.scaleByField(this.residual(stage, values), algebraic) : undefined;
  }

  linearize(stage: Stage, values: Buffer): { residual: Buffer; jacobian: Jacobian } {
    const { method, mesh, borders, effort } = this.task;
    const [system, residual] = [this.newtonSystem(), this.vectors.like(values)];
    const matrix = system.matrix(this.onGrid(stage), values, residual);
    let [solver, factors]: (Linearization | undefined)[] = [];
    const whole = (): Linearization => {
      solver ??= system.solverFor(matrix);
      this.newton.kept.jacobian = solver;
      return solver;
    };
    const byAxes = (): Linearization => {
      if (!needs(method, 'split:axis')) undeclared(method, 'split:axis');
      factors ??= axisFactors(this.equations.discrete, mesh, matrix);
      return factors;
    };
    return { residual, jacobian: gridJacobian(this.vectors, { system, values, whole, byAxes, borders, effort }) };
  }

  solve(given: Stage, guess: Buffer, { change: expected, accuracy = 1 }: NewtonOptions = {}): SolvedStage {
    const { equations, vectors } = this;
    const { method, mesh, past, own, borders, effort, source } = this.task;
    if (!needs(method, 'solve')) undeclared(method, 'solve');
    const [stage, system, values] = [this.onGrid(given), this.newtonSystem(accuracy), vectors.like(guess)];
    const change = expected && this.withoutMeans(expected);
    // Under a finer level, a level's next solution lies nearer to its own last one than to the one injected.
    const base = change && own && guess === past[0].values ? own : guess;
    const fill = (withChange: boolean): void => {
      if (withChange && change) vectors.combine(values, [1, base], [1, change]);
      else vectors.copy(guess, values);
      borders?.set(values);
    };

    const isLast = given.clock.time === this.to.time;
    const history = isLast ? this.newton : {};
    if (isLast) [this.newton.kept.jacobian, this.nearby] = [undefined, undefined];
    let isSolved = false;
    if (source?.nearby && change) {
      vectors.combine(values, [1, base], [1, change], [1, source.nearby.correction]);
      borders?.set(values);
      isSolved = solveLikeNearby(equations, source.nearby, stage, values);
    }
    const kinds = { hasChange: change !== undefined, isOffset: base !== guess, isFirst: past.length === 1 };
    const fault = isSolved
      ? undefined
      : solveGridStage(equations, { mesh, system, stage, values, guess: fill, ...kinds, effort, history });
    if (fault) throw new Breakdown(fault, values);
    borders?.keep(values);

    const kept = isLast ? this.newton.kept.jacobian : undefined;
    if (kept && change) {
      const correction = (): Buffer => vectors.combine(vectors.like(values), [1, values], [-1, base], [-1, change]);
      this.nearby = () => ({ system, jacobian: kept, correction: correction() });
    }
    const byAxes = (): never => undeclared(method, 'linearize');
    return {
      values,
      jacobian: () =>
        kept
          ? gridJacobian(vectors, { system, values, whole: () => kept, byAxes, borders, effort })
          : this.linearize(given, values).jacobian,
    };
  }

  /** A stage with all that the discrete equations need of it. */
  onGrid(stage: Stage): GridStage {
    const known = this.stages.get(stage);
    if (known) return known;
    const { vectors } = this;
    const { clock, weight, past, advection } = stage;
    const { forcing, defect } = this.task.source ?? {};
    const result = {
      clock,
      weight,
      past: defect ? vectors.combine(vectors.like(past), [1, past], [-1, defect]) : past,
      blend: advection && this.blendOf(clock, advection),
      forcing: forcing && vectors.copy(forcing(clock)),
    };
    // A method may change its stage between two calls, unless it has a part that takes work to make.
    if (advection) this.stages.set(stage, result);
    return result;
  }

  readonly rhs = (): never => undeclared(this.task.method, 'rhs');
  readonly rates = this.rhs;
  readonly spectrum = this.rhs;
  readonly dot = this.rhs;
  readonly splitByField = this.rhs;

  private newtonSystem(accuracy = 1): NewtonSystem {
    const tolerances = this.tolerances.map((tolerance) => accuracy * tolerance);
    return new NewtonSystem(this.equations, this.task.mesh, tolerances);
  }

  /** No solve corrects the mean of a field that is fixed only up to a constant, so no guess may change it. */
  private withoutMeans(change: Buffer): Buffer {
    const { mesh } = this.task;
    const spaces = this.equations.nullSpaces.on(mesh);
    const result = spaces.length > 0 ? this.vectors.copy(change) : change;
    for (const space of spaces) removeMean(mesh, space, space.nodes, result.values, this.equations.discrete.fieldCount);
    return result;
  }

  /** For each node: θ, and then (1 - θ) times the known value of each field. */
  private blendOf(clock: Clock, { known, theta }: ExplicitAdvection): Buffer {
    const { discrete, courant } = this.equations;
    const { machine, fieldCount } = discrete;
    const { mesh, past } = this.task;
    const blend = machine.heap.allocate(mesh.size * (1 + fieldCount));
    machine.heap.scoped(() => {
      const rates = theta && courant.ratesOn(mesh, clock, past[0].values).values;
      const [result, values, step] = [blend.values, known.values, clock.time - past[0].clock.time];
      for (let node = 0, next = 0; node < mesh.size; node++) {
        const share = theta && rates ? theta(step * rates[node]) : 0;
        result[next++] = share;
        for (let entry = node * fieldCount; entry < (node + 1) * fieldCount; entry++)
          result[next++] = (1 - share) * values[entry];
      }
      mesh.fillHanging(result, 1 + fieldCount);
    });
    return blend;
  }
}
