/** The points of fronts as comma-separated values. */
import { AXES } from '../../model/errors.js';
import type { LevelSet } from '../quantities/fronts/level-set.js';
import { piecesOf } from '../quantities/fronts/pieces.js';
import { textCell } from './csv.js';

export function pointsHeading(dimension: number): string {
  return `t,front,${dimension === 2 ? 'line,' : ''}${AXES.slice(0, dimension).join(',')}\n`;
}

/** In two dimensions the points follow their lines, which are counted from 1. In three, each comes once. */
export function pointRows(t: number, name: string, set: LevelSet, dimension: number): string {
  const start = `${t},${textCell(name)},`;
  const place = (point: number): string => `${set.points.slice(3 * point, 3 * point + dimension).join(',')}\n`;
  if (dimension === 3)
    return Array.from({ length: set.points.length / 3 }, (_, point) => start + place(point)).join('');
  return piecesOf(set, dimension)
    .flatMap((piece, line) => piece.map((point) => `${start}${dimension === 2 ? `${line + 1},` : ''}${place(point)}`))
    .join('');
}
