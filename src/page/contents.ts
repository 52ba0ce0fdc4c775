/** All that a report page holds, gathered from a recording. */

import type { Recording } from '../output/recording.js';
import type { Report } from '../output/report.js';
import type { Chart } from '../picture/chart.js';
import { type Range, widenRanges } from '../picture/range.js';
import { packText } from './bytes.js';
import { Histories } from './histories.js';
import { OpeningFinder } from './opening.js';
import { distinctFrames, FrameSelection } from './selection.js';

/** A report without its outputs, which travel with the frames. */
export type Outcome = Omit<Report, 'outputs'>;

export interface PageOverview extends Pick<Recording, 'title' | 'description' | 'source'> {
  readonly outcome: Outcome;
  readonly charts: readonly Chart[];
  /** Of each column, over the whole run. */
  readonly ranges: readonly (readonly [column: string, range: Range])[];
}

export interface PageIndex {
  readonly frames: readonly { readonly t: number; readonly isOutput: boolean }[];
  readonly opening: { readonly frame: number; readonly column?: string };
  /** What has been rounded or left out. */
  readonly notes: readonly string[];
}

/** Each part as packed text. */
export interface PageContents {
  readonly overview: string;
  readonly index: string;
  readonly frames: readonly string[];
}

/** A point of a curve takes up to 25 bytes, so the charts get no more than three eighths of the room. */
const ROOM_PER_POINT = 66;

/** `room` is in bytes. */
export function pageContents(recording: Recording, room: number): PageContents {
  const { title, description, source } = recording;
  const { outputs: _, ...outcome } = recording.report;
  const histories = new Histories(Math.max(1000, room / ROOM_PER_POINT));
  const [finder, selection] = [new OpeningFinder(), new FrameSelection((5 / 8) * room)];
  const ranges = new Map<string, Range>();
  for (const record of recording.steps) histories.step(record);
  for (const frame of distinctFrames(recording.frames)) {
    histories.measures(frame.measures);
    widenRanges(ranges, frame.snapshot);
    finder.add(frame, selection.count);
    selection.weigh(frame);
  }
  const whole: PageOverview = { title, description, source, outcome, charts: histories.charts, ranges: [...ranges] };
  const overview = packText(whole);

  // Of a run that went wrong or came to rest, one wants to see the end.
  const { best } = finder;
  const opening = best && outcome.status === 'ok' && !outcome.steady ? best.frame : selection.count - 1;
  const { kept, notes } = selection.choose(distinctFrames(recording.frames), room - overview.length, opening);
  if (histories.isThinned) notes.push('Long histories are thinned; their peaks are kept.');
  const index: PageIndex = {
    frames: kept.map(({ t, isOutput }) => ({ t, isOutput })),
    opening: { frame: kept.findIndex((frame) => frame.index === opening), column: best?.column },
    notes,
  };
  return { overview, index: packText(index), frames: kept.map(({ text }) => text) };
}
