/** The fronts of a snapshot over its figure: marks in one dimension, lines in two, and their cut by a slice in three. */
import type { Lattice } from '../grid/lattice.js';
import type { Triple } from '../grid/run-set.js';
import { frontIn } from '../output/quantities/fronts/level-set.js';
import { piecesOf } from '../output/quantities/fronts/pieces.js';
import type { SolutionCopy } from '../output/snapshot.js';
import { fitted, type Plot, TICK_TEXT, toX, toY } from './axes.js';
import { INK, PAPER } from './colors.js';
import { finiteStretches } from './curve.js';
import type { Plane } from './section.js';
import type { Color, Surface } from './surface.js';

/** Hues that viridis lacks. */
const COLORS: readonly Color[] = [
  [226, 32, 58],
  [20, 20, 20],
  [214, 60, 214],
  [240, 130, 0],
];
const KEY = { inset: 8, pitch: 18, sample: 16, gap: 6 };

/** The segments in which the plane meets the triangles, from the layer of cells that the map shows. */
function cutOf(snapshot: SolutionCopy, name: string, { axis, position, across, upward }: Plane): number[][] {
  const { low, high } = snapshot.levels[0].lattice.domain;
  // A hair inside the layer, since triangles only touch a plane that lies on a grid line.
  const hair = 1e-9 * (high[axis] - low[axis]);
  const height = Math.min(position + hair, high[axis] - hair);
  const isWanted = (lattice: Lattice, cell: Triple): boolean =>
    cell[axis] === Math.floor(lattice.position(axis, height));
  const set = frontIn(snapshot, name, { isWanted });
  const at = (point: number, along: number): number => set.points[3 * point + along];
  return piecesOf(set, 3).map((triangle) =>
    triangle.flatMap((from, corner) => {
      const to = triangle[(corner + 1) % 3];
      const [a, b] = [at(from, axis) - height, at(to, axis) - height];
      if (a > 0 === b > 0) return [];
      return [across, upward].map((along) => at(from, along) + (a / (a - b)) * (at(to, along) - at(from, along)));
    }),
  );
}

/** Paths x₀, y₀, x₁, y₁, ... in the coordinates of the plane. In one dimension they span `heights`. */
export function frontPaths(snapshot: SolutionCopy, name: string, plane: Plane, heights: Plot['y']): number[][] {
  const { dimension } = snapshot.levels[0].lattice;
  if (dimension === 3) return cutOf(snapshot, name, plane).filter((path) => path.length > 0);
  const set = frontIn(snapshot, name);
  return piecesOf(set, dimension).map((piece) =>
    dimension === 1
      ? heights.flatMap((y) => [set.points[3 * piece[0]], y])
      : piece.flatMap((point) => set.points.slice(3 * point, 3 * point + 2)),
  );
}

function drawKey(surface: Surface, { box }: Plot, names: readonly string[]): void {
  const labels = names.map((name) => fitted(surface, name, TICK_TEXT.size, box.width / 3));
  const width = Math.max(...labels.map((label) => surface.textWidth(label, TICK_TEXT.size))) + KEY.sample + 3 * KEY.gap;
  const [x, y] = [box.x + box.width - KEY.inset - width, box.y + KEY.inset];
  surface.rectangle({ x, y, width, height: labels.length * KEY.pitch + 2 }, [255, 255, 255, 0.88]);
  labels.forEach((label, front) => {
    const [left, middle] = [x + KEY.gap, y + 1 + (front + 0.5) * KEY.pitch];
    surface.polylines([[left, middle, left + KEY.sample, middle]], { color: COLORS[front % COLORS.length], width: 2 });
    surface.text(label, left + KEY.sample + KEY.gap, middle, { ...TICK_TEXT, color: INK, align: 'left' });
  });
}

export function drawFronts(surface: Surface, plot: Plot, plane: Plane, snapshot: SolutionCopy): void {
  const { fronts = [] } = snapshot;
  fronts.forEach((name, front) => {
    const paths = frontPaths(snapshot, name, plane, plot.y).flatMap((path) =>
      finiteStretches(path.map((value, entry) => (entry % 2 === 0 ? toX : toY)(plot, value))),
    );
    // The white rim sets a line off from any colour of the map.
    surface.polylines(paths, { color: PAPER, width: 3.2 });
    surface.polylines(paths, { color: COLORS[front % COLORS.length], width: 1.6 });
  });
  if (fronts.length > 0) drawKey(surface, plot, fronts);
}
