/** Implicit steps, the same on all levels, as in VLUGR2. */
import { Constraints } from '../discretize/constraints.js';
import { ImplicitForm } from '../discretize/implicit.js';
import type { Clock, Scheme } from '../discretize/scheme.js';
import { Bdf, type History } from '../integrate/bdf.js';
import { type Attempt, type Course, controlledStep } from '../integrate/controller.js';
import { solveStage } from '../integrate/newton.js';
import type { Demand } from '../refine/refiner.js';
import type { Buffer } from '../wasm/heap.js';
import { type Driver, recordError } from './driver.js';
import { type Cause, causeAt, failureOf } from './failure.js';
import type { Hierarchy } from './hierarchy.js';
import { Judge, type LevelVerdict, worseVerdict } from './judge.js';
import { implicitSystem } from './level-system.js';
import { newtonTolerances, scalesOf, widened } from './scales.js';
import { type LevelState, type RunState, type Tally, tallyOf } from './state.js';

/** A level's part in a step. */
interface Solved {
  /** On the new grid, before the step. */
  readonly before: LevelState;
  readonly trend: Buffer;
  readonly own: Buffer;
  readonly demand: Demand;
}

interface Trial {
  readonly solved: readonly Solved[];
  /** With the finer levels injected. */
  readonly solutions: readonly Buffer[];
  readonly verdict: LevelVerdict;
}

export class Lockstep implements Driver {
  private readonly bdf: Bdf;
  private readonly form: ImplicitForm;
  private readonly judge: Judge;

  constructor(
    private readonly scheme: Scheme,
    private readonly hierarchy: Hierarchy,
  ) {
    this.bdf = new Bdf(scheme.vectors, scheme.model.settings.method === 'bdf2' ? 2 : 1);
    this.form = new ImplicitForm(scheme);
    this.judge = new Judge(scheme, new Constraints(scheme));
  }

  step(state: RunState, course: Course, tally: Tally): ReturnType<Driver['step']> {
    const { heap } = this.scheme.machine;
    const mark = heap.mark();
    const stepped = controlledStep(this.scheme.model.settings, course, state.pace, (clock, rejected) => {
      heap.release(mark);
      return this.attempt(state, clock, rejected, tally);
    });
    tallyOf(tally, state.levels[0].level).rejected += stepped.rejected;
    if ('stall' in stepped) throw failureOf(this.scheme, state.time, stepped);

    const { result, clock, pace } = stepped;
    recordError(tally, result.verdict);
    // A step that was cut very short takes the place of the solution before it, so that the next may be long again.
    const [last, before] = state.clocks;
    const skip = Number(
      before !== undefined && clock.time - last.time < 0.1 * Math.min(last.time - before.time, pace.step),
    );
    const extend = <T>(newest: T, earlier: readonly T[]): T[] =>
      [newest, ...earlier.slice(skip)].slice(0, this.bdf.depth);
    const levels = result.solved.map(({ before: { level, history }, own, demand }, depth) => {
      this.hierarchy.record(tally, level, clock, demand);
      const solution = result.solutions[depth];
      const earlier = history.length === 1 ? [this.withoutJumps(history[0], solution)] : history;
      return { level, history: extend(solution, earlier), own, needs: demand.needs };
    });
    return { levels, clocks: extend(clock, state.clocks), pace };
  }

  private attempt(state: RunState, clock: Clock, rejected: number, tally: Tally): Attempt<Trial, Cause> {
    const { hierarchy, scheme } = this;
    const solved: Solved[] = [];
    let { extents } = state;
    const past = { clocks: state.clocks.map(({ time }) => ({ ...clock, time })), isInitial: state.phase === 'start' };

    // Coarse to fine: integrate a level, flag its nodes, and build the next.
    for (let before: LevelState | undefined = state.levels[0]; before; ) {
      const trend = this.bdf.trend(historyOf(state, before), clock.time);
      const own = this.integrate({ ...state, extents }, before, trend, solved.at(-1), clock, tally);
      if ('kind' in own) return { cause: own };
      extents = widened(extents, [own]);
      const old = state.levels.slice(solved.length);
      const demand = hierarchy.refiner.demand(
        before.level,
        clock,
        own,
        scalesOf(scheme.model, extents),
        old.length > 1,
      );
      solved.push({ before, trend, own, demand });
      before = hierarchy.finer(before, demand.flags, old, past);
    }

    // Fine to coarse: inject, and measure the step.
    const solutions = solved.map(({ own }) => own);
    for (let depth = solved.length - 2; depth >= 0; depth--) {
      solutions[depth] = hierarchy.updated(
        solved[depth].before.level,
        solutions[depth],
        solved[depth + 1].before.level,
        solutions[depth + 1],
      );
    }
    const { factor, power } = this.bdf.errorModel(historyOf(state, state.levels[0]), clock.time);
    const verdict = solved
      .map(({ before: { level, history }, trend }, depth) => {
        const change = scheme.vectors.combine(scheme.vectors.like(trend), [1, solutions[depth]], [-1, history[0]]);
        return this.judge.verdict({
          level,
          finer: solved.at(depth + 1)?.before.level,
          clock,
          values: solutions[depth],
          change,
          error: scheme.vectors.combine(trend, [factor, change], [-factor, trend]),
          power,
          scales: scalesOf(scheme.model, extents),
          limitsAllChange: power > 1 && rejected < 2,
        });
      })
      .reduce(worseVerdict);
    return { ...verdict, result: { solved, solutions, verdict } };
  }

  private integrate(
    state: RunState,
    before: LevelState,
    trend: Buffer,
    coarser: Solved | undefined,
    clock: Clock,
    tally: Tally,
  ): Buffer | Cause {
    const { model, vectors, machine, fieldCount } = this.scheme;
    const { level } = before;
    const system = implicitSystem(this.scheme, this.form, level, newtonTolerances(model, state.extents));
    const values = vectors.like(trend);
    const isFirst = state.clocks.length === 1;
    return machine.heap.scoped(() => {
      const stage = this.bdf.stage(system, historyOf(state, before), clock);
      const solveFrom = (share: number): Buffer | Cause => {
        vectors.combine(values, [1, before.own], [share, trend]);
        if (coarser)
          this.hierarchy.border(coarser.before.level, level).apply(coarser.own.values, values.values, fieldCount);
        const mode = isFirst || (model.settings.step && share === 0) ? 'persistent' : 'usual';
        const breakdown = solveStage(vectors, system, stage, values, tallyOf(tally, level), mode);
        return breakdown ? causeAt(breakdown.kind, level, clock, breakdown.entry, values) : values;
      };
      // The extrapolated guess is the closer one, but may lie where the equations have no value.
      const outcome = solveFrom(1);
      return 'kind' in outcome && !isFirst && (outcome.kind === 'nonFinite' || model.settings.step)
        ? solveFrom(0)
        : outcome;
    });
  }

  /** The start of a history, where fields without `dt` had only a guess: no trend must be read from that. */
  private withoutJumps(start: Buffer, solution: Buffer): Buffer {
    const { model, machine, fieldCount } = this.scheme;
    const result = machine.heap.copy(start);
    const [to, from] = [result.values, solution.values];
    model.fields.forEach(({ evolves }, field) => {
      for (let entry = field; !evolves && entry < to.length; entry += fieldCount) to[entry] = from[entry];
    });
    return result;
  }
}

function historyOf({ clocks }: RunState, { history }: LevelState): History {
  return history.map((values, age) => ({ clock: clocks[age], values }));
}
