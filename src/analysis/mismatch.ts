/**
 * The error that injection leaves. A coarse level is solved without the finer ones, and gives them their borders. If it
 * does not resolve what lies under them, it is wrong as far as the step reaches, which in an elliptic equation is
 * everywhere. The injected solution then has a kink at each border, whose residual is the source of the error.
 */

import type { HierarchyState } from '../amr/state.js';
import { NewtonSystem } from '../amr/systems/newton-system.js';
import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import type { GridStage } from '../discretize/implicit.js';
import type { Level } from '../grid/level.js';
import { meshOf } from '../grid/mesh.js';
import type { Clock } from '../integrate/time.js';
import { type Residuals, restrict } from '../interp/restriction.js';
import { inject } from '../interp/transfer.js';

/** A level's solution at the end of a step: as it computed it, and with the finer levels injected. */
export interface Layer {
  readonly level: Level;
  readonly own: Buffer;
  readonly injected: Buffer;
}

/** Two digits are enough for a warning. */
const SOLVE = { target: (first: number) => 0.01 * first, mostIterations: 50 };

/** Implicit Euler, with no change from `own`. Only differences of its residuals have meaning. */
function stageFor({ implicit }: Equations, { level, own }: Layer, clock: Clock, step: number): GridStage {
  return { clock, weight: 1 / step, past: implicit.stored(meshOf(level), clock, own) };
}

/**
 * From coarse to fine, in new buffers: the sources with which each level would agree with the finer ones, as in the
 * full approximation scheme of multigrid. `sources` are those that the levels have of their own; they are overwritten
 * with what is then left of each level's equations on the injected solution.
 */
export function agreeingSources(
  equations: Equations,
  layers: readonly Layer[],
  sources: readonly Buffer[],
  clock: Clock,
  step: number,
): Buffer[] {
  const { discrete, implicit } = equations;
  const { vectors, fieldCount } = discrete;
  const results = sources.map((source) => vectors.copy(source));
  for (let depth = layers.length - 2; depth >= 0; depth--) {
    discrete.machine.heap.scoped(() => {
      const { level, own, injected } = layers[depth];
      const stage = stageFor(equations, layers[depth], clock, step);
      const [change, before] = [vectors.like(own), vectors.like(own)];
      implicit.residual(meshOf(level), stage, injected, change);
      implicit.residual(meshOf(level), stage, own, before);
      vectors.combine(change, [1, change], [-1, before]);
      vectors.combine(sources[depth], [1, sources[depth]], [1, change]);
      const [coarse, fine] = [depth, depth + 1].map((index): Residuals => {
        const { level } = layers[index];
        return { level, replaced: discrete.replacedOn(meshOf(level)), values: sources[index].values };
      });
      restrict(fine, coarse, fieldCount);
      vectors.combine(results[depth], [1, sources[depth]], [-1, change]);
    });
  }
  return results;
}

/** The error that the last step's kinks make on the base grid, in units of `scales`; undefined if it cannot be found. */
export function mismatchOf(
  equations: Equations,
  { levels, clocks: [clock, before] }: HierarchyState,
  scales: readonly number[],
): Buffer | undefined {
  const { vectors, fieldCount, model } = equations.discrete;
  const layers = levels.map(({ level, own, history }): Layer => ({ level, own, injected: vectors.copy(history[0]) }));
  for (let depth = layers.length - 1; depth > 0 && model.settings.coupling === 'none'; depth--) {
    const [coarse, fine] = [layers[depth - 1], layers[depth]];
    inject(fine.level, fine.injected.values, coarse.level, coarse.injected.values, fieldCount);
  }
  const [step, kinks] = [clock.time - before.time, layers.map(({ own }) => vectors.clear(vectors.like(own)))];
  agreeingSources(equations, layers, kinks, clock, step);
  if (!(vectors.maxNorm(kinks[0]) > 0)) return undefined;

  const [base] = layers;
  const error = vectors.like(base.own);
  const jacobian = new NewtonSystem(equations, meshOf(base.level), scales).linearize(
    stageFor(equations, base, clock, step),
    base.own,
    error,
  );
  return jacobian.solve(kinks[0], error, SOLVE).converged ? error : undefined;
}
