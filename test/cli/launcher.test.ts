import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith, MAIN } from './command.js';

it('does not run the bytecode of a bundle that has been edited to the same length', () => {
  const folder = folderWith({ 'package.json': '{ "version": "0.0.0", "description": "" }' });
  cpSync(dirname(MAIN), join(folder, 'dist/cli'), { recursive: true });
  const bundle = join(folder, 'dist/cli/bundle.js');
  writeFileSync(bundle, readFileSync(bundle, 'utf8').replace('"solve a model"', '"SOLVE A MODEL"'));
  const { stdout } = spawnSync(process.execPath, ['dist/cli/main.js', '--help'], { cwd: folder, encoding: 'utf8' });
  expect(stdout).toContain('SOLVE A MODEL');
});
