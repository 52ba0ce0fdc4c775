// Bundles the viewer into the one script that every report page carries.

import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { licences, root } from './licences.js';

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['src/viewer/report-page.ts'],
  outfile: 'dist/viewer/report-page.bundle.js',
  bundle: true,
  minify: true,
  target: 'es2023',
  legalComments: 'none',
  metafile: true,
  write: false,
  logLevel: 'warning',
});
const [{ path, text }] = outputFiles;
const script = `${text}/*!\n${licences(metafile).replaceAll('*/', '* /')}*/\n`;
if (/<\/script|<!--/i.test(script)) throw new Error('The viewer holds markup that would end its script element.');
// The viewer's modules are used only through bundles.
rmSync(dirname(path), { recursive: true, force: true, maxRetries: 10 });
mkdirSync(dirname(path));
writeFileSync(path, script);
