/** The table and the picture of a sweep. */

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../node/folder.js';
import { FONT } from '../node/font.js';
import { heldWarning, PATIENCE, patiently, sparePath, unlessHeld } from '../node/held-files.js';
import { type Gathered, sweepTable } from '../node/sweep/gathering.js';
import { sweepFigure, telling } from '../node/sweep/sweep-figure.js';
import { SWEEP_FILES } from '../node/sweep/sweep-folder.js';
import { drawPanels, panelsSize } from '../picture/panels.js';
import { png } from '../picture/raster/png.js';
import { RasterSurface } from '../picture/raster/raster-surface.js';

const PIXEL_RATIO = 1.5;

/** Gives the path written: that of the spare copy, if another program holds the file. */
function replace(path: string, content: Uint8Array | string): string {
  const spare = sparePath(path);
  if (unlessHeld(() => writeAtomically(path, content, PATIENCE.short), 0)) {
    unlessHeld(() => rmSync(spare, { force: true }), 0);
    return path;
  }
  writeAtomically(spare, content, PATIENCE.short);
  return spare;
}

/** A warning for each of the paths written that is a spare copy. */
export function heldWarnings(folder: string, written: readonly (string | undefined)[]): string[] {
  const paths = [SWEEP_FILES.table, SWEEP_FILES.picture].map((name) => join(folder, name));
  return paths.filter((path) => written.includes(sparePath(path))).map(heldWarning);
}

/** Writes the table, and gives its path. */
export function writeTable(folder: string, gathered: Gathered): string {
  return replace(join(folder, SWEEP_FILES.table), sweepTable(gathered));
}

/** Draws the named columns, or else a default choice. Gives the path, unless no case has ended well yet. */
export function writePicture(folder: string, gathered: Gathered, names: readonly string[] = []): string | undefined {
  const path = join(folder, SWEEP_FILES.picture);
  if (!gathered.outcomes.some(({ status }) => status === 'ok')) {
    patiently(() => rmSync(path, { force: true }), PATIENCE.short);
    return undefined;
  }
  const named = names.flatMap((name) => gathered.quantities.filter((quantity) => quantity.name === name));
  const figure = sweepFigure(gathered, named.length > 0 ? named : telling(gathered));
  const surface = new RasterSurface(...panelsSize(figure), PIXEL_RATIO, FONT);
  drawPanels(surface, figure);
  return replace(path, png(surface.pixels));
}
