/** Implicit steps, the same on all levels. */

import type { Buffer } from '../backend/heap.js';
import { Constraints } from '../discretize/boundary/constraints.js';
import { meshOf } from '../grid/mesh.js';
import type { RunSet } from '../grid/run-set.js';
import { union } from '../grid/set-algebra.js';
import type { Bdf } from '../integrate/bdf.js';
import type { Attempt, Course } from '../integrate/controller.js';
import type { Clock } from '../integrate/time.js';
import { canJumpUnforeseen } from '../model/switches.js';
import { Conservative } from './conservative.js';
import { type CoupledStep, type Coupling, historyOf, type Solved } from './coupling.js';
import type { Driver } from './driver.js';
import { recordExcesses } from './driver.js';
import type { Blame } from './failure.js';
import { failureOf } from './failure.js';
import { ImplicitStep } from './implicit-step.js';
import { Judge, type LevelVerdict, UNJUDGED, worseVerdict } from './judge.js';
import { combineAccounts } from './ledger.js';
import { LevelByLevel } from './level-by-level.js';
import { scalesOf } from './scales.js';
import { meshOfLevels, type RunState, type Tally, tallyOf } from './state.js';
import type { Workshop } from './workshop.js';

type Trial = CoupledStep & { readonly verdict: LevelVerdict };

function recentlyRemapped({ remapped, before }: Solved): RunSet[] {
  return remapped ? [remapped, ...(before.remapped ?? [])] : [];
}

export class Lockstep implements Driver {
  private readonly bdf: Bdf;
  private readonly coupling: Coupling;
  private readonly judge: Judge;
  private readonly canJump: boolean;

  constructor(private readonly workshop: Workshop) {
    const { discrete } = workshop;
    const implicit = new ImplicitStep(workshop);
    this.bdf = implicit.bdf;
    this.coupling = new (discrete.model.settings.coupling === 'conservative' ? Conservative : LevelByLevel)(
      workshop,
      implicit,
    );
    // A Rosenbrock step jumps by itself where its one Jacobian does not hold.
    this.canJump =
      discrete.model.settings.method === 'ros3p' ||
      canJumpUnforeseen(discrete.model.fields.map(({ equation }) => equation));
    this.judge = new Judge(discrete, new Constraints(discrete));
  }

  step(state: RunState, course: Course, tally: Tally): ReturnType<Driver['step']> {
    const { discrete, hierarchy } = this.workshop;
    const { heap } = discrete.machine;
    const mark = heap.mark();
    const stepped = this.workshop.tape.control(0, discrete.model.settings, course, state.pace, (clock, rejected) => {
      heap.release(mark);
      return this.attempt(state, clock, rejected, tally);
    });
    tallyOf(tally, state.levels[0].level).rejected += stepped.rejected;
    if ('stall' in stepped) throw failureOf(discrete, state.time, stepped);

    const { result, clock, pace, hasJumped } = stepped;
    recordExcesses(tally, result.verdict);
    // A step that was cut very short takes the place of the solution before it, so that the next may be long again.
    const [last, before] = state.clocks;
    const skip = Number(
      before !== undefined && clock.time - last.time < 0.1 * Math.min(last.time - before.time, pace.step),
    );
    // A jump is no part of the trend.
    const extend = <T>([newest, ...earlier]: readonly T[], depth = this.bdf.depth): T[] =>
      [newest, ...(hasJumped ? [newest] : earlier.slice(skip))].slice(0, depth);
    const levels = result.levels.map((solved) => {
      const {
        before: { level, history },
        own,
        solution,
        demand,
      } = solved;
      hierarchy.record(tally, level, clock, demand);
      const earlier = history.length === 1 ? [this.withoutJumps(history[0], solution)] : history;
      return {
        level,
        history: extend([solution, ...earlier]),
        own,
        flags: demand.flags,
        needs: demand.needs,
        convergence: solved.convergence,
        remapped: recentlyRemapped(solved).slice(0, this.bdf.order),
      };
    });

    // The budget's totals follow the same formula as the stored quantities.
    const { rates, last: lastRates = rates, densities } = result.settle();
    const { weight, carry } = this.bdf.weights(state.clocks, clock.time);
    const { totals } = state.books;
    const total = combineAccounts([1 + carry, totals[0]], [-carry, totals[1] ?? totals[0]], [1 / weight, rates]);
    const books = {
      ...state.books,
      mesh: densities.length > 0 ? meshOfLevels(levels) : state.books.mesh,
      densities: densities.length > 0 ? extend(densities, this.bdf.order) : [],
      lastRates,
      totals: extend([total, ...totals], this.bdf.order),
    };
    return {
      levels,
      clocks: hasJumped ? [clock, { ...clock, time: last.time }] : extend([clock, ...state.clocks]),
      pace,
      books,
    };
  }

  private attempt(state: RunState, clock: Clock, rejected: number, tally: Tally): Attempt<Trial, Blame> {
    const { model, vectors } = this.workshop.discrete;
    const step = this.coupling.solve(state, clock, tally);
    if ('kind' in step) return { cause: () => step };
    if (this.workshop.tape.isReplaying) return { ...UNJUDGED, result: { ...step, verdict: UNJUDGED } };
    const { factor: smooth, power } = this.bdf.errorModel(historyOf(state, state.levels[0].history), clock.time);
    // Across a kink the trend is that of the time before it, and half the distance from it may be error.
    const isAcrossKink = state.kink !== undefined && state.clocks.some(({ time }) => time < (state.kink as number));
    // The error of a step across a jump falls only with the step itself, so a third-order one gains nothing from
    // being shorter than those before it: it keeps the factor of equal steps.
    const isAcrossJump = this.canJump && power === 4;
    const factor = Math.max(smooth, isAcrossKink ? 0.5 : 0, isAcrossJump ? 0.09 : 0);
    const verdicts = step.levels.map((solved, depth) => {
      const {
        before: { level, history },
        solution,
      } = solved;
      const trend = this.bdf.trend(historyOf(state, history), clock.time);
      const change = vectors.combine(vectors.like(trend), [1, solution], [-1, history[0]]);
      const verdict = this.judge.verdict({
        level,
        finer: step.levels.at(depth + 1)?.before.level,
        clock,
        values: solution,
        change,
        error: vectors.combine(trend, [factor, change], [-factor, trend]),
        power,
        scales: scalesOf(model, step.extents),
        limitsAllChange: power > 1 && rejected < 2,
        remapped: solved.remapped && recentlyRemapped(solved).reduce(union),
      });
      if (model.settings.method !== 'splitting') return verdict;
      const { courant } = this.workshop;
      return {
        ...verdict,
        instability:
          ((clock.time - state.clocks[0].time) * courant.largestOn(meshOf(level), clock, solution)) / courant.bound,
      };
    });
    const verdict = verdicts.reduce(worseVerdict);
    return { ...verdict, result: { ...step, verdict } };
  }

  /** The start of a history, where fields without `dt` may have jumped: no trend must be read from that. */
  private withoutJumps(start: Buffer, solution: Buffer): Buffer {
    const { model, vectors, fieldCount } = this.workshop.discrete;
    const result = vectors.copy(start);
    const [to, from] = [result.values, solution.values];
    model.fields.forEach(({ evolves }, field) => {
      for (let entry = field; !evolves && entry < to.length; entry += fieldCount) to[entry] = from[entry];
    });
    return result;
  }
}
