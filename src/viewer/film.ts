/** The frames that a viewer has. Only the one in view is unpacked. */
import { bisector } from 'd3-array';
import type { Frame } from '../output/recording.js';
import { type SolutionCopy, snapshotOf } from '../output/snapshot.js';
import type { StoredFrame } from '../page/frame.js';
import { type Range, widenRanges } from '../picture/range.js';

export interface Still {
  readonly t: number;
  readonly isOutput: boolean;
  load(): StoredFrame;
}

export interface OpenFrame extends Omit<StoredFrame, 'snapshot'> {
  readonly snapshot: SolutionCopy;
}

export class Film {
  private opened: { still: Still; frame: OpenFrame } | undefined;

  constructor(
    readonly stills: Still[] = [],
    /** Of each column, over all frames. */
    readonly ranges = new Map<string, Range>(),
  ) {}

  get last(): number {
    return this.stills.length - 1;
  }

  /** A frame replaces one of the same time. */
  add(frame: Frame): void {
    const { snapshot, isOutput } = frame;
    if (this.stills.at(-1)?.t === snapshot.t) this.stills.pop();
    this.stills.push({ t: snapshot.t, isOutput, load: () => frame });
    widenRanges(this.ranges, snapshot);
  }

  open(index: number): OpenFrame {
    const still = this.stills[index];
    if (this.opened?.still !== still) {
      const frame = still.load();
      this.opened = { still, frame: { ...frame, snapshot: snapshotOf(frame.snapshot) } };
    }
    return this.opened.frame;
  }

  /** Whether half of the frames lie in the first hundredth of the time, as on a long way to a steady state. */
  get isCrowdedAtStart(): boolean {
    const { stills, last } = this;
    return last > 1 && stills[Math.ceil(last / 2)].t - stills[0].t < (stills[last].t - stills[0].t) / 100;
  }

  nearest(t: number): number {
    return bisector((still: Still) => still.t).center(this.stills, t);
  }

  /** The next output after a frame, or before it if `direction` is -1; else the end of the film. */
  outputBeside(index: number, direction: number): number {
    let next = index + direction;
    while (this.stills[next] && !this.stills[next].isOutput) next += direction;
    return this.stills[next] ? next : next - direction;
  }
}
