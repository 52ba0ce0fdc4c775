/** The measures of a front as a flat list, for tables and charts. */
import type { Front } from '../../report.js';

/** In one dimension, the box is from the first point to the last. What is not known is NaN. */
export function frontQuantities({ length, area, speed, positions, box }: Front): [string, number][] {
  const extents = positions?.length ? { x: [positions[0], positions[positions.length - 1]] } : (box ?? {});
  return [
    ['length', length],
    ['area', area],
    ['speed', speed ?? Number.NaN],
    ...Object.entries(extents).flatMap(([axis, [low, high]]): [string, number][] => [
      [`min ${axis}`, low],
      [`max ${axis}`, high],
    ]),
  ];
}
