/**
 * The files of the package that the library needs as it runs. In `dist`, `scripts/embed.js` replaces this module by
 * one that holds their texts, so that a program which bundles `lugr/node` needs no file beside it.
 */
import { readFileSync } from 'node:fs';

/** The script of the report page. */
export function viewerScript(): string {
  return readFileSync(new URL('../../dist/viewer/report-page.bundle.js', import.meta.url), 'utf8');
}

export function glyphOutlines(): string {
  return readFileSync(new URL('../../assets/glyphs.txt', import.meta.url), 'utf8');
}
