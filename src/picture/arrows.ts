/** A vector as arrows over a colour map. */
import type { SolutionCopy } from '../output/snapshot.js';
import { fromSurface, type Plot, toX, toY } from './axes.js';
import { sampleAt } from './sample.js';
import { lifted, type Plane } from './section.js';
import type { Surface } from './surface.js';

const SPACING = 30;
/** Arrows have their full length from this quantile of size on; else one well would shrink all others to dots. */
const FULL_LENGTH = 0.9;

/** `components` are the vector's columns. In three dimensions the arrows show its part in the plane. */
export function drawArrows(
  surface: Surface,
  plot: Plot,
  plane: Plane,
  snapshot: SolutionCopy,
  components: readonly string[],
): void {
  const { box } = plot;
  const [columns, rows] = [box.width, box.height].map((length) => Math.max(1, Math.round(length / SPACING)));
  const inPlane = [components[plane.across], components[plane.upward]];
  const stretch = (toY(plot, 1) - toY(plot, 0)) / (toX(plot, 1) - toX(plot, 0));
  const arrows = Array.from({ length: columns * rows }).flatMap((_, place) => {
    const x = box.x + (((place % columns) + 0.5) * box.width) / columns;
    const y = box.y + ((Math.floor(place / columns) + 0.5) * box.height) / rows;
    const point = lifted(plane, ...fromSurface(plot, x, y), plane.position);
    const [across, upward] = sampleAt(snapshot, inPlane, point)?.values ?? [0, 0];
    const size = Math.hypot(across, upward);
    return size > 0 && size < Infinity ? [{ x, y, size, angle: Math.atan2(upward * stretch, across) }] : [];
  });
  const full = arrows.map(({ size }) => size).sort((a, b) => a - b)[Math.floor(FULL_LENGTH * arrows.length)];
  const paths = arrows.flatMap(({ x, y, size, angle }) => {
    const half = 0.4 * SPACING * Math.min(1, size / full);
    if (half < 1) return [];
    const tip = [x + half * Math.cos(angle), y + half * Math.sin(angle)];
    const behind = (length: number, turn: number): number[] => [
      tip[0] - length * Math.cos(angle + turn),
      tip[1] - length * Math.sin(angle + turn),
    ];
    const barb = Math.min(5.5, half);
    return [
      [...behind(2 * half, 0), ...tip],
      [...behind(barb, 0.45), ...tip, ...behind(barb, -0.45)],
    ];
  });
  // White with a dark rim shows on every colour.
  surface.polylines(paths, { color: [0, 0, 0, 0.55], width: 2.8 });
  surface.polylines(paths, { color: [255, 255, 255], width: 1.2 });
}
