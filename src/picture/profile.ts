/** A solution in one dimension: its curve, coloured by level, above a bar for each level. */
import type { SolutionCopy } from '../output/snapshot.js';
import { type Plot, TICK_TEXT, toX, toY } from './axes.js';
import { PAPER, seriesColor } from './colors.js';
import { finiteStretches } from './curve.js';
import { levelReader } from './sample.js';
import type { Section } from './section.js';
import type { Box, Surface } from './surface.js';

/** Nodes and cells are marked only where they are this far apart. */
const LEAST_SPACING = 4;

function spacingOf(plot: Plot, { lattice }: Section): number {
  return toX(plot, lattice.coordinate(0, 1)) - toX(plot, lattice.coordinate(0, 0));
}

export function drawProfile(
  surface: Surface,
  plot: Plot,
  snapshot: SolutionCopy,
  sections: readonly Section[],
  { column, showsLevels, showsNodes }: { column: string; showsLevels: boolean; showsNodes: boolean },
): void {
  sections.forEach((section, depth) => {
    const read = levelReader(snapshot, depth, column);
    const color = seriesColor(showsLevels ? depth : 0);
    section.exposed.eachRun((begin, end) => {
      const points: number[] = [];
      for (let i = begin; i <= end; i++)
        points.push(toX(plot, section.lattice.coordinate(0, i)), toY(plot, read([i, 0, 0])));
      const paths = finiteStretches(points);
      surface.polylines(paths, { color, width: 2 });
      if (!showsNodes || spacingOf(plot, section) < LEAST_SPACING) return;
      for (const path of paths)
        for (let entry = 0; entry < path.length; entry += 2)
          surface.rectangle({ x: path[entry] - 2, y: path[entry + 1] - 2, width: 4, height: 4 }, color);
    });
  });
}

const BAR = { gap: 6, pitch: 11, height: 7 };

/** The same at all times, so that the plot keeps its size as levels come and go. */
export const LEVEL_BARS_HEIGHT = BAR.gap + 6 * BAR.pitch;

/** Where each level lies, from the base grid at the top downward. */
export function drawLevelBars(
  surface: Surface,
  plot: Plot,
  box: Box,
  sections: readonly Section[],
  showsCells: boolean,
): void {
  const pitch = Math.min(BAR.pitch, (box.height - BAR.gap) / sections.length);
  sections.forEach((section, depth) => {
    const x = (i: number): number => toX(plot, section.lattice.coordinate(0, i));
    const [y, height] = [box.y + BAR.gap + depth * pitch, (pitch * BAR.height) / BAR.pitch];
    if (pitch === BAR.pitch || depth % 2 === 0)
      surface.text(`level ${depth + 1}`, box.x - 8, y + height / 2, { ...TICK_TEXT, size: 10, align: 'right' });
    surface.clip(box, () =>
      section.cells.eachRun((begin, end) => {
        surface.rectangle({ x: x(begin), y, width: Math.max(1, x(end) - x(begin)), height }, seriesColor(depth));
        if (!showsCells || spacingOf(plot, section) < LEAST_SPACING) return;
        for (let i = begin + 1; i < end; i++) surface.rectangle({ x: x(i) - 0.5, y, width: 1, height }, PAPER);
      }),
    );
  });
}
