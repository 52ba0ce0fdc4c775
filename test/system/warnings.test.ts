/** Warnings on whole problems: none where the results are right, and one with a remedy where they are not. */
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lugr, reportIn, sets } from '../cli/command.js';
import { relativeError } from '../support/models.js';
import { knownReport, remedyIn } from '../support/warnings.js';

const EXAMPLES = readdirSync('examples').filter((name) => name.endsWith('.yaml'));
const run = (name, ...set) => reportIn(lugr('.', ['run', `examples/${name}`, '--json', ...sets(...set)]).stdout);
const last = ({ outputs }) => outputs.at(-1);

describe('the examples', () => {
  it.each(EXAMPLES)('%s gives no warning, and needs no second opinion', (name) => {
    const { status, warnings, notes } = run(name);
    expect({ status, warnings }).toEqual({ status: 'ok', warnings: [] });
    expect(notes.filter((note) => note.includes('the results change by')).length).toBeLessThan(2);
  });

  it('include the one of npm start', () => {
    const { start } = JSON.parse(readFileSync('package.json', 'utf8')).scripts;
    expect(EXAMPLES).toContain(/ run examples\/(\S+) --out \S+ --overwrite$/.exec(start)[1]);
  });

  it('have the same report whether or not a thread makes the check', () => {
    const [one, two] = [1, 2].map((threads) => ({ ...run('elder.yaml', `solve.threads=${threads}`), seconds: 0 }));
    expect(two).toEqual(one);
    expect(two.notes[0]).toContain('twice as large');
  });
});

it.each([
  ['decay-chain', (report) => last(report).probes.m.b, 0.39803, 0.01],
  ['flame', (report) => -last(report).fronts.flame.speed, 142.05, 0.01],
  ['helper-fields', (report) => last(report).probes.m.u, Math.LN2, 0.005],
  ['infiltration', (report) => last(report).fronts.wet.positions[0], 43.5, 0.01],
  ['kuramoto-sivashinsky', (report) => last(report).integrals.e, 24.946, 0.005],
  ['pumping-test', (report) => last(report).probes.p30.s, 1.1176, 0.01],
  ['shock-tube', (report) => last(report).probes.a.pres, 0.30313, 0.005],
  ['sorption', ({ outputs }) => outputs.find(({ t }) => t === 300).probes.mid.f, 0.014145, 0.01],
  ['still-water', (report) => last(report).probes.a.c / last(report).probes.b.c, 1, 1e-3],
])('%s is right, and gives no warning', (name, read, right, share) => {
  const report = knownReport(name);
  expect(report.warnings).toEqual([]);
  expect(relativeError(read(report), right)).toBeLessThan(share);
});

describe.each([
  ['coarse-flame', 'flame', 0.157, 0.02],
  ['pulled-front', 'f', 201.7, 6],
])('%s', (name, front, right, distance) => {
  it('gets a warning, and is right once its remedy is followed', () => {
    const gap = (report) => Math.abs(last(report).fronts[front].positions[0] - right);
    const first = knownReport(name);
    expect(gap(first)).toBeGreaterThan(distance);
    expect(first.warnings.join()).toContain(`position of ${front}`);
    expect(gap(knownReport(name, ...remedyIn(first.warnings), 'solve.check=false'))).toBeLessThan(distance);
  });
});
