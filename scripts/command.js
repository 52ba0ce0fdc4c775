// Bundles the command into one script, with the bytecode that V8 makes of it. It then starts in a third of the time.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { flagsForLimit } from '../dist/node/address-space.js';
import { licences, root } from './licences.js';

const target = join(root, 'dist/cli');
rmSync(target, { recursive: true, force: true, maxRetries: 10 });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['src/cli/main.ts'],
  outfile: join(target, 'bundle.js'),
  bundle: true,
  platform: 'node',
  target: 'node20',
  define: { 'import.meta.url': 'bundleUrl' },
  supported: { 'dynamic-import': false },
  legalComments: 'none',
  banner: { js: '// For the licences of this code, see licences.txt.\n(function (require, bundleUrl) {' },
  footer: { js: '})' },
  metafile: true,
  logLevel: 'warning',
});
writeFileSync(join(target, 'licences.txt'), licences(metafile));
writeFileSync(join(target, 'package.json'), '{ "type": "commonjs" }\n');
copyFileSync(join(root, 'scripts/launcher.cjs'), join(target, 'main.js'));
chmodSync(join(target, 'main.js'), 0o755);
// The check's thread starts here. A user's bundle of the library cannot mistake a file of its own for one of this name.
writeFileSync(join(target, 'lugr-trial.js'), "require('./main.js');\n");

// V8 compiles a function when it is first called, so the bytecode is taken after some short runs.
const flags = flagsForLimit();
const rehearsal = `
globalThis.isRehearsal = true;
const { script, launch, BYTECODE } = require('./dist/cli/main.js');
for (const [model, until] of [['brine-gates', 10], ['burgers', 0.01], ['hotspot', 0.01]]) {
  process.argv = ['node', 'lugr', 'run', 'examples/' + model + '.yaml', '--set', 'solve.until=' + until, '--set', 'solve.levels=3'];
  process.execArgv = ${JSON.stringify(flags)};
  launch();
}
process.on('exit', () => require('node:fs').writeFileSync(BYTECODE, script.createCachedData()));`;
execFileSync(process.execPath, [...flags, '--input-type=commonjs', '-e', rehearsal], { cwd: root, stdio: 'pipe' });
