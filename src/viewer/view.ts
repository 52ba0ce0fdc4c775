/** What the reader has chosen to see, and the figure that this makes of a frame. */
import type { SolutionCopy } from '../output/snapshot.js';
import type { FigureOptions, GridStyle } from '../picture/figure.js';
import { between, type Range } from '../picture/range.js';
import { planeOf, wholeWindow } from '../picture/section.js';
import { NO_ZOOM, windowOf, type Zoom } from './zoom.js';

export const RANGE_CHOICES = ['whole run', 'this frame'] as const;
const NO_ARROWS = '(none)';

export interface View {
  readonly frame: number;
  readonly isPlaying: boolean;
  /** If the frame lacks it, its first column is shown. */
  readonly column?: string;
  readonly grids: GridStyle;
  readonly range: (typeof RANGE_CHOICES)[number];
  readonly arrows: string;
  readonly showsFronts: boolean;
  /** In three dimensions: the axis that the slice cuts, and how far along it, from 0 to 1. */
  readonly axis: number;
  readonly share: number;
  readonly zoom: Zoom;
}

export type ChangeView = (change: Partial<View>) => void;

export const FIRST_VIEW: View = {
  frame: 0,
  isPlaying: false,
  grids: 'outlines',
  range: 'whole run',
  arrows: NO_ARROWS,
  showsFronts: true,
  axis: 2,
  share: 0.5,
  zoom: NO_ZOOM,
};

export function columnOf({ column }: View, { columns }: SolutionCopy): string {
  return column !== undefined && columns.includes(column) ? column : columns[0];
}

export function arrowChoices({ vectors }: SolutionCopy): string[] {
  return [NO_ARROWS, ...vectors.map(({ name }) => name)];
}

/** A slice moves by the cells of the finest level. */
export function sliceStops({ axis }: View, { levels }: SolutionCopy): number {
  return levels[levels.length - 1].lattice.cells[axis];
}

export function figureOptions(view: View, snapshot: SolutionCopy, ranges: ReadonlyMap<string, Range>): FigureOptions {
  const { domain } = snapshot.levels[0].lattice;
  const { grids, arrows, showsFronts, axis, share, zoom } = view;
  const column = columnOf(view, snapshot);
  const slice = { axis, position: between([domain.low[axis], domain.high[axis]], share) };
  const window = windowOf(zoom, wholeWindow(domain, planeOf(domain, slice)));
  return {
    column,
    grids,
    arrows,
    showsFronts,
    slice,
    window,
    range: view.range === 'whole run' ? ranges.get(column) : undefined,
  };
}
