/** Pictures and animations of a subject, as PNG and GIF files. */

import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { type PlainCopy, type SolutionCopy, snapshotOf } from '../output/snapshot.js';
import { drawFigure } from '../picture/figure.js';
import { columnRange, joined, NO_RANGE } from '../picture/range.js';
import { gif, type TimedPixels } from '../picture/raster/gif.js';
import { png } from '../picture/raster/png.js';
import { RasterSurface } from '../picture/raster/raster-surface.js';
import type { Pixels } from '../picture/surface.js';
import { makeFolder, reasonFor } from './files.js';
import { FONT } from './font.js';
import { PATIENCE, patiently } from './held-files.js';
import { PlotError } from './plot-error.js';
import {
  type AnimateOptions,
  checkOptions,
  type Design,
  designFor,
  type PlotOptions,
  withTimes,
} from './plot-options.js';
import type { Subject } from './plot-subject.js';

export interface Picture {
  readonly bytes: Uint8Array;
  /** Of each frame. */
  readonly times: readonly number[];
}

const USUAL_RATE = 12;
/** The last frame stays this long, to mark the end of the loop. */
const LAST_SECONDS = 1.5;
/** The frames from which the colours of an animation are chosen. */
const SAMPLE_COUNT = 5;

function draw(snapshot: SolutionCopy, { figure, width, height, scale }: Design): Pixels {
  const surface = new RasterSurface(width, height, scale, FONT);
  drawFigure(surface, snapshot, figure);
  return surface.pixels;
}

function writing(out: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new PlotError('out', `${out} cannot be written: ${reasonFor(error)}`);
  }
}

/** Before the solve, so that a path that will not do costs no time. */
function prepare(out: string | undefined, ending: string): void {
  if (out === undefined) return;
  if (extname(out).toLowerCase() !== ending)
    throw new PlotError('out', `the name must end in ${ending}: a picture is a .png file, and an animation a .gif`);
  writing(out, () => {
    makeFolder(dirname(out));
    const stats = statSync(out, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw new Error('a folder of this name is in the way; choose another name');
    accessSync(stats ? out : dirname(out), constants.W_OK);
  });
}

function save(out: string | undefined, picture: Picture): Picture {
  if (out !== undefined) writing(out, () => patiently(() => writeFileSync(out, picture.bytes), PATIENCE.short));
  return picture;
}

export function makePicture(subject: Subject, given: PlotOptions): Picture {
  const options = withTimes(given, subject);
  checkOptions(options, false);
  const design = designFor(subject.sample(options.time), subject, options);
  prepare(options.out, '.png');
  const snapshot = subject.at(options.time);
  return save(options.out, { bytes: png(draw(snapshot, design)), times: [snapshot.t] });
}

/** A resumed run may have a value in only some of its frames. */
function* having(snapshots: Iterable<PlainCopy>, column: string): Generator<[PlainCopy, number]> {
  let index = 0;
  for (const snapshot of snapshots) if (snapshot.columns.includes(column)) yield [snapshot, index++];
}

/** One range serves all frames. They are read three times, so that only a few are in memory at once. */
export function makeAnimation(subject: Subject, given: AnimateOptions): Picture {
  const options = withTimes(given, subject);
  checkOptions(options, true);
  const { from, time, out, rate = USUAL_RATE } = options;
  const { figure, ...surface } = designFor(subject.sample(time), subject, options);
  prepare(out, '.gif');
  const snapshots = subject.between(from, time);

  const times: number[] = [];
  let range = NO_RANGE;
  for (const [snapshot] of having(snapshots, figure.column)) {
    times.push(snapshot.t);
    range = joined(range, columnRange(snapshot, figure.column));
  }
  if (times.length === 0) throw new PlotError('from', 'the run has ended before this time; choose an earlier one');
  const design = { ...surface, figure: { ...figure, range: figure.range ?? range } };
  const last = times.length - 1;

  const sampled = Array.from({ length: SAMPLE_COUNT }, (_, place) => Math.round((place * last) / (SAMPLE_COUNT - 1)));
  const samples: Pixels[] = [];
  for (const [snapshot, index] of having(snapshots, figure.column))
    if (sampled.includes(index)) samples.push(draw(snapshotOf(snapshot), design));

  function* frames(): Generator<TimedPixels> {
    for (const [snapshot, index] of having(snapshots, figure.column))
      yield {
        pixels: draw(snapshotOf(snapshot), design),
        seconds: Math.max(1 / rate, index < last ? 0 : LAST_SECONDS),
      };
  }
  return save(out, { bytes: gif(frames(), samples), times });
}
