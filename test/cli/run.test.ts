import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith, lugr, ROD, reportIn, sets } from './command.js';

describe('lugr run', () => {
  it('prints a summary, and writes no files', () => {
    const folder = folderWith();
    const { status, stdout, stderr } = lugr(folder, ['run', 'rod.yaml']);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/^Warming rod\nReached t = 1 in \d+ steps of bdf2/);
    expect(stdout).toMatch(/^ +t +0\.5 +1$/m);
    expect(stdout).toMatch(/^ +max u +1\.5 +2$/m);
    expect(stdout).toMatch(/^ +u at middle +0\.75 +1\.25$/m);
    expect(stdout).toMatch(/^ +rise +0\.5 +1$/m);
    expect(stdout).toMatch(/Event warm: t = 0\.75/);
    expect(stdout).toContain('Event hot: did not come');
    expect(readdirSync(folder)).toEqual(['rod.yaml']);
  });

  it('prints the report alone with --json, and warnings on standard error', () => {
    const words = ['run', 'rod.yaml', '--json', ...sets('output.times=[0, 0.5, 7]')];
    const { status, stdout, stderr } = lugr(folderWith(), words);
    expect(status).toBe(0);
    expect(stderr).toMatch(/^Warning: .*skipped: 7/);
    expect(reportIn(stdout)).toMatchObject({
      status: 'ok',
      time: 1,
      warnings: [expect.stringContaining('skipped: 7')],
      events: { warm: expect.closeTo(0.75, 5), hot: null },
      levels: [{ meanNodes: 11 }],
      outputs: [0, 0.5, 1].map((t) => ({
        t,
        nodes: [11],
        range: { u: [expect.closeTo(t, 6), expect.closeTo(1 + t, 6)] },
        probes: { middle: { u: expect.closeTo(0.25 + t, 6) } },
        integrals: { rise: expect.closeTo(t, 6) },
        error: { u: { max: expect.closeTo(0, 6), l2: expect.closeTo(0, 6) } },
      })),
    });
  });

  it('applies each --set in turn', () => {
    const overrides = sets('parameters.k=9', 'parameters.k=3/2', 'domain.cells=[4]', 'output.times=null');
    const { outputs } = reportIn(lugr(folderWith(), ['run', 'rod.yaml', '--json', ...overrides]).stdout);
    expect(outputs).toMatchObject([{ t: 1, nodes: [5], probes: { middle: { u: expect.closeTo(3.25, 6) } } }]);
  });

  it('ends well at an event that stops the run', () => {
    const words = ['run', 'rod.yaml', '--json', ...sets('output.events.warm.stop=true')];
    const { status, stdout } = lugr(folderWith(), words);
    expect(status).toBe(0);
    expect(reportIn(stdout)).toMatchObject({ status: 'ok', time: expect.closeTo(0.75, 5) });
  });

  it('reads a file as Windows saves it: UTF-16 with a byte-order mark and CRLF', () => {
    const text = `\uFEFF${ROD.replaceAll(/\bk\b/g, 'κ').replaceAll('\n', '\r\n')}`;
    const { stdout } = lugr(folderWith({ 'my rod.yaml': Buffer.from(text, 'utf16le') }), [
      'run',
      'my rod.yaml',
      '--json',
    ]);
    expect(reportIn(stdout).outputs.at(-1)?.probes.middle.u).toBeCloseTo(1.25, 6);
  });
});

describe('--out', () => {
  it('makes the folder, and writes the report there', () => {
    const folder = folderWith();
    const { status, stdout } = lugr(folder, ['run', 'rod.yaml', '--json', '--out', 'results/first']);
    expect(status).toBe(0);
    expect(reportIn(readFileSync(join(folder, 'results/first/report.json'), 'utf8'))).toEqual(reportIn(stdout));
  });

  it('replaces earlier results only with --overwrite', () => {
    const folder = folderWith({ 'rod.yaml': ROD, 'results/report.json': 'earlier' });
    const saved = (): string => readFileSync(join(folder, 'results/report.json'), 'utf8');
    const words = ['run', 'rod.yaml', '--out', 'results'];
    expect(lugr(folder, words)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining('--overwrite') });
    expect(saved()).toBe('earlier');
    expect(lugr(folder, [...words, '--overwrite']).status).toBe(0);
    expect(reportIn(saved()).time).toBe(1);
  });

  it('refuses a folder that cannot be made, before it solves', () => {
    expect(lugr(folderWith(), ['run', 'rod.yaml', '--out', 'rod.yaml'])).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/^rod\.yaml: cannot be made: [^\n]+\n$/),
    });
  });
});

describe('a run that does not reach its end', () => {
  it('exits with 1, says when, where and why, and reports up to the last good step', () => {
    const model = ROD.replace('k * laplace(u)', 'k * laplace(u) + if(t > 0.6, sqrt(-1 - u), 0)');
    const { status, stdout, stderr } = lugr(folderWith({ 'rod.yaml': model }), ['run', 'rod.yaml', '--json']);
    const report = reportIn(stdout);
    expect(status).toBe(1);
    expect(report).toMatchObject({ status: 'failed', time: expect.closeTo(0.6, 9) });
    expect(report.outputs.map(({ probes }) => probes.middle.u)).toEqual([0.75, 0.85].map((u) => expect.closeTo(u, 6)));
    expect(report.message).toMatch(/At t = 0\.6, near x = .* for u has no finite value \(sqrt\(-/);
    expect(stderr).toContain(`rod.yaml:9:52: ${report.message}`);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it.skipIf(process.platform === 'win32')('exits with 130 on Ctrl-C, and still gives its report', () => {
    // The signal is sent once the command listens for it, so the test does not depend on timing.
    const press = `process.on('newListener', (name) => {
      if (name === 'SIGINT') setImmediate(() => process.kill(process.pid, 'SIGINT'));
    });`;
    const folder = folderWith({ 'rod.yaml': ROD, 'press.cjs': press });
    const words = ['run', 'rod.yaml', '--json', '--out', 'results', ...sets('solve.step=1e-7')];
    const { status, stdout, stderr } = lugr(folder, words, ['--require', './press.cjs']);
    const report = reportIn(stdout);
    expect(status).toBe(130);
    expect(stderr).toContain('Interrupted at t = ');
    expect(report.status).toBe('interrupted');
    expect(report.time).toBeLessThan(1);
    expect(report.outputs.at(-1)).toMatchObject({
      t: report.time,
      probes: { middle: { u: expect.closeTo(0.25 + report.time, 8) } },
    });
    expect(reportIn(readFileSync(join(folder, 'results/report.json'), 'utf8'))).toEqual(report);
  });
});
