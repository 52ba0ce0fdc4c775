/** Folders that cannot be used, and folders in printed commands. */
import { expect, it } from 'vitest';
import { shellPath } from '../../src/node/shell-words.js';
import { folderWith, lugr, ROD } from './command.js';

/** All below `locked` fails with this code. Node's recursive mkdir reports a read-only disk as ENOENT. */
const refusing = (code, calls) => `
const fs = require('fs');
for (const call of ${JSON.stringify(calls)}) {
  const real = fs[call];
  fs[call] = (path, options, ...rest) => {
    if (!/^locked./.test(path)) return real(path, options, ...rest);
    throw Object.assign(new Error(call), { code: options?.recursive ? 'ENOENT' : '${code}', syscall: call });
  };
}
require('module').syncBuiltinESMExports();`;

function complaint(standIn, words) {
  const folder = folderWith({ 'rod.yaml': ROD, 'locked/checkpoint.lugr': '', 'disk.cjs': standIn });
  const { status, stderr } = lugr(folder, words, ['--require', './disk.cjs']);
  expect(status).toBe(2);
  return stderr;
}

it.each([
  ['run rod.yaml --out locked/a/b', 'locked/a/b: cannot be made'],
  ['run rod.yaml --out locked', 'locked: cannot be written'],
  ['sweep rod.yaml --vary k=1 --out locked/a', 'locked/a: cannot be made'],
  ['plot rod.yaml --out locked/a/u.png', '--out: locked/a/u.png cannot be written'],
  ['serve --out locked/a', 'locked/a: cannot be written'],
])('calls a read-only disk read-only: %s', (line, head) => {
  expect(complaint(refusing('EROFS', ['mkdirSync', 'writeFileSync']), line.split(' '))).toContain(
    `${head}: the disk is read-only`,
  );
});

it.each(['resume', 'sweep'])('does not call a folder empty that %s may not look into', (command) => {
  expect(complaint(refusing('EACCES', ['statSync']), [command, 'locked'])).toContain('permission is denied');
});

it.each([
  ['results/run-1.ü', 'linux', 'results/run-1.ü'],
  ['~', 'linux', "'~'"],
  ['a\\b', 'linux', "'a\\b'"],
  ['C:\\runs\\first', 'win32', 'C:\\runs\\first'],
  ['C:\\My Runs\\a&b\\', 'win32', '"C:\\My Runs\\a&b/"'],
  ["$it's", 'win32', "'$it''s'"],
])('writes %s for a shell on %s', (path, platform, word) => {
  expect(shellPath(path, platform)).toBe(word);
});
