/** What can be asked of a picture, and the check of it against a solution. See docs/pictures.md. */

import { AXES, formatNumber, listOf, suggest } from '../model/errors.js';
import { parseIsoDate } from '../model/time/calendar.js';
import { type SolutionCopy, shownColumns } from '../output/snapshot.js';
import { type FigureOptions, figureHeight, GRID_STYLES } from '../picture/figure.js';
import { planeOf, type Slice, wholeWindow } from '../picture/section.js';
import { PlotError } from './plot-error.js';
import type { Subject } from './plot-subject.js';

type Interval = readonly [low: number, high: number];

export interface PlotOptions {
  /** A field, or one of `output.values`; by default the first field. */
  readonly field?: string;
  /** The time of a picture, or the end of an animation; by default the end of the run. It may be an ISO date. */
  readonly time?: number | string;
  /** In points. By default the width is 720, and the height suits the domain. */
  readonly size?: number | readonly [width: number, height: number];
  /** Pixels to a point; by default 1. */
  readonly scale?: number;
  readonly grids?: 'off' | 'outlines' | 'cells';
  /** The values that the colours span, or the upright axis in one dimension. */
  readonly range?: Interval;
  /** The plane to show of three dimensions, such as `{ x: 0.5 }`; by default that halfway along z. */
  readonly slice?: { readonly x: number } | { readonly y: number } | { readonly z: number };
  /** The part of the domain to show, such as `{ x: [0, 100] }`. */
  readonly window?: { readonly x?: Interval; readonly y?: Interval; readonly z?: Interval };
  /** A vector of `output.values`, to draw as arrows. */
  readonly arrows?: string;
  /** Whether to draw `output.fronts`; by default true. */
  readonly fronts?: boolean;
  /** By default the model's. */
  readonly title?: string;
  /** A file to write. */
  readonly out?: string;
}

export interface AnimateOptions extends PlotOptions {
  /** The time or the ISO date to begin at. */
  readonly from?: number | string;
  /** Frames a second; by default 12. */
  readonly rate?: number;
}

/** A figure, and the surface to draw it on. */
export interface Design {
  readonly figure: FigureOptions;
  readonly width: number;
  readonly height: number;
  readonly scale: number;
}

const OF_PICTURES = [
  'field',
  'time',
  'size',
  'scale',
  'grids',
  'range',
  'slice',
  'window',
  'arrows',
  'fronts',
  'title',
  'out',
];
const OF_ANIMATIONS = ['from', 'rate'];
const WIDTH = { least: 280, usual: 720, most: 4000 };
const HEIGHT = { least: 190, most: 4000 };
const MOST_PIXELS = 36e6;

function within(option: string, what: string, value: number, low: number, high: number): number {
  if (typeof value === 'number' && value >= low && value <= high) return value;
  throw new PlotError(option, `${what} must be from ${formatNumber(low)} to ${formatNumber(high)}, and is ${value}`);
}

function interval(option: string, given: Interval): Interval {
  if (Array.isArray(given) && given.length === 2 && given.every(Number.isFinite) && given[0] < given[1]) return given;
  throw new PlotError(option, 'expected two numbers, the lower one first');
}

/** The checks that need no solution. */
export function checkOptions(options: Timed<AnimateOptions>, isAnimation: boolean): void {
  const known = isAnimation ? [...OF_PICTURES, ...OF_ANIMATIONS] : OF_PICTURES;
  for (const [option, value] of Object.entries(options)) {
    if (value === undefined || known.includes(option)) continue;
    throw new PlotError(
      option,
      OF_ANIMATIONS.includes(option)
        ? 'only an animation has this option'
        : `unknown option; ${suggest(option, known)}`,
    );
  }
  const { time, from, rate, grids, range } = options;
  for (const [option, value] of Object.entries({ time, from }))
    if (value !== undefined && !Number.isFinite(value)) throw new PlotError(option, 'expected a number');
  if (from !== undefined && time !== undefined && from > time)
    throw new PlotError('from', `the animation ends at t = ${formatNumber(time)}; begin before that`);
  // Browsers slow down a GIF whose frames last less than 0.02 s.
  if (rate !== undefined) within('rate', 'the number of frames a second', rate, 0.1, 50);
  if (grids !== undefined && !GRID_STYLES.includes(grids))
    throw new PlotError('grids', `there is no style "${grids}"; ${suggest(String(grids), GRID_STYLES)}`);
  if (options.fronts !== undefined && typeof options.fronts !== 'boolean')
    throw new PlotError('fronts', 'expected true or false');
  if (range !== undefined) interval('range', range);
}

function columnIn(snapshot: SolutionCopy, field = snapshot.columns[0]): string {
  const [columns, { vectors }] = [shownColumns(snapshot), snapshot];
  if (columns.includes(field)) return field;
  const vector = vectors.find(({ name }) => name === field);
  if (vector) throw new PlotError('field', `${field} is a vector; use ${listOf(vector.columns)}, or draw it as arrows`);
  throw new PlotError('field', `there is no field or value "${field}"; ${suggest(String(field), columns)}`);
}

function arrowsIn({ levels, vectors }: SolutionCopy, arrows: string): string {
  const names = vectors.map(({ name }) => name);
  if (levels[0].lattice.dimension === 1) throw new PlotError('arrows', 'a plot of one dimension has no arrows');
  if (names.includes(arrows)) return arrows;
  const remedy = names.length > 0 ? suggest(String(arrows), names) : 'add it to output.values';
  throw new PlotError('arrows', `there is no vector "${arrows}"; ${remedy}`);
}

function sliceIn({ levels }: SolutionCopy, given: NonNullable<PlotOptions['slice']>): Slice {
  const { dimension, low, high } = levels[0].lattice.domain;
  if (dimension < 3) throw new PlotError('slice', 'only a domain of three dimensions has slices');
  const planes = Object.entries(given);
  const axis = planes.length === 1 ? AXES.findIndex((name) => name in given) : -1;
  if (axis < 0) throw new PlotError('slice', 'expected a position along one of x, y and z');
  return { axis, position: within('slice', AXES[axis], planes[0][1], low[axis], high[axis]) };
}

function windowIn(
  { levels }: SolutionCopy,
  slice: Slice | undefined,
  given: NonNullable<PlotOptions['window']>,
): FigureOptions['window'] {
  const { domain } = levels[0].lattice;
  const plane = planeOf(domain, slice);
  const shown: string[] = [AXES[plane.across], AXES[plane.upward]].slice(0, domain.dimension);
  const stray = Object.keys(given).find((name) => !shown.includes(name));
  if (stray) throw new PlotError('window', `${stray} is not an axis of this picture; use ${listOf(shown)}`);
  const along = (axis: number, [low, high]: Interval): Interval => {
    const part = given[AXES[axis]];
    if (part === undefined) return [low, high];
    if (interval('window', part)[0] < high && part[1] > low) return part;
    const extent = `${formatNumber(low)} to ${formatNumber(high)}`;
    throw new PlotError('window', `it lies outside the domain, in which ${AXES[axis]} is from ${extent}`);
  };
  const whole = wholeWindow(domain, plane);
  return { x: along(plane.across, whole.x), y: along(plane.upward, whole.y) };
}

export function designFor(snapshot: SolutionCopy, { title, calendar }: Subject, options: PlotOptions): Design {
  const { size = WIDTH.usual, scale = 1, grids, range } = options;
  const slice = options.slice && sliceIn(snapshot, options.slice);
  const figure = {
    column: columnIn(snapshot, options.field),
    title: String(options.title ?? title),
    calendar,
    arrows: options.arrows === undefined ? undefined : arrowsIn(snapshot, options.arrows),
    window: options.window && windowIn(snapshot, slice, options.window),
    showsFronts: options.fronts,
    slice,
    grids,
    range,
  };
  const [across, down] = Array.isArray(size) ? size : [size];
  const width = Math.round(within('size', 'the width', across, WIDTH.least, WIDTH.most));
  const height =
    down === undefined
      ? figureHeight(snapshot.levels[0].lattice.domain, width, figure)
      : Math.round(within('size', 'the height', down, HEIGHT.least, HEIGHT.most));
  if (width * height * within('scale', 'the scale', scale, 0.5, 8) ** 2 > MOST_PIXELS)
    throw new PlotError(
      'scale',
      `that makes more than ${MOST_PIXELS / 1e6} million pixels; lower the scale or the size`,
    );
  return { figure, width, height, scale };
}

/** Options whose times are numbers. */
export type Timed<Options> = Omit<Options, 'time' | 'from'> & { readonly time?: number; readonly from?: number };

/** The options with each date replaced by its time. */
export function withTimes<Options extends AnimateOptions>(options: Options, { calendar }: Subject): Timed<Options> {
  const times = (['time', 'from'] as const).flatMap((option) => {
    const given = options[option];
    if (typeof given !== 'string') return [];
    const date = parseIsoDate(given);
    if (!date) throw new PlotError(option, 'expected a number, or a date such as 2024-01-31T12:00');
    if (!calendar) throw new PlotError(option, 'the model has no key "time", so it has no dates; give a number');
    return [[option, calendar.timeAt(date)]];
  });
  return { ...options, ...Object.fromEntries(times) };
}
