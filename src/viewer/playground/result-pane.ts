/** Run and Stop, and the results as they come. */

import { formatNumber } from '../../model/errors.js';
import { calendarOf, formatTime } from '../../model/time/calendar.js';
import type { Report } from '../../output/report.js';
import { Viewer } from '../viewer.js';
import type { Batch, Ending, Heading, Job, Verdict } from './messages.js';
import { PARTS } from './parts.js';
import { Runner } from './runner.js';
import { download } from './transfer.js';

export class ResultPane {
  private runner: Runner | undefined;
  private viewer: Viewer | undefined;
  /** What the viewer shows the results of, and what the editor holds. */
  private shown: Job | undefined;
  private edited: Job | undefined;
  private isStopping = false;

  /** `onVerdict` hears a run's fault and warnings, unless the model has been changed since it began. */
  constructor(private readonly onVerdict: (verdict: Verdict) => void) {
    PARTS.run.onclick = () => this.run();
    PARTS.stop.onclick = () => this.stop();
    PARTS.run.disabled = false;
  }

  /** Tells it what Run would solve. */
  offer(job: Job): void {
    this.edited = job;
    this.showStaleness();
  }

  /** A run under way gives way to the new one. The old picture stays until there is a new one. */
  run(): void {
    const job = this.edited;
    if (!job) return;
    if (this.runner) this.finishViewer(this.runner.abandon());
    let heading: Heading;
    let hasSteps = false;
    this.runner = new Runner(job, {
      heading: (given) => {
        heading = given;
        this.begin(job, heading);
      },
      batch: (batch) => {
        // Under solve.accuracy, a run may begin again.
        if (hasSteps && batch.steps[0]?.step === 0) this.begin(job, heading);
        hasSteps ||= batch.steps.length > 0;
        this.draw(batch);
      },
      ending: (ending) => this.end(job, ending),
    });
    this.isStopping = false;
    PARTS.stop.disabled = false;
    PARTS.progress.hidden = false;
    PARTS.progress.removeAttribute('value');
    this.say('Starting…');
  }

  private stop(): void {
    this.runner?.stop();
    this.isStopping = true;
    this.disableStop();
    this.say('Stopping…');
  }

  private begin(job: Job, heading: Heading): void {
    this.viewer?.destroy();
    PARTS.viewer.replaceChildren();
    this.viewer = new Viewer(PARTS.viewer, { ...heading, source: { text: job.text, overrides: [] } });
    this.shown = job;
    this.showStaleness();
    PARTS.saveReport.hidden = true;
    PARTS.results.scrollIntoView({ block: 'nearest' });
  }

  private draw({ steps, frames, fraction }: Batch): void {
    for (const record of steps) this.viewer?.step(record);
    for (const frame of frames) this.viewer?.frame(frame);
    if (fraction !== undefined) PARTS.progress.value = fraction;
    const last = steps.at(-1);
    if (last && !this.isStopping) this.say(`Running: t = ${formatNumber(last.t, 4)}`);
  }

  private end(job: Job, { report, fault }: Ending): void {
    this.runner = undefined;
    this.disableStop();
    PARTS.progress.hidden = true;
    this.finishViewer(report);
    if ((report || fault) && isSame(job, this.edited)) this.onVerdict({ fault, warnings: report?.warnings ?? [] });
    this.say(report ? summaryOf(report) : fault ? `Not run: ${fault.message}` : 'Stopped before the first step.');
  }

  private finishViewer(report: Report | undefined): void {
    if (!report) return;
    this.viewer?.finish(report);
    PARTS.saveReport.hidden = false;
    PARTS.saveReport.onclick = () => download('report.json', `${JSON.stringify(report, null, 2)}\n`);
  }

  /** A disabled button would take the keyboard's focus with it. */
  private disableStop(): void {
    if (document.activeElement === PARTS.stop) PARTS.run.focus();
    PARTS.stop.disabled = true;
  }

  private showStaleness(): void {
    const { shown, edited } = this;
    PARTS.stale.hidden = !shown || isSame(shown, edited);
    PARTS.stale.textContent =
      shown?.name === edited?.name
        ? 'These results are from before your last change. Run again to see what it does.'
        : `These results are those of ${shown?.name}.`;
  }

  private say(text: string): void {
    PARTS.status.textContent = text;
    PARTS.status.title = text;
    // A screen reader then waits for the end, and does not read out every step.
    PARTS.status.ariaBusy = String(this.runner !== undefined);
  }
}

function isSame(job: Job, other: Job | undefined): boolean {
  return job.text === other?.text && job.files === other.files;
}

function summaryOf({ status, steady, time, calendar, steps: { accepted }, seconds }: Report): string {
  const verb = { ok: steady ? 'Steady from' : 'Reached', failed: 'Failed after', interrupted: 'Stopped at' }[status];
  const effort = `${accepted} step${accepted === 1 ? '' : 's'}, ${(seconds.compile + seconds.solve).toFixed(1)} s`;
  return `${verb} t = ${formatTime(time, calendarOf(calendar))} (${effort})`;
}
