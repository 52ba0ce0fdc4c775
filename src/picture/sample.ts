/** Values of a snapshot between its nodes. */
import { triple } from '../grid/lattice.js';
import { locate } from '../grid/locate.js';
import type { SolutionCopy } from '../output/snapshot.js';

/** Linear, and a value that is not finite spoils only the places where it has a weight. */
export function mix(low: number, high: number, fraction: number): number {
  return fraction === 0 ? low : fraction === 1 ? high : low + (high - low) * fraction;
}

/** Reads a column of one level at a position on its lattice, by multilinear interpolation. */
export function levelReader(
  { levels, values, columns }: SolutionCopy,
  depth: number,
  column: string,
): (position: readonly number[]) => number {
  const { lattice, nodes } = levels[depth];
  const [records, first, stride] = [values[depth], columns.indexOf(column), columns.length];
  const read = (position: readonly number[]): number => {
    const axis = position.findIndex((value) => !Number.isInteger(value));
    if (axis < 0) return records[lattice.find(nodes, position[0], position[1], position[2]) * stride + first];
    const low = Math.floor(position[axis]);
    return mix(read(position.with(axis, low)), read(position.with(axis, low + 1)), position[axis] - low);
  };
  return read;
}

/** The values of columns at a point, from the finest level that covers it. There are none outside the domain. */
export function sampleAt(
  snapshot: SolutionCopy,
  columns: readonly string[],
  point: readonly number[],
): { values: number[]; depth: number } | undefined {
  const coordinates = triple((axis) => point[axis] ?? 0);
  for (let depth = snapshot.levels.length - 1; depth >= 0; depth--) {
    const position = locate(snapshot.levels[depth], coordinates);
    if (position) return { values: columns.map((column) => levelReader(snapshot, depth, column)(position)), depth };
  }
  return undefined;
}
