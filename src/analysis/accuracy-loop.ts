/** `solve.accuracy`: chooses the levels and the tolerances of each run from the estimated errors of the one before. */

import type { HierarchyState } from '../amr/state.js';
import { clamp } from '../expr/counting.js';
import { errorOrderOf } from '../integrate/method.js';
import { formatNumber, ModelError } from '../model/errors.js';
import type { Model } from '../model/model.js';
import { withSettings } from '../model/model.js';
import { LEAST_TOLERANCE, mostLevelsOn } from '../model/read/settings.js';
import type { Attempt, Report } from '../output/report.js';
import { type Evidence, hasJumpInSpace } from './doubts.js';
import { distanceFrom, imprintOf } from './imprint.js';

/** The parts of the accuracy that a new run aims to leave to the errors in space, and in time; and the most that it leaves to injection. */
const SHARE = { space: 0.7, leastTime: 0.2, mostTime: 0.5, both: 0.9, mismatch: 0.5 };
const MOST = { attempts: 10, failures: 3, levelsAdded: 2, firstLevels: 4 };
/** In nodes times steps: a quarter of an hour or so. */
const MOST_WORK = 4e8;
/** The first run has the levels that leave the initial values with second differences below this fraction of scale. */
const FIRST_CURVATURE = 0.5;
/** The error in space must fall by this factor within this many levels. */
const PROGRESS = { factor: 2, levels: 4 };

/** The settings of one run. */
type Plan = Pick<Attempt, 'levels' | 'spaceTolerance' | 'timeTolerance' | 'coupling'>;

/** How far the loop has come, as a checkpoint keeps it. */
interface Saved {
  readonly plan: Plan;
  readonly earlier: readonly Attempt[];
  /** The fields at the end of the run before this one. */
  readonly lastResult?: Float64Array;
}

/** What a run has come to. */
export interface Result extends Pick<HierarchyState, 'levels'>, Evidence {
  readonly report: Report;
}

/** With neither `next` nor `reason`, the accuracy is met. */
interface Decision {
  readonly next?: Plan;
  readonly reason?: string;
}

function isTrusted({ outputs }: Report): boolean {
  return Object.values(outputs.at(-1)?.estimate ?? {}).every((estimate) => estimate?.trusted);
}

export class AccuracyLoop {
  /** With the settings of the plan. */
  readonly model: Model;

  private constructor(
    given: Model,
    private readonly asked: number,
    readonly saved: Saved,
  ) {
    this.model = withSettings(given, { ...saved.plan, step: undefined, maxChange: undefined });
  }

  /** Undefined for a model that asks for no accuracy. `levelsAtStart` counts the levels that the initial values get. */
  static of(
    model: Model,
    levelsAtStart: (model: Model) => number,
    checkpoint?: { readonly pursuit?: Saved },
  ): AccuracyLoop | undefined {
    const { accuracy } = model.settings;
    if (accuracy === undefined) return undefined;
    if (checkpoint?.pursuit) return new AccuracyLoop(model, accuracy, checkpoint.pursuit);
    if (checkpoint)
      throw new ModelError('needs the errors of the whole run, so it cannot be added on resuming; start a new run', [
        'solve',
        'accuracy',
      ]);
    const levels = Math.min(MOST.firstLevels, mostLevelsOn(model.domain));
    const plan = {
      levels: levelsAtStart(withSettings(model, { levels, monitor: 'curvature', spaceTolerance: FIRST_CURVATURE })),
      spaceTolerance: Math.min(FIRST_CURVATURE, 10 * accuracy),
      timeTolerance: accuracy / 10,
    };
    return new AccuracyLoop(model, accuracy, { plan, earlier: [] });
  }

  /** The run to follow one that has ended, if there is need and hope. */
  after(result: Result): AccuracyLoop | undefined {
    const { next } = this.decide(result);
    const earlier = [...this.saved.earlier, this.attemptOf(result)];
    const lastResult = result.report.status === 'ok' ? imprintOf(result.levels, this.model.fields.length) : undefined;
    return next && new AccuracyLoop(this.model, this.asked, { plan: next, earlier, lastResult });
  }

  /** The report, with how far the accuracy has been reached. */
  reported(result: Result): Report {
    const { warnings, events, outputs, ...head } = result.report;
    const { asked, saved } = this;
    const attempt = this.attemptOf(result);
    const { next, reason } =
      head.status === 'interrupted' ? { next: saved.plan, reason: undefined } : this.decide(result);
    const attempts = [...saved.earlier, attempt];
    const shortfall = `The accuracy of ${formatNumber(asked)} was not ${attempt.error > asked ? 'met' : 'confirmed'}: ${reason}.`;
    return {
      ...head,
      ...(next &&
        head.status === 'ok' && { status: 'interrupted', message: 'Interrupted before a more accurate run.' }),
      accuracy: { asked, reached: attempt.error, met: !next && !reason, ...(reason && { reason }), attempts },
      warnings: reason ? [...warnings, shortfall] : warnings,
      events,
      outputs,
    };
  }

  private attemptOf(result: Result): Attempt {
    const { status, outputs, scales } = result.report;
    const isKnown =
      status !== 'failed' && Object.keys(outputs.at(-1)?.estimate ?? {}).length === this.model.fields.length;
    const largest = (part: 'max' | 'space' | 'time'): number =>
      outputs
        .flatMap(({ estimate = {} }) => Object.entries(estimate))
        .reduce(
          (most, [name, estimate]) => Math.max(most, (estimate?.[part] ?? 0) / scales[name]),
          isKnown ? 0 : Infinity,
        );
    const observed = isTrusted(result.report) ? 0 : (this.observedError(result) ?? 0);
    return {
      ...this.saved.plan,
      error: Math.max(largest('max'), observed),
      space: Math.max(largest('space'), observed),
      time: largest('time'),
    };
  }

  private decide(result: Result): Decision {
    const { report } = result;
    const {
      asked,
      saved: { plan, earlier },
    } = this;
    const attempt = this.attemptOf(result);
    if (report.steps.accepted === 0 && !Number.isFinite(attempt.error))
      return { reason: 'a run without steps has no estimate; for a problem without dt, use solve.until: steady' };
    const isConfirmed = isTrusted(report) || this.observedError(result) !== undefined;
    if (attempt.error <= asked && isConfirmed) return {};

    const attempts = [...earlier, attempt];
    if (attempts.filter(({ error }) => !Number.isFinite(error)).length >= MOST.failures)
      return { reason: `${MOST.failures} runs or their estimates broke down` };
    if (attempts.length >= MOST.attempts) return { reason: `${MOST.attempts} runs did not settle it` };
    // No level mends the borders that injection gives. The error that they leave says nothing of the next run's.
    const isMismatched = (result.findings.mismatch?.ratio ?? 0) > SHARE.mismatch * asked;
    if (isMismatched && !this.model.definition.solve.coupling) return { next: { ...plan, coupling: 'conservative' } };
    // One more level may round an interface to the same line, and then shows nothing of that error.
    const hasInterfaces = this.model.zones.width > 0 || hasJumpInSpace(this.model);
    const next = { ...plan, ...this.planAfter(attempt, isTrusted(report) ? 0 : hasInterfaces ? 2 : 1) };
    // The first run has no other to be compared with, so its error may be understated.
    const coarser = earlier.slice(1).findLast(({ levels }) => levels <= plan.levels - PROGRESS.levels);
    if (next.levels > plan.levels && coarser && attempt.space * PROGRESS.factor > coarser.space)
      return { reason: 'the error does not fall as levels are added, as at a jump, a corner or a point source' };
    if (next.levels > mostLevelsOn(this.model.domain)) return { reason: 'it needs more levels than a run can have' };
    if (next.timeTolerance < LEAST_TOLERANCE) return { reason: 'it needs a time tolerance below rounding error' };
    if (this.workOf(report, next) > MOST_WORK)
      return {
        reason: `the next run would be very long; for that, remove solve.accuracy, and set solve.monitor: ${this.model.settings.monitor}, ${next.coupling ? `solve.coupling: ${next.coupling}, ` : ''}solve.levels: ${next.levels} and solve.timeTolerance: ${formatNumber(next.timeTolerance, 2)}`,
      };
    return { next };
  }

  /** Where the estimate is not trusted: the error that the change from a coarser run implies, at first order. */
  private observedError({ levels, report }: Result): number | undefined {
    const { plan, earlier, lastResult } = this.saved;
    const gain = 2 ** (plan.levels - (earlier.at(-1)?.levels ?? plan.levels)) - 1;
    const scales = this.model.fields.map(({ name }) => report.scales[name]);
    return lastResult && gain > 0 && report.status === 'ok'
      ? distanceFrom(lastResult, levels, scales) / gain
      : undefined;
  }

  /** A level divides the error in space by four; that in time goes as the tolerance to the power of the method's order over that of its estimate. */
  private planAfter({ levels, spaceTolerance, timeTolerance, error, space, time }: Attempt, leastAdded: number): Plan {
    const { asked } = this;
    const needed = Math.ceil(Math.log2(space / (SHARE.space * asked)) / 2);
    const added = clamp(needed, leastAdded, MOST.levelsAdded);
    const allowed = clamp(
      SHARE.both * asked - space / 4 ** Math.max(added, needed),
      SHARE.leastTime * asked,
      SHARE.mostTime * asked,
    );
    // A run that will be too coarse in any case needs no finer steps than go with its grid.
    const aim = Math.max(allowed, space / 4 ** (added + 1));
    const { method } = this.model.settings;
    const factor = Number.isFinite(error) ? clamp((aim / time) ** (errorOrderOf(method) / method.order), 1e-3, 1) : 0.1;
    return {
      levels: levels + added,
      spaceTolerance: spaceTolerance / 4 ** added,
      timeTolerance: Number((factor * timeTolerance).toPrecision(2)),
    };
  }

  /** The levels are taken to go on growing as the last one has. */
  private workOf({ levels }: Report, next: Plan): number {
    const { plan } = this.saved;
    const { domain, settings } = this.model;
    const work = levels.map(({ steps, meanNodes }) => steps * meanNodes);
    const growth = work.length > 1 ? Math.max(1, work[work.length - 1] / work[work.length - 2]) : 2 ** domain.dimension;
    const longer = (plan.timeTolerance / next.timeTolerance) ** (1 / errorOrderOf(settings.method));
    return work.reduce((total, part) => total + part, 0) * growth ** (next.levels - plan.levels) * longer;
  }
}
