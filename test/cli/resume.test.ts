import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCheckpoint } from '../../src/node/folder.js';
import { encodeCheckpoint } from '../../src/run/checkpoints/checkpoint.js';
import { folderWith, lugr, reportIn, sets } from './command.js';

const FRONT = `domain: { x: [0, 1], cells: 20 }
data: { feed: feed.csv }
fields:
  u: { equation: dt(u) = div(0.002 * grad(u)) + 5 * u * (1 - u), initial: 0, scale: 1 }
boundary:
  - { side: all, u: dn(u) = 0 }
  - { side: left, u: u = feed(t) }
solve: { until: 2, timeTolerance: 1e-3 }
output: { every: 0.5, probes: { near: 0.2 }, integrals: { all: u } }
`;
const FILES = ['probes.csv', 'steps.csv', 'integrals.csv', 'budget.csv', 'solution.nc', 'solution.pvd'];

/** Sends the signal just before the checkpoint with this number is put in its place. */
const sender = (signal: string, number: number): string => `
const fs = require('fs');
const { renameSync } = fs;
let [count, skew] = [0, 0];
const now = performance.now.bind(performance);
performance.now = () => now() + skew;
fs.renameSync = (from, to) => {
  if (++count === ${number}) process.kill(process.pid, '${signal}');
  if (count >= ${number}) skew += 1000;
  renameSync(from, to);
};
require('module').syncBuiltinESMExports();`;

describe.skipIf(process.platform === 'win32')('lugr resume', () => {
  it('gives the files of an uninterrupted run, after a kill and after SIGTERM', () => {
    const folder = folderWith({
      'front.yaml': FRONT,
      'feed.csv': '0,0\n1,1\n2,1\n',
      'kill.cjs': sender('SIGKILL', 30),
      'term.cjs': sender('SIGTERM', 10),
    });
    const often = ['--checkpoint-every', '0'];
    const whole = reportIn(lugr(folder, ['run', 'front.yaml', '--out', 'whole', '--json']).stdout);
    expect(
      lugr(folder, ['run', 'front.yaml', '--out', 'parts', ...often], ['--require', './kill.cjs']).status,
    ).toBeNull();
    expect(lugr(folder, ['run', 'front.yaml', '--out', 'parts']).stderr).toContain('lugr resume parts');
    expect(lugr(folder, ['run', 'front.yaml', '--out', 'whole']).stderr).toContain('the results of another run');
    for (const name of ['front.yaml', 'feed.csv']) rmSync(join(folder, name));
    expect(lugr(folder, ['resume', 'parts', ...often], ['--require', './term.cjs'])).toMatchObject({
      status: 130,
      stderr: expect.stringContaining('lugr resume parts'),
    });
    const { status, stdout } = lugr(folder, ['resume', 'parts', '--json']);
    expect(status).toBe(0);
    expect({ ...reportIn(stdout), seconds: 0 }).toEqual({ ...whole, seconds: 0 });
    for (const name of FILES)
      expect(readFileSync(join(folder, 'parts', name), 'latin1'), name).toBe(
        readFileSync(join(folder, 'whole', name), 'latin1'),
      );
    expect(existsSync(join(folder, 'parts/running.lock'))).toBe(false);
  });

  it('goes on to a later end, starts another model, and refuses by name what does not fit', () => {
    const folder = folderWith();
    const refusal = (pattern: RegExp) => ({ status: 2, stdout: '', stderr: expect.stringMatching(pattern) });
    lugr(folder, ['run', 'rod.yaml', '--out', 'first']);
    expect(lugr(folder, ['resume', 'first', ...sets('parameters.k=1')])).toEqual(refusal(/parameters\.k: differs/));
    const later = reportIn(lugr(folder, ['resume', 'first', '--json', ...sets('solve.until=2')]).stdout);
    expect(later.outputs.map(({ probes }) => probes.middle.u)).toEqual(
      [0.75, 1.25, 2.25].map((u) => expect.closeTo(u, 6)),
    );
    expect(later.events).toEqual({ warm: expect.closeTo(0.75, 4), hot: null });

    const changed = sets('solve.start=first', 'fields.u.equation=dt(u) = -1', 'boundary=null');
    expect(
      reportIn(lugr(folder, ['run', 'rod.yaml', '--json', ...changed]).stdout).outputs[1].probes.middle.u,
    ).toBeCloseTo(1.25, 6);

    for (const name of ['journal.lugr', 'checkpoint.lugr']) {
      const bytes = readFileSync(join(folder, 'first', name));
      writeFileSync(join(folder, 'first', name), bytes.with(100, bytes[100] ^ 1));
      expect(lugr(folder, ['resume', 'first'])).toEqual(refusal(new RegExp(`^first/${name} is damaged`)));
    }
    expect(existsSync(join(folder, 'first/report.html'))).toBe(true);
  });

  it("refuses a table's file, which it would not read", () => {
    const folder = folderWith({ 'front.yaml': FRONT, 'feed.csv': '0,0\n2,1\n' });
    lugr(folder, ['run', 'front.yaml', '--out', 'first', ...sets('solve.until=0.1', 'data.feed={ file: feed.csv }')]);
    for (const table of ['data.feed=feed.csv', 'data.feed.file=feed.csv', 'data={ feed: { file: feed.csv } }'])
      expect(lugr(folder, ['resume', 'first', ...sets(table)])).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/--set data.*its own copy.*solve\.start/),
      });
    expect(lugr(folder, ['resume', 'first', ...sets('solve.until=0.2')]).status).toBe(0);
  });

  it('says when nothing was left', () => {
    const folder = folderWith();
    lugr(folder, ['run', 'rod.yaml', '--out', 'first']);
    const { status, stdout, stderr } = lugr(folder, ['resume', 'first', '--json']);
    expect([status, reportIn(stdout).time]).toEqual([0, 1]);
    expect(stderr).toMatch(/Nothing was left.*not read again.*--set solve\.until=T/);
  });

  it('takes a memoryLimit above 4 from a checkpoint, as version 0.1.0 did, but not from the command', () => {
    const folder = folderWith();
    lugr(folder, ['run', 'rod.yaml', '--out', 'first']);
    const { path, checkpoint } = readCheckpoint(join(folder, 'first'));
    const model = { ...checkpoint.model, solve: { ...checkpoint.model.solve, memoryLimit: 8 } };
    const source = { ...checkpoint.source, overrides: ['solve.memoryLimit=8'] };
    writeFileSync(path, encodeCheckpoint({ ...checkpoint, model, source }));
    for (const until of [2, 3])
      expect(lugr(folder, ['resume', 'first', ...sets(`solve.until=${until}`)]).status).toBe(0);
    expect(lugr(folder, ['resume', 'first', ...sets('solve.memoryLimit=8')]).stderr).toContain('4 at most');
  });

  it('names the command for a sweep', () => {
    expect(lugr(folderWith({ 'study/sweep.json': '{}' }), ['resume', 'study'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('lugr sweep study'),
    });
  });

  it('opens a folder of format 1', () => {
    const folder = folderWith({});
    cpSync(new URL('../support/format-1', import.meta.url), folder, { recursive: true });
    const { outputs } = reportIn(lugr(folder, ['resume', '.', '--json', ...sets('solve.until=0.1')]).stdout);
    expect(outputs[1].probes.middle.u).toBeCloseTo(Math.exp(-0.1 * Math.PI ** 2), 3);
    expect(readFileSync(join(folder, 'probes.csv'), 'utf8')).toMatch(/\n0,1\r?\n/);
  });
});
