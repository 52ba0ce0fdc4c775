import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { folderWith, ROD } from '../cli/command.js';

const PROGRAM = `import { start } from 'lugr';
import { plot, readModel, writeResults } from 'lugr/node';
writeResults(start(readModel('rod.yaml')), 'out').then(({ outputs }) => {
  console.log(outputs[1].probes.middle.u);
  return plot('out', { out: 'rod.png' });
});`;

it.each([
  ['esm', 'app.mjs'],
  ['cjs', 'app.cjs'],
])('a program that bundles lugr/node as %s needs no file of the package', async (format, name) => {
  const folder = folderWith({ 'rod.yaml': ROD });
  const { warnings } = await build({
    stdin: { contents: PROGRAM, resolveDir: fileURLToPath(new URL('../..', import.meta.url)) },
    outfile: join(folder, name),
    bundle: true,
    minify: true,
    platform: 'node',
    format,
  });
  const { stdout, stderr } = spawnSync(process.execPath, [name], { cwd: folder, encoding: 'utf8' });
  expect([warnings, stderr.slice(-500), Number(stdout)]).toEqual([[], '', expect.closeTo(1.25, 6)]);
  expect(readFileSync(join(folder, 'out/report.html'), 'utf8')).toContain('<title>Warming rod</title>');
  expect(readFileSync(join(folder, 'rod.png'), 'latin1')).toMatch(/^.PNG/);
});
