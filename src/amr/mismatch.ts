/**
 * What injection leaves undone. A coarse level is solved without the finer ones, and gives them their borders. If it
 * does not resolve what lies under them, it is wrong as far as the step reaches: everywhere, in an elliptic equation.
 * The injected solution then has a kink at each border, and the residual of that kink is the source of the error.
 */

import type { Buffer } from '../backend/heap.js';
import type { Stage } from '../discretize/implicit.js';
import type { Level } from '../grid/level.js';
import { meshOf } from '../grid/mesh.js';
import type { Clock } from '../integrate/time.js';
import { type Residuals, restrict } from '../interp/restriction.js';
import { inject } from '../interp/transfer.js';
import { implicitSystem } from './mesh-system.js';
import type { RunState } from './state.js';
import type { Workshop } from './workshop.js';

/** A level's solution at the end of a step: as it computed it, and with the finer levels injected. */
export interface Layer {
  readonly level: Level;
  readonly own: Buffer;
  readonly settled: Buffer;
}

const SOLVE = { target: (first: number) => 0.01 * first, mostIterations: 50 };

/** Implicit Euler, with no change from `own`. Only differences of its residuals have meaning. */
function stageFor({ form }: Workshop, { level, own }: Layer, clock: Clock, step: number): Stage {
  return { clock, weight: 1 / step, past: form.stored(meshOf(level), clock, own) };
}

/**
 * From coarse to fine, in new buffers: the sources with which each level would agree with the finer ones, as in the
 * full approximation scheme of multigrid. `sources` are those that the levels have of their own; they are overwritten
 * with what is then left of each level's equations on the settled solution.
 */
export function agreeingSources(
  workshop: Workshop,
  layers: readonly Layer[],
  sources: readonly Buffer[],
  clock: Clock,
  step: number,
): Buffer[] {
  const { discrete, form } = workshop;
  const { vectors, fieldCount } = discrete;
  const results = sources.map((source) => vectors.copy(source));
  for (let depth = layers.length - 2; depth >= 0; depth--) {
    discrete.machine.heap.scoped(() => {
      const { level, own, settled } = layers[depth];
      const stage = stageFor(workshop, layers[depth], clock, step);
      const [change, before] = [vectors.like(own), vectors.like(own)];
      form.residual(meshOf(level), stage, settled, change);
      form.residual(meshOf(level), stage, own, before);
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
  workshop: Workshop,
  { levels, clocks: [clock, before] }: RunState,
  scales: readonly number[],
): Buffer | undefined {
  const { vectors, fieldCount, model } = workshop.discrete;
  const layers = levels.map(({ level, own, history }): Layer => ({ level, own, settled: vectors.copy(history[0]) }));
  for (let depth = layers.length - 1; depth > 0 && model.settings.coupling === 'none'; depth--) {
    const [coarse, fine] = [layers[depth - 1], layers[depth]];
    inject(fine.level, fine.settled.values, coarse.level, coarse.settled.values, fieldCount);
  }
  const [step, kinks] = [clock.time - before.time, layers.map(({ own }) => vectors.clear(vectors.like(own)))];
  agreeingSources(workshop, layers, kinks, clock, step);
  if (!(vectors.maxNorm(kinks[0]) > 0)) return undefined;

  const [base] = layers;
  const error = vectors.like(base.own);
  const jacobian = implicitSystem(workshop, meshOf(base.level), scales).linearize(
    stageFor(workshop, base, clock, step),
    base.own,
    error,
  );
  return jacobian.solve(kinks[0], error, SOLVE).converged ? error : undefined;
}
