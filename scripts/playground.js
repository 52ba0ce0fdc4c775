// Builds the playground's static files into dist/playground.

import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { parse } from 'yaml';
import { licences, read, root } from './licences.js';

const FIRST_EXAMPLE = 'hotspot.yaml';

const target = join(root, 'dist/playground');

/** One JSON file holds them all, since some hosts refuse to serve extensions that they do not know. */
function examples() {
  const names = readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.yaml'));
  const files = {};
  const models = names.map((name) => {
    const text = read('examples', name);
    const { title = name, data = {} } = parse(text);
    for (const table of Object.values(data)) {
      const file = typeof table === 'string' ? table : table.file;
      if (file) files[file] = read('examples', file);
    }
    return { name, title, text };
  });
  const rank = ({ name }) => Number(name !== FIRST_EXAMPLE);
  return { models: models.sort((a, b) => rank(a) - rank(b) || a.title.localeCompare(b.title, 'en')), files };
}

rmSync(target, { recursive: true, force: true, maxRetries: 10 });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['index.html', 'icon.svg', 'page.css', 'page.ts', 'worker.ts', 'decoder.ts'].map(
    (name) => `src/viewer/playground/${name}`,
  ),
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir: target,
  bundle: true,
  minify: true,
  // The GeoTIFF library would load this for LERC compression, which is refused before.
  external: ['lerc'],
  target: 'es2023',
  legalComments: 'none',
  banner: { js: '/*! For the licences of this code, see licences.txt. */' },
  metafile: true,
  logLevel: 'warning',
});
writeFileSync(join(target, 'examples.json'), JSON.stringify(examples()));
writeFileSync(join(target, 'licences.txt'), licences(metafile));
