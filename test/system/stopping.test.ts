/** Runs that are stopped from outside, and what they leave. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { folderWith, lugr, MAIN, ROD, reportIn, sets } from '../cli/command.js';
import { checkpointAfter, launch, tableIn } from '../cli/sweeping.js';

/** It would take hours. */
const ENDLESS = [...sets('solve.step=2e-8'), '--checkpoint-every', '0.05'];

/** Kills the process just before it first calls this function for a path with this ending. */
const killer = (call, ending) => `
const fs = require('fs');
const real = fs.${call};
fs.${call} = (...given) => {
  if (given.some((item) => String(item).endsWith('${ending}'))) process.kill(process.pid, 'SIGKILL');
  return real(...given);
};
require('module').syncBuiltinESMExports();`;

function killedAt(call, ending) {
  const folder = folderWith({ 'rod.yaml': ROD, 'kill.cjs': killer(call, ending) });
  expect(lugr(folder, ['run', 'rod.yaml', '--out', 'out'], ['--require', './kill.cjs']).status).toBeNull();
  return folder;
}

function expectToFinish(folder, words) {
  const { status, stderr } = lugr(folder, words);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(readFileSync(join(folder, 'out/probes.csv'), 'utf8')).toMatch(/^t,middle.u\n0,0.25\n.*\n1,1.2(5|4999)\d*\n$/s);
}

describe.skipIf(process.platform === 'win32')('a kill before the first step', () => {
  const RUN = ['run', 'rod.yaml', '--out', 'out'];

  it.each([
    ['renameSync', 'checkpoint.lugr'],
    ['openSync', 'solution.nc'],
    ['openSync', 'journal.lugr'],
  ])('leaves a folder that both run and resume take: at %s of %s', (call, ending) => {
    for (const words of [RUN, ['resume', 'out']]) expectToFinish(killedAt(call, ending), words);
  });

  it('points to run if nothing was saved yet', () => {
    const folder = killedAt('openSync', 'checkpoint.lugr.part');
    expect(lugr(folder, ['resume', 'out']).stderr).toContain('repeat its "lugr run" command');
    expectToFinish(folder, RUN);
  });

  it('is mended by run where data files came before any checkpoint, as in version 0.1.0', () => {
    const folder = killedAt('openSync', 'journal.lugr');
    rmSync(join(folder, 'out/checkpoint.lugr'));
    expectToFinish(folder, RUN);
  });

  it('is told from a kill that has left results, from a run on another host, and from files of the user', () => {
    const remote = killedAt('openSync', 'journal.lugr');
    writeFileSync(join(remote, 'out/running.lock'), '1 another-host');
    expect(lugr(remote, RUN).status).toBe(2);
    const later = killedAt('openSync', '000001.vtu');
    expect(lugr(later, RUN)).toMatchObject({ status: 2, stderr: expect.stringContaining('lugr resume out') });
    const own = folderWith({ 'rod.yaml': ROD, 'out/probes.csv': 'mine' });
    expect([lugr(own, RUN).status, readFileSync(join(own, 'out/probes.csv'), 'utf8')]).toEqual([2, 'mine']);
  });
});

describe.skipIf(process.platform === 'win32')('SIGHUP', () => {
  it('leaves a report and no lock, although nothing can be printed any more', async () => {
    const folder = folderWith();
    const child = spawn(process.execPath, [MAIN, 'run', 'rod.yaml', '--out', 'out', ...ENDLESS], { cwd: folder });
    onTestFinished(() => void child.kill('SIGKILL'));
    await checkpointAfter(join(folder, 'out'), 0);
    child.stdout.destroy();
    child.stderr.destroy();
    child.kill('SIGHUP');
    expect(await once(child, 'exit')).toEqual([130, null]);
    expect(reportIn(readFileSync(join(folder, 'out/report.json'), 'utf8')).status).toBe('interrupted');
    expect(existsSync(join(folder, 'out/running.lock'))).toBe(false);
  });

  it('ends a sweep with its table', async () => {
    const folder = folderWith();
    const { child, status } = launch(folder, ['sweep', 'rod.yaml', '--vary', 'k=1', ...ENDLESS]);
    await checkpointAfter(join(folder, 'rod-sweep/cases/0001'), 0);
    child.kill('SIGHUP');
    expect([await status, tableIn(folder)[0].status]).toEqual([130, 'interrupted']);
    expect(existsSync(join(folder, 'rod-sweep/running.lock'))).toBe(false);
  });
});

it.skipIf(process.platform === 'win32')('prints a command for going on that a shell takes as it is', () => {
  const folder = folderWith();
  const out = `-it's "my" $(touch made) run`;
  lugr(folder, ['run', 'rod.yaml', `--out=${out}`]);
  const [, advice] = /To go further: lugr (.*)T$/m.exec(lugr(folder, ['resume', '--', out]).stderr) ?? [];
  writeFileSync(join(folder, 'pasted.sh'), `"$1" "$2" ${advice}2 --json`);
  const { stdout } = spawnSync('sh', ['pasted.sh', process.execPath, MAIN], { cwd: folder, encoding: 'utf8' });
  expect([reportIn(stdout).time, existsSync(join(folder, 'made'))]).toEqual([2, false]);
});
