/** The pixels of a colour map. */
import { clamp } from '../expr/counting.js';
import type { SolutionCopy } from '../output/snapshot.js';
import type { Window } from './axes.js';
import { type ColorScale, colorOf, isLight } from './colors.js';
import { fractionOf, type Range } from './range.js';
import { levelReader, mix } from './sample.js';
import { lifted, type Plane, type Section } from './section.js';
import type { Pixels } from './surface.js';

export interface Painting {
  readonly snapshot: SolutionCopy;
  readonly column: string;
  readonly plane: Plane;
  readonly sections: readonly Section[];
  readonly scale: ColorScale;
  readonly showsCells: boolean;
}

/** Cell lines fade as cells shrink below this many pixels, so that they do not hide the field. */
const CLEAR_CELL = 9;
const LINE_STRENGTH = 0.45;

export function blankPixels(width: number, height: number): Pixels {
  return { width, height, data: new Uint8ClampedArray(4 * width * height) };
}

/** Where the grid lines of an axis lie among `count` pixels; a whole number is the centre of a pixel. */
function gridLines({ lattice }: Section, axis: number, range: Range, count: number): (line: number) => number {
  return (line) => fractionOf(range, lattice.coordinate(axis, line)) * count - 0.5;
}

/** Gives each pixel the bilinear value at its centre, from the finest cell there. Holes stay transparent. */
export function paint(pixels: Pixels, window: Window, painting: Painting): void {
  const { snapshot, column, plane, sections, scale, showsCells } = painting;
  const { width, height, data } = pixels;
  sections.forEach((section, depth) => {
    const read = levelReader(snapshot, depth, column);
    const node = (i: number, j: number): number => read(lifted(plane, i, j, section.height));
    const across = gridLines(section, plane.across, window.x, width);
    const upward = gridLines(section, plane.upward, window.y, height);
    const size = Math.min(across(1) - across(0), upward(1) - upward(0));
    const strength = showsCells ? LINE_STRENGTH * Math.min(1, size / CLEAR_CELL) : 0;

    section.exposed.eachRun((begin, end, j) => {
      const [bottom, top] = [upward(j), upward(j + 1)];
      const [firstRow, endRow] = [clamp(Math.ceil(bottom), 0, height), clamp(Math.ceil(top), 0, height)];
      for (let i = begin; i < end && firstRow < endRow; i++) {
        const [left, right] = [across(i), across(i + 1)];
        const [first, last] = [Math.max(Math.ceil(left), 0), Math.min(Math.ceil(right), width) - 1];
        if (first > last) continue;
        const corners = [node(i, j), node(i + 1, j), node(i, j + 1), node(i + 1, j + 1)];
        for (let row = firstRow; row < endRow; row++) {
          const rise = (row - bottom) / (top - bottom);
          const [onLeft, onRight] = [mix(corners[0], corners[2], rise), mix(corners[1], corners[3], rise)];
          let entry = 4 * ((height - 1 - row) * width + first);
          for (let pixel = first; pixel <= last; pixel++, entry += 4) {
            const color = colorOf(scale, mix(onLeft, onRight, (pixel - left) / (right - left)));
            const weight = pixel - left < 1 || row - bottom < 1 ? strength : 0;
            const line = isLight(color[1]) ? 0 : 255;
            data[entry] = color[0] + (line - color[0]) * weight;
            data[entry + 1] = color[1] + (line - color[1]) * weight;
            data[entry + 2] = color[2] + (line - color[2]) * weight;
            data[entry + 3] = 255;
          }
        }
      }
    });
  });
}
