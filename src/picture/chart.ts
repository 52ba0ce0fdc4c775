/** Curves over time. */

import { bisectLeft, bisectRight } from 'd3-array';
import type { Calendar } from '../model/time/calendar.js';
import {
  AXIS_MARGIN,
  drawAxes,
  drawRules,
  fitted,
  type Plot,
  TICK_TEXT,
  ticksAcross,
  ticksUpward,
  toX,
  toY,
} from './axes.js';
import { FAINT_INK, PAPER, seriesColor } from './colors.js';
import { finiteStretches } from './curve.js';
import { dateTicks } from './date-ticks.js';
import { drawable, joined, NO_RANGE, padded, type Range, rangeOf } from './range.js';
import type { Surface } from './surface.js';
import { linearTicks, logarithmicTicks } from './ticks.js';

export interface Curve {
  readonly name: string;
  /** Ascending. */
  readonly times: readonly number[];
  readonly values: readonly number[];
  readonly bars?: readonly (readonly [t: number, low: number, high: number])[];
}

export interface Chart {
  readonly title: string;
  readonly quantity: string;
  readonly isLogarithmic?: boolean;
  readonly curves: readonly Curve[];
}

export interface ChartOptions {
  /** The times to show. On a logarithmic axis they must be positive. */
  readonly span: Range;
  readonly isTimeLogarithmic?: boolean;
  /** With it, a linear axis of time is marked with dates. */
  readonly calendar?: Calendar;
  /** The names of curves to leave out. */
  readonly hidden?: ReadonlySet<string>;
  readonly events?: readonly (readonly [name: string, t: number])[];
}

const MARGIN = { top: 10, right: 24 };

/** The times that the charts cover; for a logarithmic axis, the positive ones. */
export function timeSpan(charts: readonly Chart[], isLogarithmic: boolean): Range {
  return charts
    .flatMap(({ curves }) => curves)
    .map(({ times }) => rangeOf([times[isLogarithmic ? bisectRight(times, 0) : 0], times[times.length - 1]]))
    .reduce(joined, NO_RANGE);
}

/** Linear between the curve's points; NaN outside them. */
export function curveAt({ times, values }: Curve, t: number): number {
  const after = bisectLeft(times, t);
  if (times[after] === t) return values[after];
  const fraction = (t - times[after - 1]) / (times[after] - times[after - 1]);
  return values[after - 1] + (values[after] - values[after - 1]) * fraction;
}

/** The points within the span, and where the curve crosses its ends. */
function partOf(curve: Curve, [from, until]: Range): Curve {
  const [begin, end] = [bisectRight(curve.times, from), bisectLeft(curve.times, until)];
  return {
    name: curve.name,
    times: [from, ...curve.times.slice(begin, end), until],
    values: [curveAt(curve, from), ...curve.values.slice(begin, end), curveAt(curve, until)],
  };
}

/** Draws over the whole surface. Along a logarithmic axis, the plot's values are logarithms. */
export function drawChart(surface: Surface, chart: Chart, options: ChartOptions): Plot {
  const { span, isTimeLogarithmic, calendar, hidden, events = [] } = options;
  const along = (t: number): number => (isTimeLogarithmic ? Math.log10(t) : t);
  const shown = chart.curves.flatMap((curve, index) => {
    if (hidden?.has(curve.name)) return [];
    const { times, values } = partOf(curve, span);
    const bars = (curve.bars ?? []).filter(([t]) => t >= span[0] && t <= span[1]);
    return [{ index, bars, across: times.map(along), upward: chart.isLogarithmic ? values.map(Math.log10) : values }];
  });
  const box = {
    x: AXIS_MARGIN.left,
    y: MARGIN.top,
    width: Math.max(1, surface.width - AXIS_MARGIN.left - MARGIN.right),
    height: Math.max(1, surface.height - MARGIN.top - AXIS_MARGIN.bottom),
  };
  const y = padded(
    shown
      .map(({ upward, bars }) => rangeOf([...upward, ...bars.flatMap(([, ...ends]) => ends)]))
      .reduce(joined, NO_RANGE),
  );
  const plot: Plot = { box, x: drawable([along(span[0]), along(span[1])]), y };
  const inTime: typeof linearTicks = calendar ? (_, range, count) => dateTicks(calendar, range, count) : linearTicks;
  const across = ticksAcross(plot, 't', isTimeLogarithmic ? logarithmicTicks : inTime);
  const upward = ticksUpward(plot, chart.quantity, chart.isLogarithmic ? logarithmicTicks : linearTicks);

  surface.rectangle({ x: 0, y: 0, width: surface.width, height: surface.height }, PAPER);
  drawRules(surface, plot, across, upward);
  surface.clip(box, () => {
    for (const [row, [name, t]] of events.entries()) drawEvent(surface, plot, name, toX(plot, along(t)), row);
    for (const curve of shown) {
      const points = curve.across.flatMap((value, point) => [toX(plot, value), toY(plot, curve.upward[point])]);
      surface.polylines(finiteStretches(points), { color: seriesColor(curve.index), width: 1.8 });
      const bars = curve.bars.map(([t, low, high]) => [
        toX(plot, along(t)),
        toY(plot, low),
        toX(plot, along(t)),
        toY(plot, high),
      ]);
      surface.polylines(bars.flatMap(finiteStretches), { color: seriesColor(curve.index), width: 1 });
    }
  });
  drawAxes(surface, plot, across, upward);
  return plot;
}

/** A dashed line, with the name on the side that has more room. */
function drawEvent(surface: Surface, { box }: Plot, name: string, x: number, row: number): void {
  if (!(x >= box.x && x <= box.x + box.width)) return;
  const dashes = Array.from({ length: Math.ceil(box.height / 7) }, (_, dash) => box.y + 7 * dash);
  surface.polylines(
    dashes.map((y) => [x, y, x, y + 3]),
    { color: FAINT_INK, width: 1 },
  );
  const isLeft = x > box.x + box.width / 2;
  const style = { ...TICK_TEXT, size: 11, align: isLeft ? 'right' : 'left' } as const;
  surface.text(fitted(surface, name, style.size, box.width / 2), x + (isLeft ? -5 : 5), box.y + 10 + 13 * row, style);
}
