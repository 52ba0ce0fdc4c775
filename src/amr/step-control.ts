/** Controlled steps on grids: it measures each attempt, counts rejections, and turns a stall into a `SolveFailure`. */

import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import { partOf } from '../discretize/semidiscretization.js';
import type { Level } from '../grid/level.js';
import type { RunSet } from '../grid/run-set.js';
import { type AcceptedStep, controlledStep, type TimeWindow } from '../integrate/attempts.js';
import { type ControllerState, SAFETY } from '../integrate/controller.js';
import { isExplicit } from '../integrate/method.js';
import type { Clock } from '../integrate/time.js';
import { ErrorNorm, type LevelEstimate, worseEstimate } from './error-norm.js';
import { type Cause, failureOf, type LazyCause } from './failure.js';
import { type Extent, scalesOf, widened } from './scales.js';
import { countsOf, type Extreme, extremeAt, type Statistics } from './statistics.js';
import { STABLE } from './systems/explicit-step.js';
import type { GridProblem, GridStep } from './systems/grid-step.js';

/** Where a step is looked for, and where its work is counted. */
export interface StepSearch {
  readonly window: TimeWindow;
  readonly controller: ControllerState;
  readonly statistics: Statistics;
}

/** What lies around the grid of a step. */
export interface Surroundings {
  /** For a single level: the next finer one, and the level's solution once that is injected. */
  readonly finer?: Level;
  readonly injected?: Buffer;
  /** For a composite grid, by depth: the nodes whose history holds a jump from regridding. */
  readonly remapped?: readonly RunSet[];
}

export class StepControl {
  private readonly norm: ErrorNorm;

  constructor(private readonly equations: Equations) {
    this.norm = new ErrorNorm(equations);
  }

  /** Repeats `attempt` until one is accepted. The buffers of the others are released. Rejections count for `level`. */
  advance<Result>(
    level: Level,
    { window, controller, statistics }: StepSearch,
    attempt: (clock: Clock, rejected: number) => { result: Result; estimate: LevelEstimate } | Cause,
  ): AcceptedStep<Result> {
    const { discrete } = this.equations;
    const { heap } = discrete.machine;
    const mark = heap.mark();
    let last: LevelEstimate | undefined;
    const stepped = controlledStep<Result, LazyCause>(
      discrete.model.settings,
      window,
      controller,
      (clock, rejected) => {
        heap.release(mark);
        const outcome = attempt(clock, rejected);
        if ('kind' in outcome) return { cause: () => outcome };
        last = outcome.estimate;
        return { ...outcome, cause: last.cause };
      },
    );
    countsOf(statistics, level).rejected += stepped.rejected;
    if ('stall' in stepped) throw failureOf(discrete, window.from, stepped);
    if (last) noteUncontrolled(statistics, last);
    return stepped;
  }

  /** The same for a step on one grid. The result comes with the scales that it was measured by. */
  onGrid<Step extends GridStep>(
    problem: GridProblem<Step>,
    extents: readonly Extent[],
    surroundings: Surroundings,
    search: StepSearch,
  ): AcceptedStep<{ step: Step; scales: readonly number[] }> {
    const { model, vectors } = this.equations.discrete;
    const hasScales = model.fields.every(({ scale }) => scale);
    const maxStep = Math.min(search.window.maxStep, SAFETY.instability * problem.stableStep || Infinity);
    const limited = { ...search, window: { ...search.window, maxStep } };
    return this.advance(problem.mesh.parts[0].level, limited, (clock, rejected) => {
      const step = problem.take(clock, rejected);
      if ('kind' in step) return step as Cause;
      const scales = scalesOf(model, hasScales ? extents : widened(vectors, extents, [step.end.values]));
      return { result: { step, scales }, estimate: this.measure(step, scales, surroundings) };
    });
  }

  /** The measures of a step, which overwrite its error. */
  measure(step: GridStep, scales: readonly number[], around: Surroundings): LevelEstimate {
    const { model, vectors } = this.equations.discrete;
    const { mesh, past, end, error, errorOrder: order, instability } = step;
    if (!error) throw new Error('a replayed step has no estimate of its error');
    const values = around.injected ?? end.values;
    const change = vectors.combine(vectors.like(values), [1, values], [-1, past[0].values]);
    const isImplicit = !isExplicit(model.settings.method);
    const isFirst = isImplicit && past.length === 1;
    const estimates = mesh.parts
      .filter(({ level }) => level.nodes.size > 0)
      .map((part) =>
        this.norm.measure({
          level: part.level,
          finer: around.finer,
          isOverwritten: values !== end.values,
          remapped: around.remapped?.[part.level.lattice.depth],
          clock: end.clock,
          values: partOf(values, mesh, part),
          change: partOf(change, mesh, part),
          error: partOf(error, mesh, part),
          order,
          scales,
        }),
      );
    // An explicit method knows its limit before the next step, so the controller need not foresee it.
    return {
      ...estimates.reduce(worseEstimate),
      instability: isImplicit ? instability : 0,
      overStable: instability,
      isFirst,
    };
  }

  /** The one attempt of a replay. It throws a `SolveFailure` if that breaks down. */
  replayed<Step extends GridStep>(from: number, to: Clock, outcome: Step | Cause): Step {
    if (!('kind' in outcome)) return outcome;
    throw failureOf(this.equations.discrete, from, { stall: 'fixed', step: to.time - from, cause: () => outcome });
  }
}

/** Notes what an accepted step has passed where nothing controls it: the limit of stability, or any error. */
function noteUncontrolled(statistics: Statistics, estimate: LevelEstimate): void {
  const { error, bareError, overStable = 0, isFirst, cause } = estimate;
  const worse = (known: Extreme | undefined, ratio: number): Extreme | undefined => {
    if (!(ratio > (known?.ratio ?? 0))) return known;
    const { clock, level, entry, values } = cause();
    return extremeAt(ratio, clock.time, level, Math.floor(entry / values.length));
  };
  if (overStable > STABLE) statistics.unstable = worse(statistics.unstable, overStable);
  // A first step may hold a jump, which is no error.
  if (error === 0 && !isFirst) statistics.uncontrolled = worse(statistics.uncontrolled, bareError);
}
