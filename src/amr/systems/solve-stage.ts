/** Solves an implicit stage on a grid: from which guesses, by which iteration, and with which branches of the conditions. */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { GridStage } from '../../discretize/implicit.js';
import { fieldsWithCrossTerms } from '../../discretize/schemes/cross-slopes.js';
import { slopeCount } from '../../discretize/schemes/limited.js';
import type { Mesh } from '../../grid/mesh.js';
import { correctDefects } from '../../integrate/defect-correction.js';
import { needs } from '../../integrate/method.js';
import { type Effort, type Linearization, type NewtonHistory, solveStage } from '../../integrate/newton.js';
import type { Fault } from '../../integrate/system.js';
import type { NewtonSystem } from './newton-system.js';
import { solveByStorage } from './storage-newton.js';

/**
 * A node may flip between two branches of a condition for ever. After this many rounds none goes back to the second
 * branch, so that the rounds end; see test/discretize/switching-conditions.test.ts.
 */
const FREE_BRANCH_ROUNDS = 4;

/** A stage is solved from one nearby once its correction is this `share` of that one's. The rest limit the work. */
const NEARBY = { share: 0.3, iterations: 6, reduction: 0.01, easyReduction: 0.1, mostIterations: 50 };

export interface StageTask {
  readonly mesh: Mesh;
  readonly system: NewtonSystem;
  readonly stage: GridStage;
  /** The solution goes here. */
  readonly values: Buffer;
  /** Fills `values` with the first guess, with or without its expected change. */
  readonly guess: (withChange: boolean) => void;
  readonly hasChange: boolean;
  /** Whether the guess with its change starts from the level's own last solution, and not from the one injected. */
  readonly isOffset: boolean;
  /** Whether this is the first step after a start or a jump. */
  readonly isFirst: boolean;
  readonly effort: Effort;
  readonly history: NewtonHistory;
}

export function solveGridStage(equations: Equations, task: StageTask): Fault | undefined {
  const { model, vectors } = equations.discrete;
  const { branches } = equations.implicit;
  const { mesh, system, stage, values, guess, hasChange, isOffset, isFirst, effort, history } = task;
  const isFixed = model.settings.step !== undefined;
  // With a limiter, the Jacobian is that of first-order upwinding.
  const isLimited =
    fieldsWithCrossTerms(model).length > 0 ||
    (slopeCount(model) > 0 && !needs(model.settings.method, 'split:advection'));

  const solveFrom = (withChange: boolean, nudge = 0): Fault | undefined => {
    if (branches.exist) guess(false);
    const chosen = (): Buffer | undefined => branches.chosenBy(mesh, stage.clock, values);
    const first = chosen();
    guess(withChange);
    if (nudge) system.correct(values, nudge, evolvingEntries(equations, mesh));
    const mode = isFirst || (isFixed && !withChange) ? 'persistent' : 'usual';
    return withSettledBranches(first, chosen, (held) => {
      const heldStage = { ...stage, branches: held };
      if (equations.roughStorage.length > 0) return solveByStorage(equations, { ...task, stage: heldStage }, mode);
      return isLimited
        ? correctDefects(vectors, system, heldStage, values, effort, mode)
        : solveStage(vectors, system, heldStage, values, effort, mode, held ? { kept: history.kept } : history);
    });
  };
  const fault = solveFrom(hasChange);
  if (!fault) return undefined;
  // The extrapolated guess is the closer one, but may lie where the equations have no value. An offset in it
  // does not shrink with the step, so no shorter step would mend that.
  if (!isFirst) return hasChange && (fault.kind === 'nonFinite' || isFixed || isOffset) ? solveFrom(false) : fault;
  // At rest an equation like dt(u)^3 = f or dt(u^2) = f has a singular Jacobian, so the guess is moved by one tolerance,
  // up and then down. See the start that is cubic in dt in test/amr/groundwater.test.ts.
  const failed = vectors.copy(values);
  if (!solveFrom(false, 1) || !solveFrom(false, -1)) return undefined;
  vectors.copy(failed, values);
  return fault;
}

/** Solves with the branches of the conditions held, and again for as long as the solution chooses others. */
function withSettledBranches(
  first: Buffer | undefined,
  choose: () => Buffer | undefined,
  solve: (branches: Buffer | undefined) => Fault | undefined,
): Fault | undefined {
  for (let [round, branches] = [0, first]; ; round++) {
    const fault = solve(branches);
    if (fault || !branches) return fault;
    const chosen = choose() as Buffer;
    const [held, next] = [branches.values, chosen.values];
    if (round >= FREE_BRANCH_ROUNDS) next.set(next.map((first, entry) => Math.max(first, held[entry])));
    if (next.every((first, entry) => first === held[entry])) return undefined;
    branches = chosen;
  }
}

/** 1 for the fields under a `dt` at the nodes that are solved for, else 0. */
function evolvingEntries({ discrete: { model, machine, fieldCount } }: Equations, mesh: Mesh): Buffer {
  const result = machine.heap.allocate(mesh.size * fieldCount);
  result.values.set(result.values.map((_, entry) => Number(model.fields[entry % fieldCount].evolves)));
  for (const node of mesh.hanging.nodes) result.values.fill(0, node * fieldCount, (node + 1) * fieldCount);
  return result;
}

/** What the solve of a stage leaves for that of a solution close by. */
export interface SolvedNearby {
  readonly system: NewtonSystem;
  readonly jacobian: Linearization;
  /** From the first guess to the solution. */
  readonly correction: Buffer;
}

/** Iterates with the Jacobian of a stage close by, from the guess in `values`. It says whether that has converged. */
export function solveLikeNearby(
  { discrete: { vectors, machine } }: Equations,
  { system, jacobian, correction: first }: SolvedNearby,
  stage: GridStage,
  values: Buffer,
): boolean {
  const reduction = jacobian.isEasy ? NEARBY.easyReduction : NEARBY.reduction;
  const stopping = { target: (size: number) => reduction * size, mostIterations: NEARBY.mostIterations };
  return machine.heap.scoped(() => {
    const [residual, correction] = [vectors.like(values), vectors.like(values)];
    const enough = Math.max(1, NEARBY.share * vectors.maxNorm(system.inTolerances(vectors.copy(first, residual))));
    for (let iteration = 0; iteration < NEARBY.iterations; iteration++) {
      system.residual(stage, values, residual);
      if (Number.isNaN(vectors.maxNorm(residual))) return false;
      if (!jacobian.solve(residual, correction, stopping).converged) return false;
      system.correct(values, -1, correction);
      if (vectors.maxNorm(correction) <= enough) return true;
    }
    return false;
  });
}
