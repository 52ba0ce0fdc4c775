/** A run in the worker, which sends what it records in batches. */

import type { Report } from '../../output/report.js';
import { Recorder } from '../../run/recorder.js';
import { type Run, SolveError } from '../../run/run.js';
import type { JobModel } from './job-model.js';
import type { Batch, Ending, Fault } from './messages.js';

/** Between steps, this often, a batch is sent and Stop is heard. */
const PAUSE_MILLISECONDS = 100;
/** A report costs more with each output, so reports on the way are held to this share of the time. */
const REPORTING_SHARE = 1 / 20;
/** The page keeps all that it is sent. The sizes of a step and of a frame's measures are rough. */
const BYTES = { most: 500e6, step: 400, frame: 4000 };

export class Solving {
  private batch: Batch = { steps: [], frames: [] };
  private recorder: Recorder | undefined;
  private bytes = 0;
  private nextReport = 0;
  private taken: Promise<void> | undefined;
  private isStopped = false;

  /** `send` resolves when the page has dealt with the batch. */
  constructor(
    private readonly model: JobModel,
    private readonly send: (batch: Batch) => Promise<void>,
  ) {}

  stop(): void {
    this.isStopped = true;
  }

  async solve(run: Run): Promise<Ending> {
    this.begin(run);
    let fault: Fault | undefined;
    try {
      await this.drive(run);
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
      fault = this.model.faultOf(error);
    }
    this.recorder?.finish();
    await this.flush(run);
    const report = run.report();
    if (report.status !== 'interrupted' || this.isStopped) return { report, fault };
    const message = `${report.message} The page can hold no more results; ask for fewer outputs, or use lugr run.`;
    return { report: { ...report, message }, fault: { message } };
  }

  private begin(run: Run): void {
    [this.batch, this.bytes] = [{ steps: [], frames: [] }, 0];
    this.recorder = new Recorder(run, {
      step: (record) => {
        this.batch.steps.push(record);
        this.bytes += BYTES.step;
      },
      frame: (frame) => {
        this.batch.frames.push(frame);
        this.bytes += frame.snapshot.values.reduce((total, { byteLength }) => total + byteLength, BYTES.frame);
      },
    });
  }

  private async drive(run: Run): Promise<void> {
    await this.flush(run);
    let lastPause = performance.now();
    for (const progress of run.steps()) {
      if (progress.step === 0) this.begin(run);
      else this.recorder?.record(progress);
      if (performance.now() - lastPause < PAUSE_MILLISECONDS) continue;
      await this.flush(run);
      if (this.isStopped || this.bytes > BYTES.most) break;
      lastPause = performance.now();
    }
    for (const _ of run.checking()) {
      if (performance.now() - lastPause < PAUSE_MILLISECONDS) continue;
      await new Promise((resolve) => setTimeout(resolve));
      if (this.isStopped) break;
      lastPause = performance.now();
    }
  }

  /** One batch at most is on its way, so a page that draws slowly is never buried in messages. */
  private async flush(run: Run): Promise<void> {
    await this.taken;
    const { from, until } = run.model.settings;
    const fraction = from < until && until < Infinity ? (run.time - from) / (until - from) : undefined;
    this.taken = this.send({ ...this.batch, fraction, report: this.reportIfDue(run) });
    this.batch = { steps: [], frames: [] };
    await new Promise((resolve) => setTimeout(resolve));
  }

  private reportIfDue(run: Run): Report | undefined {
    const began = performance.now();
    if (began < this.nextReport) return undefined;
    const report = run.reportSoFar();
    this.nextReport = began + (performance.now() - began) / REPORTING_SHARE;
    return report;
  }
}
