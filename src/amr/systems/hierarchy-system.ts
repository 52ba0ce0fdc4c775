/**
 * A step of implicit Euler, of any length, on all levels of a state as they stand. Nothing is controlled or regridded.
 * A vector is that of the composite grid under conservative coupling, and else those of the levels, one after the other.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import { type Mesh, meshOf } from '../../grid/mesh.js';
import { implicitEuler } from '../../integrate/methods/multistep/bdf.js';
import { solveStage } from '../../integrate/newton.js';
import { Breakdown } from '../../integrate/system.js';
import type { Clock } from '../../integrate/time.js';
import { gather, spread } from '../../interp/composite.js';
import type { Transfers } from '../hierarchy/transfers.js';
import { newtonTolerances } from '../scales.js';
import { type HierarchyState, meshOfLevels } from '../state.js';
import { withHeldFields } from './held-fields.js';
import { ImplicitSystem } from './implicit-system.js';
import { NewtonSystem } from './newton-system.js';
import { StageBorders } from './stage-borders.js';

/** In the equations at `clock`, dt(Q) stands for weight · (Q - past). `past` is what `stored` gives. */
export interface HierarchyStage {
  readonly clock: Clock;
  readonly weight: number;
  readonly past: readonly Buffer[];
}

/** Solves A x = b until the residual has fallen by `reduction`. It gives x in a new buffer, or nothing if it fails. */
export type HierarchySolve = (rightSide: Buffer, reduction: number) => Buffer | undefined;

const MOST_ITERATIONS = 300;

export class HierarchySystem {
  readonly isComposite: boolean;
  private readonly meshes: readonly Mesh[];

  constructor(
    private readonly equations: Equations,
    private readonly transfers: Transfers,
    private readonly state: HierarchyState,
  ) {
    this.isComposite = equations.discrete.model.settings.coupling === 'conservative';
    this.meshes = this.isComposite ? [meshOfLevels(state.levels)] : state.levels.map(({ level }) => meshOf(level));
  }

  /** A new vector, from one for each level. */
  fromLevels(byLevel: readonly Buffer[]): Buffer {
    const { machine, fieldCount } = this.equations.discrete;
    return this.isComposite
      ? gather(machine.heap, meshOfLevels(this.state.levels), byLevel, fieldCount)
      : this.joined(byLevel);
  }

  /** A new vector for each level. */
  toLevels(vector: Buffer): Buffer[] {
    const { machine, fieldCount } = this.equations.discrete;
    return this.isComposite
      ? spread(machine.heap, meshOfLevels(this.state.levels), vector, fieldCount)
      : this.split(vector);
  }

  /** The vector with the finer levels injected into the coarser. */
  injected(vector: Buffer): Buffer {
    if (this.meshes.length === 1) return vector;
    const [parts, { levels }] = [this.split(vector), this.state];
    for (let depth = parts.length - 2; depth >= 0; depth--)
      parts[depth] = this.transfers.injected(
        levels[depth].level,
        parts[depth],
        levels[depth + 1].level,
        parts[depth + 1],
      );
    return this.joined(parts);
  }

  /** The coordinates of a node. */
  pointOf(node: number): number[] {
    let [index, local] = [0, node];
    while (local >= this.meshes[index].size) local -= this.meshes[index++].size;
    const { level, first } = this.meshes[index].partOf(local);
    return level.coordinatesOf(local - first);
  }

  stored(clock: Clock, values: Buffer): Buffer[] {
    return this.split(values).map((part, index) =>
      this.equations.storedIn(this.meshes[index], { clock, values: part }),
    );
  }

  residual(stage: HierarchyStage, values: Buffer): Buffer {
    const { vectors } = this.equations.discrete;
    const residuals = this.split(values).map((part, index) => {
      const result = vectors.like(part);
      this.newtonSystem(index).residual({ ...stage, past: stage.past[index] }, part, result);
      return result;
    });
    return this.joined(residuals);
  }

  /** The Jacobian A of `residual`, ready to be solved with. */
  linearize(stage: HierarchyStage, values: Buffer): HierarchySolve {
    const { vectors, fieldCount } = this.equations.discrete;
    const { levels } = this.state;
    const grids = this.split(values).map((part, index) => {
      const system = this.newtonSystem(index);
      return { system, jacobian: system.linearize({ ...stage, past: stage.past[index] }, part, vectors.like(part)) };
    });
    // Interpolation of a higher degree may be limited, and so not be linear.
    const linear = this.transfers.withDegree(1);
    return (rightSide, reduction) => {
      const stopping = { target: (first: number) => reduction * first, mostIterations: MOST_ITERATIONS };
      const found: Buffer[] = [];
      for (const [index, part] of this.split(rightSide).entries()) {
        const { system, jacobian } = grids[index];
        const [correction, result] = [vectors.like(part), vectors.clear(vectors.like(part))];
        if (index > 0) {
          // The rows of the border are those of the identity, so the coarser level's solution there is their right side.
          const border = vectors.clear(correction);
          const prolongation = linear.border(levels[index - 1].level, levels[index].level);
          prolongation.apply(found[index - 1].values, border.values, fieldCount);
          vectors.combine(part, [1, part], [1, system.inTolerances(border)]);
        }
        const size = vectors.maxNorm(part);
        if (Number.isNaN(size) || (size > 0 && !jacobian.solve(part, correction, stopping).converged)) return undefined;
        if (size > 0) system.correct(result, 1, correction);
        found.push(result);
      }
      return this.joined(found);
    };
  }

  /** The stage's solution by Newton's method, with the factor `accuracy` on its tolerances; nothing if that fails. */
  solve(stage: HierarchyStage, guess: Buffer, accuracy: number): Buffer | undefined {
    const { vectors, fieldCount } = this.equations.discrete;
    const { levels, extents } = this.state;
    const { clock } = stage;
    const found: Buffer[] = [];
    try {
      for (const [index, values] of this.split(guess).entries()) {
        const prolongation = index > 0 && this.transfers.border(levels[index - 1].level, levels[index].level);
        const coarser = prolongation ? { prolongation, found: found.slice(-1) } : undefined;
        const [borders, effort] = [new StageBorders(vectors, fieldCount, coarser), { newton: 0, linear: 0 }];
        const task = { method: implicitEuler, mesh: this.meshes[index], past: [{ clock, values }], extents };
        const system = new ImplicitSystem(this.equations, { ...task, borders, effort }, clock);
        found.push(system.solve({ ...stage, past: stage.past[index] }, values, { accuracy }).values);
      }
    } catch (error) {
      if (error instanceof Breakdown) return undefined;
      throw error;
    }
    return this.joined(found);
  }

  /** The solution of the equations of the fields that are not held; nothing if Newton's method fails. */
  solveHolding(stage: HierarchyStage, guess: Buffer, isHeld: readonly boolean[]): Buffer | undefined {
    const { vectors, fieldCount } = this.equations.discrete;
    const [parts, { levels }] = [this.split(guess), this.state];
    const weights = isHeld.map((held) => Number(!held));
    for (const [index, values] of parts.entries()) {
      if (index > 0) {
        const change = vectors.copy(values);
        this.transfers
          .border(levels[index - 1].level, levels[index].level)
          .apply(parts[index - 1].values, change.values, fieldCount);
        vectors.addByField(values, weights, vectors.combine(change, [1, change], [-1, values]));
      }
      const [system, effort] = [withHeldFields(this.newtonSystem(index), isHeld), { newton: 0, linear: 0 }];
      if (solveStage(vectors, system, { ...stage, past: stage.past[index] }, values, effort, 'persistent'))
        return undefined;
    }
    return this.joined(parts);
  }

  private newtonSystem(index: number): NewtonSystem {
    const tolerances = newtonTolerances(this.equations.discrete.model, this.state.extents);
    return new NewtonSystem(this.equations, this.meshes[index], tolerances);
  }

  /** A copy of each mesh's range. */
  private split(vector: Buffer): Buffer[] {
    const { machine, fieldCount } = this.equations.discrete;
    let end = 0;
    return this.meshes.map(({ size }) => {
      const part = machine.heap.allocate(size * fieldCount);
      end += part.length;
      part.values.set(vector.values.subarray(end - part.length, end));
      return part;
    });
  }

  private joined(parts: readonly Buffer[]): Buffer {
    const vector = this.equations.discrete.machine.heap.allocate(
      parts.reduce((total, { length }) => total + length, 0),
    );
    let first = 0;
    for (const { values } of parts) {
      vector.values.set(values, first);
      first += values.length;
    }
    return vector;
  }
}
