/** Looks at a solution from time to time, for signs that it means nothing. */

import { EXPLODING, SolveFailure } from '../../amr/failure.js';
import { mismatchOf } from '../../amr/mismatch.js';
import { magnitudeOf, rangeOf, scalesOf } from '../../amr/scales.js';
import type { Excess, RunState, Tally } from '../../amr/state.js';
import { whenAndWhere, worseOf } from '../../amr/state.js';
import type { Workshop } from '../../amr/workshop.js';
import type { Buffer } from '../../backend/heap.js';
import { counterflowsIn } from '../../discretize/schemes/courant.js';
import { Diffusivity } from '../../discretize/schemes/diffusivity.js';
import { Peclet } from '../../discretize/schemes/peclet.js';
import type { Sampler, Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Level } from '../../grid/level.js';
import { worstEntry } from '../../integrate/system.js';
import { AXES, formatNumber } from '../../model/errors.js';
import { isExplicit } from '../../model/schema/definition.js';

const STEPS_PER_LOOK = 16;
/** That look costs about as much as a step. */
const STEPS_PER_MISMATCH = 100;
/** A negative diffusivity matters from these shares of the largest positive one on. Less may come from a mere undershoot. */
const BACKWARD = { warned: 0.01, refused: 0.2 };
/** A field has exploded at this many times its first size, its scale and 1. Overflow would come much later. */
const EXPLOSION = 1e60;

export class Health {
  private readonly discrete: Semidiscretization;
  private readonly peclet: () => Peclet;
  private readonly counterflows: ReturnType<typeof counterflowsIn>;
  private readonly counterflowSpeeds: Sampler;
  private readonly diffusivity: () => Diffusivity;

  constructor(private readonly workshop: Workshop) {
    const { discrete } = workshop;
    this.discrete = discrete;
    this.peclet = discrete.machine.lazy(() => new Peclet(discrete));
    this.counterflows = counterflowsIn(discrete.model);
    this.counterflowSpeeds = discrete.sampler(this.counterflows.map(({ speed }) => speed));
    this.diffusivity = discrete.machine.lazy(() => new Diffusivity(discrete));
  }

  /** After each step, with `until` the end of the run. Throws a `SolveFailure`, or notes in the tally what deserves a warning. */
  look(state: RunState, tally: Tally, until: number): void {
    const { steps } = tally.levels[0];
    const isLast = state.clocks[0].time === until;
    this.refuseExplosion(state);
    if ((steps % STEPS_PER_LOOK === 0 || isLast) && this.peclet().exists) this.notePeclet(state, tally);
    if (steps % STEPS_PER_LOOK === 2 || isLast) this.lookBackward(state, tally, until);
    if (steps % STEPS_PER_LOOK === 2 && this.counterflows.length > 0) this.noteCounterflow(state, tally);
    // Any step may be the last of a run to the steady state.
    if (steps % STEPS_PER_MISMATCH === 1 || isLast || until === Infinity) this.noteMismatch(state, tally);
  }

  private noteCounterflow({ levels, clocks: [clock] }: RunState, tally: Tally): void {
    const { level, history } = levels[levels.length - 1];
    const speeds = this.counterflowSpeeds(level, clock, history[0]);
    const found = this.largestAbove(tally.counterflow?.ratio ?? 0, speeds, level, clock.time);
    if (found) tally.counterflow = { ...found.excess, field: this.counterflows[found.column].field };
  }

  private noteMismatch(state: RunState, tally: Tally): void {
    const { model, machine } = this.discrete;
    const { method, coupling } = model.settings;
    const { levels, clocks, extents } = state;
    if (isExplicit(method) || coupling === 'conservative' || levels.length === 1) return;
    machine.heap.scoped(() => {
      const errors = mismatchOf(this.workshop, state, scalesOf(model, extents));
      const found = errors && this.largestAbove(tally.mismatch?.ratio ?? 0, errors, levels[0].level, clocks[0].time);
      if (found) tally.mismatch = { ...found.excess, field: found.column };
    });
  }

  private notePeclet({ levels, clocks: [clock], extents }: RunState, tally: Tally): void {
    const { level, history } = levels[levels.length - 1];
    const numbers = this.peclet().on(level, clock, history[0], scalesOf(this.discrete.model, extents));
    const found = this.largestAbove(tally.peclet?.ratio ?? 2, numbers, level, clock.time);
    if (found) tally.peclet = { ...found.excess, field: found.column };
  }

  /** The largest magnitude in a vector on a level, and its place in its node's record. */
  private largestAbove(
    least: number,
    vector: Buffer,
    level: Level,
    time: number,
  ): { excess: Excess; column: number } | undefined {
    const size = this.discrete.vectors.maxNorm(vector);
    if (!(size > least)) return undefined;
    const [entry, width] = [worstEntry(vector), vector.length / level.nodes.size];
    return { excess: worseOf(undefined, size, time, level, Math.floor(entry / width)), column: entry % width };
  }

  private lookBackward({ levels, clocks: [clock] }: RunState, tally: Tally, until: number): void {
    const { columns, on } = this.diffusivity();
    if (columns.length === 0) return;
    const { fields, settings } = this.discrete.model;
    const [{ level, history }] = levels;
    const { values } = on(level, clock, history[0]);
    columns.forEach(({ field, axis }, column) => {
      const [low, high] = rangeOf(values, columns.length, column);
      // The shortest wave on the finest level allowed grows at the rate 4 |D| / h².
      const finest = level.lattice.spacing[axis] / 2 ** (settings.levels - 1);
      const foldings = ((-4 * low) / finest ** 2) * ((until < Infinity ? until : clock.time) - settings.from);
      if (!(foldings > 1 && -low > BACKWARD.warned * high)) return;
      const node = Math.floor(
        values.findIndex((value, entry) => value === low && entry % columns.length === column) / columns.length,
      );
      const excess = { ...worseOf(undefined, low, clock.time, level, node), field };
      tally.backward ??= excess;
      if (-low < BACKWARD.refused * high) return;
      const { name } = fields[field];
      throw new SolveFailure(
        `At ${whenAndWhere(excess)}, the diffusivity of ${name} along ${AXES[axis]} is ${formatNumber(low, 3)}. Backward diffusion is ill-posed: ` +
          `every ripple grows, and the finer the faster. Check the signs, as in dt(${name}) = div(D * grad(${name})) with D > 0.`,
        { path: ['fields', name, 'equation'] },
      );
    });
  }

  private refuseExplosion({ levels, clocks: [clock], extents }: RunState): void {
    const { model, fieldCount } = this.discrete;
    const field = extents.findIndex(
      (extent, index) =>
        magnitudeOf(extent) > EXPLOSION * Math.max(1, extent.startMagnitude, model.fields[index].scale ?? 0),
    );
    if (field < 0) return;
    const { name } = model.fields[field];
    const { level, history } = levels[levels.length - 1];
    const sizes = history[0].values.filter((_, entry) => entry % fieldCount === field).map(Math.abs);
    const [, largest] = rangeOf(sizes, 1, 0);
    const place = whenAndWhere(worseOf(undefined, largest, clock.time, level, sizes.indexOf(largest)));
    throw new SolveFailure(
      `At ${place}, ${name} has grown to ${formatNumber(magnitudeOf(extents[field]), 2)}. ${EXPLODING} If such a size is meant, give it as the field's "scale".`,
      { path: ['fields', name, 'equation'] },
    );
  }
}
