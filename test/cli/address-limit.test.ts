/** Under `ulimit -v`, as on many clusters. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { folderWith, MAIN, reportIn, sets } from './command.js';
import { checkpointAfter, statusesIn, until } from './sweeping.js';

const LIBRARY = new URL('../../dist/node/library.js', import.meta.url);
const canLimit = process.platform === 'linux' && process.allowedNodeEnvironmentFlags.has('--disable-wasm-trap-handler');

/** Large enough for threads, and for the memory to grow. */
const PLATE = `domain: { x: [0, 1], y: [0, 1], cells: 330 }
fields: { u: { equation: dt(u) = laplace(u), exact: x^2 + 2 * t } }
boundary: [{ side: all, u: u = exact(u) }]
solve: { until: 0.1, step: 0.1, levels: 1, threads: 4 }`;

const shellWords = (kilobytes, words, tail = '') => [
  '-c',
  `ulimit -v ${kilobytes}; exec "$@" ${tail}`,
  'bash',
  process.execPath,
  ...words,
];
const limited = (folder, kilobytes, words, tail = '') =>
  spawnSync('bash', shellWords(kilobytes, words, tail), { cwd: folder, encoding: 'utf8' });

describe.skipIf(!canLimit)('under a limit on virtual memory', () => {
  it.each([8_000_000, 3_000_000])('the command solves with threads, in %d kB', (kilobytes) => {
    const { status, stdout, stderr } = limited(folderWith({ 'plate.yaml': PLATE }), kilobytes, [
      MAIN,
      'run',
      'plate.yaml',
      '--json',
    ]);
    expect(status, stderr).toBe(0);
    expect(reportIn(stdout).outputs[0].error.u?.max).toBeLessThan(1e-3);
  });

  it('a study of several runs fits where one would', () => {
    const { stdout } = limited(folderWith(), 14_000_000, [MAIN, 'converge', 'rod.yaml', '--json']);
    expect(JSON.parse(stdout).runs).toHaveLength(3);
  });

  it('a sweep runs', () => {
    const words = [MAIN, 'sweep', 'rod.yaml', '--vary', 'k=1,2', '--plot', 'warm', '--json'];
    expect(statusesIn(limited(folderWith(), 8_000_000, words).stdout)).toEqual(['ok', 'ok']);
  });

  it('a pipe is read, and the exit status is kept', () => {
    const { status, stderr } = limited(
      folderWith(),
      8_000_000,
      [MAIN, 'run', ...sets('solve.levels=0')],
      '<(cat rod.yaml)',
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining('whole number')]);
  });

  it.each([
    ['SIGTERM', 130],
    ['SIGKILL', null],
  ])('%s stops the run', async (signal, status) => {
    const folder = folderWith();
    const words = [MAIN, 'run', 'rod.yaml', '--out', 'out', '--checkpoint-every', '0.05', ...sets('solve.step=2e-8')];
    const child = spawn('bash', shellWords(8_000_000, words), { cwd: folder, stdio: 'ignore' });
    onTestFinished(() => void child.kill());
    await checkpointAfter(join(folder, 'out'), 0);
    child.kill(signal);
    expect((await once(child, 'exit'))[0]).toBe(status);
    await until(() => !existsSync(join(folder, 'out/running.lock')));
    expect(reportIn(readFileSync(join(folder, 'out/report.json'), 'utf8')).status).toBe('interrupted');
  });

  it('the library names the cause, and its remedy works', () => {
    const model =
      "{ domain: { x: [0, 1], cells: 10 }, fields: { u: { equation: 'dt(u) = 2', initial: 0 } }, solve: { until: 1 } }";
    const folder = folderWith({
      'app.mjs': `import { solve } from '${LIBRARY}'; console.log(solve(${model}).sample(0.5).u);`,
    });
    const plain = limited(folder, 8_000_000, ['app.mjs']);
    // A later Node may do without the trap handler by itself.
    if (plain.status !== 0) expect(plain.stderr).toMatch(/ulimit -v.*--disable-wasm-trap-handler/);
    expect(Number(limited(folder, 8_000_000, ['--disable-wasm-trap-handler', 'app.mjs']).stdout)).toBeCloseTo(2, 6);
  });
});
