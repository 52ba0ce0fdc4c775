/** `solve.check`: decides whether and when the results of a run are examined, and keeps the verdict. */

import { NO_VERDICT, withTrust } from '../../analysis/check/estimates.js';
import { hasFaintResults, isOfDoubtfulKind } from '../../analysis/check/kind.js';
import { type Doubt, graveOf } from '../../analysis/check/verdict.js';
import { threadsFor } from '../../backend/threads.js';
import { formatNumber } from '../../model/errors.js';
import type { Model } from '../../model/model.js';
import { firstDifference, redefinedOutputs, storable } from '../../model/schema/changes.js';
import type { ModelDefinition } from '../../model/schema/definition.js';
import type { Report } from '../../output/report.js';
import type { Checkpoint } from '../checkpoints/checkpoint.js';
import type { Extensions } from '../extensions.js';
import type { Integration } from '../integration.js';
import { Aside } from './aside.js';
import { Examination } from './examination.js';
import { budgetFor, Plan } from './plan.js';

/** A thread has to warm up first, so it gains nothing on a run of less work than this. */
const WORTH_A_THREAD = 1e5;
/** A run that a program takes on beyond its end is checked again when its work has grown by this factor. */
const RECHECK = 2;

/** What a resumed run may change. A checkpoint may have dropped the start. */
function settingsOf({ solve, fields, output }: ModelDefinition): object {
  return { solve: { ...solve, start: 0 }, fields, output };
}

export class Check {
  /** Whether the check was left unfinished. */
  isInterrupted = false;
  private verdict: Checkpoint['verdict'];
  private readonly redefinedAt: number | undefined;
  private seconds: number | undefined;
  private aside: Aside | undefined;
  /** The work at which to think of a thread next. */
  private nextLook = WORTH_A_THREAD;

  constructor(
    private readonly given: Model,
    private readonly extensions: Extensions,
    checkpoint?: Checkpoint,
  ) {
    if (!checkpoint) return;
    const [before, after] = [checkpoint.model, storable(given.definition)];
    const isSame = !firstDifference(settingsOf(before), settingsOf(after));
    const isRedefined =
      redefinedOutputs(before, after).length > 0 || firstDifference(before.output?.events, after.output?.events);
    this.verdict = isSame ? checkpoint.verdict : undefined;
    this.redefinedAt = isRedefined ? checkpoint.report.time : checkpoint.redefinedAt;
    this.seconds = checkpoint.report.seconds.check;
  }

  /** Whether a trial may yet be made. */
  get isToCome(): boolean {
    return this.isOn() && !this.verdict;
  }

  isOn(): boolean {
    return this.given.settings.check !== false;
  }

  /** To be called after each step. It keeps the coarse trial going on another thread, where there is one. */
  follow(integration: Integration): void {
    if (!this.isToCome) return;
    const { work, model } = integration;
    if (!this.aside && work >= this.nextLook) {
      this.nextLook = RECHECK * work;
      const isDue = this.canUseThread && (model.settings.check || this.isInDoubt(integration));
      const first = isDue ? new Plan(model, []).coarse() : undefined;
      this.aside = first && Aside.launch(first);
    }
    this.aside?.allow(budgetFor(work));
  }

  /** Makes the check, if the run has ended well and needs one. It yields now and then. */
  *steps(integration: Integration, report: Report): Generator<void, void, void> {
    const { model, work } = integration;
    if (report.status === 'failed') this.aside?.drop();
    if (report.status !== 'ok' || report.time === model.settings.from) return;
    const known = this.verdict;
    if (known && (known.time === report.time || (this.isOn() && work < RECHECK * known.work))) return;
    const began = performance.now();
    this.isInterrupted = true;
    try {
      const doubts = integration.doubts();
      const isMet = report.accuracy?.met && model.output.events.length + model.output.fronts.length === 0;
      const isDue =
        this.isOn() && (model.settings.check || (!isMet && (this.isInDoubt(integration) || hasFaintResults(report))));
      const found = isDue
        ? yield* this.examination(integration, report, doubts).verdict()
        : { ...NO_VERDICT, warnings: isMet ? [] : graveOf(doubts) };
      this.verdict = { ...found, time: report.time, work };
      if (isDue) this.seconds = (this.seconds ?? 0) + (performance.now() - began) / 1000;
      this.isInterrupted = false;
    } finally {
      this.aside?.drop();
      this.aside = undefined;
    }
  }

  /** The report, with what the check has found. */
  reported(report: Report): Report {
    const { verdict, seconds } = this;
    if (report.status !== 'ok') return report;
    if (this.isInterrupted)
      return { ...report, status: 'interrupted', message: 'Interrupted while the results were being checked.' };
    if (!verdict) return report;
    const isOld = verdict.time !== report.time && verdict.notes.length > 0;
    const age = isOld ? [`The results were last checked at t = ${formatNumber(verdict.time)}.`] : [];
    const isUnsaid = (note: string): boolean => !verdict.warnings.some((warning) => warning.startsWith(note));
    return {
      ...report,
      seconds: { ...report.seconds, ...(seconds !== undefined && { check: seconds }) },
      warnings: [...report.warnings, ...verdict.warnings],
      notes: [...verdict.notes, ...age, ...report.notes.filter(isUnsaid)],
      outputs: report.outputs.map((output) =>
        output.t === verdict.time ? withTrust(output, verdict.confirmed) : output,
      ),
    };
  }

  saved(): Pick<Checkpoint, 'verdict' | 'redefinedAt'> {
    return { verdict: this.verdict, redefinedAt: this.redefinedAt };
  }

  /** A program's functions cannot be sent to a thread, and under `solve.accuracy` only the last run is checked. */
  private get canUseThread(): boolean {
    const { settings, functions, definition } = this.given;
    const { monitor, isOneOfMany } = this.extensions;
    const isData = Object.keys(functions).length === 0 && typeof definition.solve.method !== 'object';
    // On two cores, V8's compiler and collector need the second one, and a thread costs more than it saves.
    const hasRoom = threadsFor(settings.threads) > (settings.threads === undefined ? 2 : 1);
    return hasRoom && isData && !monitor && !isOneOfMany && settings.accuracy === undefined;
  }

  private isInDoubt(integration: Integration): boolean {
    const hasOwnMonitor = this.extensions.monitor !== undefined;
    return hasOwnMonitor || isOfDoubtfulKind(integration.model) || integration.doubts().length > 0;
  }

  private examination(integration: Integration, report: Report, doubts: readonly Doubt[]): Examination {
    const { aside, redefinedAt: since = -Infinity } = this;
    return new Examination({ integration, report, doubts, since, aside, monitor: this.extensions.monitor });
  }
}
