/** The progress of a run on standard error: a bar on a terminal, and a line now and then in a log. */
import { formatNumber } from '../model/errors.js';
import type { Settings } from '../model/read/settings.js';
import type { Progress } from '../output/report.js';
import { complain, plural } from './terminal.js';

const BAR = { width: 24, milliseconds: 80 };
const CHECKING = 'Checking the results on another grid.';
const ERASE_LINE = '\r\x1b[K';
/** The seconds between lines of a log are this share of the time so far, within these bounds. A day takes 170 lines. */
const LOG_INTERVAL = { share: 0.1, least: 30, most: 600 };

type Timing = Pick<Settings, 'from' | 'until' | 'accuracy'>;

/** Such as `40 s`, `12 min` or `3 h 5 min`. */
function duration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (minutes < 120) return `${minutes} min`;
  return minutes < 72 * 60
    ? `${Math.floor(minutes / 60)} h ${minutes % 60} min`
    : `${formatNumber(minutes / 1440, 2)} days`;
}

function gridSize({ nodes }: Progress): string {
  const total = nodes.reduce((sum, count) => sum + count);
  return `${plural(nodes.length, 'level')}, ${plural(total, 'node')}`;
}

/** The part of the time interval that is done; 0 on the way to a steady state. */
function fractionAt(t: number, { from, until }: Timing): number {
  return until > from ? (t - from) / (until - from) : 1;
}

/** Chooses and words the lines of a log. Its clock is the seconds since it was made. */
export class ProgressLog {
  private nextLine = LOG_INTERVAL.least;
  /**
   * The last line or the last start, from which the speed is measured. Steps and grids change too much for an overall
   * mean.
   */
  private mark: { readonly t: number; readonly seconds: number };

  constructor(
    private readonly timing: Timing,
    t: number,
  ) {
    this.mark = { t, seconds: 0 };
  }

  /** To be called after each step. Gives a line if one is due. */
  lineAt(seconds: number, progress: Progress): string | undefined {
    const { t, step } = progress;
    const { timing, mark } = this;
    if (step === 0) this.mark = { t, seconds };
    if (step === 0 || seconds < this.nextLine) return undefined;
    const { share, least, most } = LOG_INTERVAL;
    this.nextLine = seconds + Math.min(most, Math.max(least, share * seconds));
    this.mark = { t, seconds };

    const state = `step ${formatNumber(step, 2)}, ${gridSize(progress)}`;
    const head = `After ${duration(seconds)}: t = ${formatNumber(t)}`;
    if (timing.until === Infinity) return `${head}, ${state}; not yet steady.`;
    const left = ((timing.until - t) * (seconds - mark.seconds)) / (t - mark.t);
    const scope = timing.accuracy === undefined ? '' : ' in this attempt';
    return `${head} (${Math.floor(100 * fractionAt(t, timing))}%), ${state}; about ${duration(left)} left${scope}.`;
  }
}

export class ProgressDisplay {
  private readonly began = performance.now();
  private lastDrawn = this.began;
  private isChecking = false;
  private readonly log: ProgressLog;

  /** `t` is the time from which the run goes on. */
  constructor(
    private readonly timing: Timing,
    t: number,
  ) {
    this.log = new ProgressLog(timing, t);
  }

  /** To be called after each step. */
  update(progress: Progress): void {
    const now = performance.now();
    if (!process.stderr.isTTY) {
      const line = this.log.lineAt((now - this.began) / 1000, progress);
      if (line) complain(line);
    } else if (now - this.lastDrawn >= BAR.milliseconds) {
      this.lastDrawn = now;
      this.drawBar(progress);
    }
  }

  /** To be called now and then while the results are checked. */
  checking(): void {
    if (this.isChecking) return;
    this.isChecking = true;
    if (process.stderr.isTTY) process.stderr.write(ERASE_LINE + CHECKING);
    else if (performance.now() - this.began > 1000 * LOG_INTERVAL.least) complain(CHECKING);
  }

  private drawBar(progress: Progress): void {
    const { t, step } = progress;
    const fraction = fractionAt(t, this.timing);
    const bar = '█'.repeat(Math.round(BAR.width * fraction)).padEnd(BAR.width, '░');
    const line = `${bar} ${Math.floor(100 * fraction)}%  t = ${formatNumber(t, 4)}  step ${formatNumber(step, 2)}  ${gridSize(progress)}`;
    process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(ERASE_LINE);
}
