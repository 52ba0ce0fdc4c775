// Preloaded, this makes Node's file functions refuse what Windows refuses, with the codes that libuv gives.
// windows.json in the working folder says which other programs are about:
//   scanner: how many times it makes each rename or removal of a file fail;
//   holds:   files that a program has open, each { name, from, until, exclusive }, where from and until count the
//            checkpoints begun. Others may still read a file, unless the hold is exclusive.
const fs = require('node:fs');
const { basename } = require('node:path');

const { scanner = 0, holds = [] } = JSON.parse(fs.readFileSync('windows.json', 'utf8'));
const real = { ...fs };
const appending = new Set();
const scans = new Map();
let checkpoints = 0;

function refuse(code, syscall, path) {
  throw Object.assign(new Error(`${code}: ${syscall} '${path}'`), { code, syscall, path });
}

function holdOn(path) {
  const isOn = ({ name, from = 0, until = Infinity }) =>
    name === basename(String(path)) && from <= checkpoints && checkpoints < until;
  return fs.existsSync(path) ? holds.find(isOn) : undefined;
}

function isScanned(path) {
  if (!fs.existsSync(path)) return false;
  scans.set(path, ((scans.get(path) ?? 0) + 1) % (scanner + 1));
  return scans.get(path) > 0;
}

fs.openSync = (path, flags = 'r', ...rest) => {
  const hold = holdOn(path);
  if (hold && (flags !== 'r' || hold.exclusive)) refuse('EBUSY', 'open', path);
  if (String(path).endsWith('checkpoint.lugr.part') && flags === 'w') checkpoints++;
  const file = real.openSync(path, flags, ...rest);
  const isAppending = typeof flags === 'string' ? flags.includes('a') : flags & fs.constants.O_APPEND;
  appending[isAppending ? 'add' : 'delete'](file);
  return file;
};
fs.ftruncateSync = (file, length) =>
  appending.has(file) ? refuse('EPERM', 'ftruncate') : real.ftruncateSync(file, length);
fs.writeFileSync = (path, ...rest) =>
  typeof path === 'string' && holdOn(path) ? refuse('EBUSY', 'open', path) : real.writeFileSync(path, ...rest);
fs.renameSync = (from, to) =>
  holdOn(to) || isScanned(from) ? refuse('EPERM', 'rename', from) : real.renameSync(from, to);
fs.rmSync = (path, options) =>
  holdOn(path) || isScanned(path) ? refuse('EBUSY', 'unlink', path) : real.rmSync(path, options);
require('node:module').syncBuiltinESMExports();

// The pauses between tries take no time.
Atomics.wait = () => 'timed-out';
