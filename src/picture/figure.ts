/** The whole figure of one column of a snapshot: a curve in one dimension, else a colour map. */

import { clamp } from '../expr/counting.js';
import type { PlainDomain } from '../grid/plain.js';
import { type Calendar, formatTime } from '../model/time/calendar.js';
import type { SolutionCopy } from '../output/snapshot.js';
import { drawArrows } from './arrows.js';
import {
  AXIS_MARGIN,
  drawAxes,
  drawRules,
  fitted,
  LABEL_TEXT,
  type Plot,
  ticksAcross,
  ticksUpward,
  type Window,
} from './axes.js';
import { COLOR_BAR, drawColorBar } from './color-bar.js';
import { colorScale, PAPER } from './colors.js';
import { drawFronts } from './fronts.js';
import { drawLevelOutlines, drawWalls } from './outlines.js';
import { blankPixels, paint } from './paint.js';
import { drawLevelBars, drawProfile, LEVEL_BARS_HEIGHT } from './profile.js';
import { columnRange, padded, type Range } from './range.js';
import { axisName, planeOf, type Slice, sectionsOf, wholeWindow } from './section.js';
import type { Box, Surface } from './surface.js';
import { coordinateTicks, PLAIN_COORDINATES, shortNumber } from './ticks.js';

export const GRID_STYLES = ['off', 'outlines', 'cells'] as const;
export type GridStyle = (typeof GRID_STYLES)[number];

export interface FigureOptions {
  /** One of `snapshot.columns`. */
  readonly column: string;
  readonly title?: string;
  /** With it, the heading has the date too. */
  readonly calendar?: Calendar;
  /** The values to span; by default, those of this snapshot. If they have both signs, the colours centre on zero. */
  readonly range?: Range;
  /** Outlines by default. */
  readonly grids?: GridStyle;
  /** In three dimensions; by default the plane halfway along z. */
  readonly slice?: Slice;
  /** The part of the plane to show, by default all. In one dimension only `x` counts. */
  readonly window?: Window;
  /** The name of a vector to draw as arrows. */
  readonly arrows?: string;
  /** True by default. */
  readonly showsFronts?: boolean;
}

const TOP = 34;
const MAP_MARGIN = { across: AXIS_MARGIN.left + COLOR_BAR.width, down: TOP + AXIS_MARGIN.bottom };
/** A region more slender than this is stretched, and its axis says so. */
const MOST_SLENDER = 12;

/** The further room, left of a map, for coordinates that are written in full. */
function indentOf({ y }: Window): number {
  if (Math.max(-y[0], y[1]) >= PLAIN_COORDINATES) return 0;
  return 8 * Math.max(0, ...y.map((end) => end.toFixed(0).length - AXIS_MARGIN.letters));
}

/** Height over width: as it is, and as it is drawn. */
function aspectOf({ x, y }: Window): { actual: number; drawn: number } {
  const actual = (y[1] - y[0]) / (x[1] - x[0]);
  const isSlender = Math.max(actual, 1 / actual) > MOST_SLENDER * (1 + 1e-9);
  return { actual, drawn: isSlender ? clamp(actual, 1 / 4, 4) : actual };
}

/** A height at which a figure of this width has no room to spare, unless it would be much taller than wide. */
export function figureHeight(
  domain: PlainDomain,
  width: number,
  { slice, window }: Pick<FigureOptions, 'slice' | 'window'> = {},
): number {
  if (domain.dimension === 1) return Math.round(Math.max(320, 0.6 * width));
  const shown = window ?? wholeWindow(domain, planeOf(domain, slice));
  const map = (width - MAP_MARGIN.across - indentOf(shown)) * Math.min(aspectOf(shown).drawn, 1.25);
  return Math.round(Math.max(map, COLOR_BAR.leastHeight) + MAP_MARGIN.down);
}

/** Draws over the whole surface, and tells where the plot has come to lie. */
export function drawFigure(surface: Surface, snapshot: SolutionCopy, options: FigureOptions): Plot {
  const { domain } = snapshot.levels[0].lattice;
  const { column, title = '', slice } = options;
  const range = options.range ?? columnRange(snapshot, column);
  surface.rectangle({ x: 0, y: 0, width: surface.width, height: surface.height }, PAPER);
  const plot = (domain.dimension === 1 ? drawLinePlot : drawMap)(surface, snapshot, range, options);

  const { axis, position } = planeOf(domain, slice);
  const place = domain.dimension === 3 ? `${'xyz'[axis]} = ${shortNumber(position)},  ` : '';
  drawHeading(
    surface,
    plot.box,
    title,
    `${place}t = ${formatTime(snapshot.t, options.calendar, shortNumber(snapshot.t))}`,
  );
  return plot;
}

function drawHeading(surface: Surface, box: Box, title: string, moment: string): void {
  const size = 14;
  const momentWidth = surface.textWidth(moment, LABEL_TEXT.size) + 16;
  const lack = Math.max(0, surface.textWidth(title, size) + momentWidth - box.width);
  const [left, right] = [Math.max(8, box.x - lack / 2), Math.min(surface.width - 8, box.x + box.width + lack / 2)];
  const style = { ...LABEL_TEXT, size, align: 'left' } as const;
  surface.text(fitted(surface, title, size, right - left - momentWidth + 1), left, box.y - 16, style);
  surface.text(moment, right, box.y - 16, { ...LABEL_TEXT, align: 'right' });
}

function drawLinePlot(surface: Surface, snapshot: SolutionCopy, range: Range, options: FigureOptions): Plot {
  const { domain } = snapshot.levels[0].lattice;
  const { column, grids = 'outlines' } = options;
  const plane = planeOf(domain);
  const sections = sectionsOf(snapshot.levels, plane);
  const bars = grids === 'off' ? 0 : LEVEL_BARS_HEIGHT;
  const box = {
    x: AXIS_MARGIN.left,
    y: TOP,
    width: Math.max(1, surface.width - AXIS_MARGIN.left - 24),
    height: Math.max(1, surface.height - MAP_MARGIN.down - bars),
  };
  const plot = { box, x: (options.window ?? wholeWindow(domain, plane)).x, y: padded(range) };
  const [across, upward] = [ticksAcross(plot, axisName(domain, 0), coordinateTicks), ticksUpward(plot, column)];
  const [showsLevels, showsNodes] = [grids !== 'off', grids === 'cells'];
  drawRules(surface, plot, across, upward);
  surface.clip(box, () => {
    if (options.showsFronts ?? true) drawFronts(surface, plot, plane, snapshot);
    drawProfile(surface, plot, snapshot, sections, { column, showsLevels, showsNodes });
  });
  drawAxes(surface, plot, across, upward);
  if (showsLevels)
    drawLevelBars(surface, plot, { ...box, y: surface.height - bars, height: bars }, sections, showsNodes);
  return plot;
}

function drawMap(surface: Surface, snapshot: SolutionCopy, range: Range, options: FigureOptions): Plot {
  const { domain } = snapshot.levels[0].lattice;
  const { column, grids = 'outlines' } = options;
  const plane = planeOf(domain, options.slice);
  const window = options.window ?? wholeWindow(domain, plane);
  const { actual, drawn } = aspectOf(window);
  const room = surface.width - MAP_MARGIN.across - indentOf(window);
  const width = Math.max(1, Math.round(Math.min(room, (surface.height - MAP_MARGIN.down) / drawn)));
  const x = AXIS_MARGIN.left + indentOf(window) + Math.floor((room - width) / 2);
  const box = { x, y: TOP, width, height: Math.max(1, Math.round(width * drawn)) };
  const plot = { ...window, box };

  const sections = sectionsOf(snapshot.levels, plane);
  const scale = colorScale(range);
  const pixels = blankPixels(Math.round(width * surface.pixelRatio), Math.round(box.height * surface.pixelRatio));
  paint(pixels, window, { snapshot, column, plane, sections, scale, showsCells: grids === 'cells' });
  surface.image(pixels, box.x, box.y);
  surface.clip(box, () => {
    if (grids === 'outlines') drawLevelOutlines(surface, plot, plane, sections, pixels);
    drawWalls(surface, plot, plane, sections[0]);
    const vector = snapshot.vectors.find(({ name }) => name === options.arrows);
    if (vector) drawArrows(surface, plot, plane, snapshot, vector.columns);
    if (options.showsFronts ?? true) drawFronts(surface, plot, plane, snapshot);
  });

  const across = ticksAcross(plot, axisName(domain, plane.across), coordinateTicks);
  const upward = ticksUpward(plot, axisName(domain, plane.upward), coordinateTicks);
  const note = drawn === actual ? '' : `   (${'xyz'[plane.upward]} scaled by ${shortNumber(drawn / actual, 3)})`;
  drawAxes(surface, plot, { ...across, title: across.title + note }, upward);
  drawColorBar(surface, box, scale, column);
  return plot;
}
