/**
 * Solves the problem of a run that has ended again on other grids, to tell how far its results are off. A coarse grid is
 * cheap, but may be much worse than the run's own. So no warning is given without a second opinion, if one can be had.
 */

import { changesBetween } from '../../analysis/check/changes.js';
import type { Reference, Subject } from '../../analysis/check/comparison.js';
import { type EstimateVerdict, NO_VERDICT, verdictOnEstimates } from '../../analysis/check/estimates.js';
import {
  type Doubt,
  type Evidence,
  errorShownBy,
  LIKELY_WRONG,
  verdictOn,
  verdictOnBreakdowns,
  verdictWithout,
} from '../../analysis/check/verdict.js';
import { firstDifference } from '../../model/schema/changes.js';
import type { Report } from '../../output/report.js';
import type { Monitor } from '../../refine/monitors/user.js';
import type { Integration } from '../integration.js';
import type { Aside } from './aside.js';
import { asRun, budgetFor, Plan, type Trial } from './plan.js';
import { type Outcome, trial } from './trial.js';

export interface Case {
  readonly integration: Integration;
  readonly report: Report;
  readonly doubts: readonly Doubt[];
  /** Outputs are compared only after this time. */
  readonly since: number;
  readonly monitor: Monitor | undefined;
  /** A trial that another thread has begun. */
  readonly aside: Aside | undefined;
}

interface Compared extends Evidence {
  readonly reference: Reference;
  readonly work: number;
}

/** It yields now and then, so that its caller can pause it or give it up. */
type Steps<Result> = Generator<void, Result, void>;

export class Examination {
  private readonly subject: Subject;
  /** The factors of the trials that have broken down. */
  private readonly breakdowns: number[] = [];

  constructor(private readonly given: Case) {
    const { integration, report, since } = given;
    const { measurements, state } = integration;
    this.subject = {
      ...integration.results(),
      model: asRun(integration.model, report),
      since,
      responses: measurements.responses(state),
      sample: (point) => measurements.sample(state, point),
    };
  }

  *verdict(): Steps<EstimateVerdict> {
    const { subject } = this;
    const { integration, report, doubts, monitor } = this.given;
    const without = (reason: string): EstimateVerdict => ({ ...NO_VERDICT, ...verdictWithout(reason, doubts) });
    if (subject.model.definition.solve.start === '')
      return without('the checkpoint no longer holds the fields of solve.start');

    const plan = new Plan(subject.model, doubts, monitor && report.levels.length);
    const coarse = plan.coarse() ?? plan.shallow(report.levels.length);
    const first = yield* this.firstToEnd(coarse ? [coarse] : []);
    const isClear = first && errorShownBy(first) < LIKELY_WRONG;
    const second = isClear ? undefined : yield* this.firstToEnd(plan.second(integration.work, first?.work));
    const last = second ?? first;
    if (!last && this.breakdowns.length > 1)
      return { ...NO_VERDICT, ...verdictOnBreakdowns(subject.model, this.breakdowns, doubts) };
    if (!last)
      return without(coarse ? 'the runs on other grids failed or took too long' : 'the domain has no coarser grid');

    const trials = [first, second].filter((one) => one !== undefined);
    const ofResults = verdictOn(subject.model, trials, doubts);
    const ofEstimates = doubts.some(({ isOfEstimate }) => isOfEstimate)
      ? verdictOnEstimates(subject, last.reference, last.factor)
      : NO_VERDICT;
    return {
      warnings: [...ofResults.warnings, ...ofEstimates.warnings],
      notes: [...ofResults.notes, ...ofEstimates.notes],
      confirmed: ofEstimates.confirmed,
    };
  }

  private *firstToEnd(trials: readonly Trial[]): Steps<Compared | undefined> {
    for (const next of trials) {
      const { factor } = next;
      const { reference, work, hasBrokenDown } = yield* this.outcomeOf(next);
      if (reference) return { factor, changes: changesBetween(this.subject, reference, factor > 1), reference, work };
      if (hasBrokenDown) this.breakdowns.push(factor);
    }
    return undefined;
  }

  /** A trial that needs more work than its budget has no reference. */
  private *outcomeOf(job: Trial): Steps<Outcome> {
    const { aside, integration, monitor } = this.given;
    const budget = budgetFor(integration.work, job.factor);
    const sent = aside && !firstDifference(aside.job, job) ? yield* aside.outcome(budget) : undefined;
    aside?.drop();
    if (sent) return sent.work > budget ? { work: budget } : sent;
    const { functions, compilation } = integration.model;
    const steps = trial(job, { functions, compilation, monitor });
    for (let next = steps.next(); ; next = steps.next()) {
      if (next.done) return next.value;
      if (next.value > budget) return { work: budget };
      yield;
    }
  }
}
