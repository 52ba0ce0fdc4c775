/** Fits the frames of a run into the room that a page has. It holds one frame at a time, and reads them twice. */

import type { Frame } from '../output/recording.js';
import { packFrame } from './frame.js';

/** No rounded frame takes more than this share of the room, unless its base grid alone does. */
const LARGEST_SHARE = 1 / 4;
/** The first, the last, and the one that the page opens on. */
const ALWAYS_KEPT = 3;
/** Base64 of a double, and a little for what deflate cannot shrink. */
const EXACT_SIZE = 8 * (4 / 3) * 1.01;
/** What a frame adds to the page besides its text: its tag and its entry in the index. */
const OVERHEAD = 100;

export interface KeptFrame {
  /** Its place among all frames. */
  readonly index: number;
  readonly t: number;
  readonly isOutput: boolean;
  readonly text: string;
}

/** Without the frames that a later one of the same time replaces. */
export function* distinctFrames(frames: Iterable<Frame>): Generator<Frame> {
  let held: Frame | undefined;
  for (const frame of frames) {
    if (held && held.snapshot.t !== frame.snapshot.t) yield held;
    held = frame;
  }
  if (held) yield held;
}

export class FrameSelection {
  count = 0;
  private largest = 0;
  private hasCoarsened = false;
  /** The sizes of the outputs, exact and rounded, and of the frames between them. */
  private readonly totals = { exact: 0, outputs: 0, extras: 0 };

  /** `room` is in bytes. It only sets how large one frame may be; `choose` is told what is left for all. */
  constructor(private readonly room: number) {}

  /** The first reading. */
  weigh(frame: Frame): void {
    const size = this.rounded(frame).length + OVERHEAD;
    const values = frame.snapshot.values.reduce((total, { length }) => total + length, 0);
    this.count++;
    this.largest = Math.max(this.largest, size);
    this.totals[frame.isOutput ? 'outputs' : 'extras'] += size;
    if (frame.isOutput) this.totals.exact += size + EXACT_SIZE * values;
  }

  /** The second reading. Outputs come before the frames between them, and what is left out is spread evenly. */
  choose(frames: Iterable<Frame>, room: number, opening: number): { kept: KeptFrame[]; notes: string[] } {
    const { exact, extras } = this.totals;
    const reserve = ALWAYS_KEPT * this.largest;
    const isExact = exact + Math.min(extras, Math.max(reserve, room / 2)) <= room;
    const outputs = isExact ? exact : this.totals.outputs;
    const free = outputs + extras <= room ? room : Math.max(0, room - reserve);
    const shares = { outputs: isExact ? 1 : free / outputs, extras: Math.max(0, free - outputs) / extras };
    const credit = { outputs: 0, extras: 0 };

    const kept: KeptFrame[] = [];
    let index = -1;
    for (const frame of frames) {
      const { isOutput, snapshot } = frame;
      const kind = isOutput ? 'outputs' : 'extras';
      const isRequired = [0, opening, this.count - 1].includes(++index);
      if (!isRequired && shares[kind] === 0) continue;
      const text = isOutput && isExact ? packFrame(frame, true) : this.rounded(frame);
      const size = text.length + OVERHEAD;
      if (!isRequired && shares[kind] < 1) {
        credit[kind] += shares[kind] * size;
        if (credit[kind] < size) continue;
        credit[kind] -= size;
      }
      kept.push({ index, t: snapshot.t, isOutput, text });
    }
    return { kept, notes: this.notes(kept.length, isExact) };
  }

  private rounded(frame: Frame): string {
    const text = packFrame(frame, false);
    const { splits, values } = frame.snapshot;
    if (text.length <= LARGEST_SHARE * this.room || splits.length === 0) return text;
    this.hasCoarsened = true;
    const snapshot = { ...frame.snapshot, splits: splits.slice(0, -1), values: values.slice(0, -1) };
    return this.rounded({ ...frame, snapshot });
  }

  private notes(kept: number, isExact: boolean): string[] {
    const rounding = 'rounded to 1 part in 65,000 of their range';
    const notes = [];
    if (kept < this.count) notes.push(`To keep this page small, it shows ${kept} of ${this.count} frames.`);
    if (this.hasCoarsened) notes.push('The largest frames are shown without their finest levels.');
    if (!isExact) notes.push(`The fields are ${rounding}.`);
    else if (this.totals.extras > 0) notes.push(`The fields are exact at output times, and between those ${rounding}.`);
    return notes;
  }
}
