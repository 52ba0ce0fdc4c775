import type { Sink } from '../output/recording.js';
import type { Progress } from '../output/report.js';
import { plainSnapshot } from '../output/snapshot.js';
import type { Run } from './run.js';

/** How far the recording has got. */
export interface Reel {
  /** Frames between outputs, so far. */
  readonly extras: number;
  /** Since the last frame: the share of the run's time, plus the mean change as a fraction of scale. */
  readonly motion: number;
}

const MOTION_PER_FRAME = 1 / 50;
/** After each this many frames, the next ones are twice as far apart. So are frames of twice this many values. */
const THINNING = { frames: 100, values: 40_000 };

export class Recorder {
  private lastBase: Float64Array;
  private position: Reel = { extras: 0, motion: 0 };

  /** Without a `reel` to go on from, it records the start. */
  constructor(
    private readonly run: Run,
    private readonly sink: Sink,
    reel?: Reel,
  ) {
    this.lastBase = run.baseValues();
    if (reel) this.position = reel;
    else {
      sink.step({ t: run.time, step: 0, nodes: run.nodes, probes: run.probes() });
      this.addFrame(run.isAtOutput);
    }
  }

  get reel(): Reel {
    return this.position;
  }

  /** To be called with each item of `run.steps()`, but for one at which the run begins again: that needs a new recorder. */
  record(progress: Progress): void {
    const { run } = this;
    this.sink.step({ ...progress, probes: run.probes() });
    const { extras } = this.position;
    const motion = this.position.motion + this.motionIn(progress);
    const size = progress.nodes.reduce((total, count) => total + count) * run.model.fields.length;
    const spacing = MOTION_PER_FRAME * 2 ** Math.floor(extras / THINNING.frames) * Math.max(1, size / THINNING.values);
    const isExtra = !run.isAtOutput && motion >= spacing;
    if (run.isAtOutput || isExtra) this.addFrame(run.isAtOutput);
    this.position = { extras: extras + Number(isExtra), motion: run.isAtOutput || isExtra ? 0 : motion };
  }

  /** A run that has stopped between outputs has a last output all the same. Its frame replaces any of the same time. */
  finish(): void {
    if (!this.run.isAtOutput) this.addFrame(true);
  }

  private addFrame(isOutput: boolean): void {
    const { run } = this;
    this.sink.frame({ snapshot: plainSnapshot(run.solution()), measures: run.measure(), isOutput });
  }

  private motionIn({ step }: Progress): number {
    const { run, lastBase } = this;
    const [base, scales] = [run.baseValues(), run.scales];
    const changes = scales.map(() => 0);
    for (let entry = 0; entry < base.length; entry++)
      changes[entry % scales.length] += Math.abs(base[entry] - lastBase[entry]);
    this.lastBase = base;
    const { from, until } = run.model.settings;
    const change = Math.max(...changes.map((total, field) => total / scales[field])) / (base.length / scales.length);
    return change + step / (Math.max(until, run.time) - from);
  }
}
