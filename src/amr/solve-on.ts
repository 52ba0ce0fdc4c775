/** Solves an implicit stage on a mesh: from which guesses, by which iteration, and with which branches of the conditions. */

import type { Buffer } from '../backend/heap.js';
import type { Stage } from '../discretize/implicit.js';
import { slopeCount } from '../discretize/schemes/limited.js';
import type { Mesh } from '../grid/mesh.js';
import { correctDefects } from '../integrate/defect-correction.js';
import type { Experience } from '../integrate/newton.js';
import { solveStage } from '../integrate/newton.js';
import type { Breakdown, ImplicitSystem } from '../integrate/system.js';
import type { LevelTally, RunState } from './state.js';
import type { Workshop } from './workshop.js';

/** After this many changes of branch in a step, none goes back to the second, so that the changes come to an end. */
const FREE_BRANCH_ROUNDS = 4;

/** Solves a stage into `values`. `guess` fills them with the last solution plus a share of its trend. */
export function solveOn(
  workshop: Workshop,
  state: RunState,
  mesh: Mesh,
  system: ImplicitSystem,
  stage: Stage,
  values: Buffer,
  guess: (share: number) => void,
  effort: Pick<LevelTally, 'newton' | 'linear'>,
  experience?: Experience,
): Breakdown | undefined {
  const { model, vectors } = workshop.discrete;

  const isFirst = state.clocks.length === 1;
  const { branches } = workshop.form;
  const isLimited = slopeCount(model) > 0 && model.settings.method !== 'splitting';
  const solveFrom = (share: number, nudge = 0): Breakdown | undefined => {
    if (branches.exist) guess(0);
    const held = branches.chosenBy(mesh, stage.clock, values);
    guess(share);
    if (nudge) system.correct(values, nudge, evolvingEntries(workshop, mesh));
    const mode = isFirst || (model.settings.step && share === 0) ? 'persistent' : 'usual';
    return withSettledBranches(
      held,
      () => branches.chosenBy(mesh, stage.clock, values),
      (frozen) =>
        isLimited
          ? correctDefects(vectors, system, { ...stage, branches: frozen }, values, effort, mode)
          : solveStage(
              vectors,
              system,
              { ...stage, branches: frozen },
              values,
              effort,
              mode,
              frozen ? { kept: experience?.kept } : experience,
            ),
    );
  };
  const breakdown = solveFrom(1);
  if (!breakdown) return undefined;
  // The extrapolated guess is the closer one, but may lie where the equations have no value.
  if (!isFirst) return breakdown.kind === 'nonFinite' || model.settings.step ? solveFrom(0) : breakdown;
  // At rest an equation like dt(u)^3 = f or dt(u^2) = f is singular, and only a guess in motion gets it going.
  const failed = workshop.discrete.vectors.copy(values);
  if (!solveFrom(0, 1) || !solveFrom(0, -1)) return undefined;
  values.values.set(failed.values);
  return breakdown;
}

/** Solves with the branches of the conditions held, and again for as long as the solution chooses others. */
function withSettledBranches(
  first: Buffer | undefined,
  choose: () => Buffer | undefined,
  solve: (branches: Buffer | undefined) => Breakdown | undefined,
): Breakdown | undefined {
  for (let [round, branches] = [0, first]; ; round++) {
    const breakdown = solve(branches);
    if (breakdown || !branches) return breakdown;
    const chosen = choose() as Buffer;
    const [held, next] = [branches.values, chosen.values];
    if (round >= FREE_BRANCH_ROUNDS) next.set(next.map((first, entry) => Math.max(first, held[entry])));
    if (next.every((first, entry) => first === held[entry])) return undefined;
    branches = chosen;
  }
}

/** 1 for the fields under a `dt` at the nodes that are solved for, else 0. */
function evolvingEntries({ discrete: { model, machine, fieldCount } }: Workshop, mesh: Mesh): Buffer {
  const result = machine.heap.allocate(mesh.size * fieldCount);
  result.values.set(result.values.map((_, entry) => Number(model.fields[entry % fieldCount].evolves)));
  for (const node of mesh.hanging.nodes) result.values.fill(0, node * fieldCount, (node + 1) * fieldCount);
  return result;
}
