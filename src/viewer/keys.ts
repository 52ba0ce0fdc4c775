/** The keyboard. */
import { clamp } from '../expr/counting.js';
import { type SolutionCopy, shownColumns } from '../output/snapshot.js';
import { GRID_STYLES } from '../picture/figure.js';
import type { Film } from './film.js';
import { arrowChoices, columnOf, RANGE_CHOICES, sliceStops, type View } from './view.js';
import { NO_ZOOM, panned, zoomed } from './zoom.js';

export const KEY_HELP = [
  ['Space', 'play or pause'],
  ['← →', 'frame; with Shift, output'],
  ['Home End', 'first, last frame'],
  ['F G R V L', 'field, grids, range, arrows, fronts'],
  ['+ − 0', 'zoom in, out, fit'],
  ['W A S D', 'pan'],
  ['X [ ]', 'turn, move a slice'],
  ['Pointer', 'double-click, or click and scroll, to zoom; drag to pan'],
];

const PAN = 0.2;

function after<Value>(values: readonly Value[], value: Value): Value {
  return values[(values.indexOf(value) + 1) % values.length];
}

/** Whether the key is the browser's, or has a meaning for the control that has the focus. */
export function isTaken(event: KeyboardEvent): boolean {
  const { key, target } = event;
  // Many keyboards type brackets with AltGr, which counts as Ctrl and Alt.
  if ((event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState('AltGraph')) return true;
  if (target instanceof HTMLSelectElement) return true;
  if (target instanceof HTMLInputElement && target.type === 'range')
    return !event.shiftKey && /^(Arrow|Home|End)/.test(key);
  return key === ' ' && target instanceof HTMLElement && target.matches('button, summary, input');
}

export function changeForKey(
  { key, shiftKey }: Pick<KeyboardEvent, 'key' | 'shiftKey'>,
  view: View,
  film: Film,
  snapshot: SolutionCopy,
): Partial<View> | undefined {
  const goTo = (frame: number): Partial<View> => ({ frame, isPlaying: false });
  const step = (way: number): Partial<View> => goTo(shiftKey ? film.outputBeside(view.frame, way) : view.frame + way);
  const stops = sliceStops(view, snapshot);
  const slide = (way: number): Partial<View> => ({
    share: clamp((Math.round(view.share * stops) + way) / stops, 0, 1),
  });
  const slices = { x: { axis: (view.axis + 1) % 3, zoom: NO_ZOOM }, '[': slide(-1), ']': slide(1) };
  const changes: Record<string, Partial<View>> = {
    ' ': { isPlaying: !view.isPlaying },
    arrowleft: step(-1),
    arrowright: step(1),
    home: goTo(0),
    end: goTo(film.last),
    f: { column: after(shownColumns(snapshot), columnOf(view, snapshot)) },
    g: { grids: after(GRID_STYLES, view.grids) },
    r: { range: after(RANGE_CHOICES, view.range) },
    l: { showsFronts: !view.showsFronts },
    v: { arrows: after(arrowChoices(snapshot), view.arrows) },
    '+': { zoom: zoomed(view.zoom, 2) },
    '=': { zoom: zoomed(view.zoom, 2) },
    '-': { zoom: zoomed(view.zoom, 1 / 2) },
    0: { zoom: NO_ZOOM },
    w: { zoom: panned(view.zoom, 0, PAN) },
    a: { zoom: panned(view.zoom, -PAN, 0) },
    s: { zoom: panned(view.zoom, 0, -PAN) },
    d: { zoom: panned(view.zoom, PAN, 0) },
    ...(snapshot.levels[0].lattice.dimension === 3 ? slices : {}),
  };
  return changes[key.toLowerCase()];
}
