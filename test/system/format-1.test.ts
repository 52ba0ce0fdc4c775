/** Folders that version 0.1.0 left half done. Step control may have changed since, so exact solutions judge the results. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { csvParse } from 'd3-dsv';
import { decode } from 'fast-png';
import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { plot } from '../../src/node/index.js';
import { folderWith, lugr, reportIn } from '../cli/command.js';
import { statusesIn, tableIn } from '../cli/sweeping.js';

const sample = (name) => readFileSync(new URL(`../support/format-1/${name}`, import.meta.url));
const unpacked = (name, others = {}) =>
  folderWith({
    ...others,
    ...Object.fromEntries(
      Object.entries(unzipSync(sample(`${name}.zip`))).map(([path, bytes]) => [`old/${path}`, bytes]),
    ),
  });
const rowsOf = (folder, name) => csvParse(readFileSync(join(folder, name), 'utf8'));

/** Read by the documented format, so that the test does not lean on the code that it tests. */
function savedReport(folder) {
  const bytes = readFileSync(join(folder, 'checkpoint.lugr'));
  return JSON.parse(bytes.toString('utf8', 24, 24 + bytes.readUInt32LE(12))).report;
}

/** Each model's output times, exact value at its probe, exact gain in storage, and the error that its grid allows. */
const FRONT = {
  times: [0.1, 0.4, 0.8],
  middle: (t) => 0.5 - 0.5 * Math.tanh((0.2 - 0.5 * t) / 0.08),
  stored: 0.4,
  tolerance: 0.015,
};
const logCoshIntegral = (from, to) => {
  const slices = Array.from({ length: 1000 }, (_, slice) => from + ((slice + 0.5) * (to - from)) / 1000);
  return slices.reduce((sum, s) => sum + (Math.log(Math.cosh(s / 0.2)) * (to - from)) / 1000, 0);
};
const obliqueMass = (t) => 0.125 - 0.1 * (logCoshIntegral(0.7 - t, 0.95 - t) - logCoshIntegral(-0.3 - t, -0.05 - t));
const OBLIQUE = {
  times: [0.05, 0.25, 0.5],
  middle: (t) => 0.5 - 0.5 * Math.tanh((0.325 - t) / 0.2),
  stored: obliqueMass(0.5) - obliqueMass(0),
  tolerance: 0.01,
};
const [MIDDLE_DEPTH, FULL_DEPTH] = [29 / 64, 37 / 64];
const LAYERS = {
  times: [0.02, 0.1, 0.2],
  middle: (t) => t + MIDDLE_DEPTH ** 2 / 2 + Math.exp(-9 * t) * Math.sin(3 * MIDDLE_DEPTH),
  stored: 0.2 * FULL_DEPTH + ((Math.exp(-1.8) - 1) * (1 - Math.cos(3 * FULL_DEPTH))) / 3,
  tolerance: 0.005,
};

/** The largest imbalance. Injection loses a little between levels, and ROS3P sums its flows by a rule of lower order. */
const [CLOSED, NEARLY_CLOSED] = [1e-8, 2e-4];

function expectSolved(report, exact, imbalance) {
  expect(report.status).toBe('ok');
  expect(report.outputs.map(({ t }) => t)).toEqual(exact.times);
  for (const { error, nodes, budget } of report.outputs) {
    expect(error.u.max).toBeLessThan(exact.tolerance);
    expect(nodes.length).toBeGreaterThan(1);
    expect(Math.abs(budget.u.imbalance)).toBeLessThan(imbalance);
  }
  expect(Math.abs(report.outputs.at(-1).budget.u.stored / exact.stored - 1)).toBeLessThan(0.01);
  if (exact === FRONT) expect(report.events.arrival).toBeCloseTo(0.6, 2);
}

/** The estimate must still count the error made before the checkpoint. */
function expectEstimated({ outputs }) {
  for (const { estimate, error } of outputs) expect(Math.abs(estimate.u.max / error.u.max - 1)).toBeLessThan(0.15);
}

/** The probe's history runs from the start to the end, through the checkpoint, with no step lost or repeated. */
function expectWholeHistory(folder, report, exact) {
  const rows = rowsOf(folder, 'probes.csv');
  const times = rows.map(({ t }) => Number(t));
  expect([times[0], times.at(-1), times.length]).toEqual([0, report.time, report.steps.accepted + 1]);
  expect(times.slice(1).every((t, step) => t > times[step])).toBe(true);
  for (const row of rows)
    expect(Math.abs(Number(row['middle.u']) - exact.middle(Number(row.t)))).toBeLessThan(exact.tolerance);
  expect(rowsOf(folder, 'budget.csv').map(({ t }) => Number(t))).toEqual(exact.times);
  return times;
}

async function expectPicture(folder, options) {
  const { data } = decode(await plot(folder, { ...options, size: [300, 200] }));
  expect(new Set(data).size).toBeGreaterThan(20);
}

describe('a results folder of format 1', () => {
  it.each([
    ['bdf2-injection', FRONT, NEARLY_CLOSED],
    ['bdf2-conservative', FRONT, CLOSED],
    ['dirk3-injection', FRONT, NEARLY_CLOSED],
    ['dirk3-conservative', FRONT, CLOSED],
    ['ros3p-injection', FRONT, NEARLY_CLOSED],
    ['ros3p-conservative', FRONT, 1e-5],
    ['rkc-injection', FRONT, NEARLY_CLOSED],
    ['rkc-conservative', FRONT, CLOSED],
    ['ssprk3', FRONT, CLOSED],
    ['tvb33', FRONT, CLOSED],
    ['oblique', OBLIQUE, CLOSED],
    ['zoned', LAYERS, CLOSED],
    ['estimate-bdf2', FRONT, CLOSED],
    ['estimate-rkc', FRONT, NEARLY_CLOSED],
  ])('plots and resumes: %s', async (name, exact, imbalance) => {
    const folder = join(unpacked(name), 'old');
    const before = savedReport(folder);
    await expectPicture(folder, {});

    const { status, stdout, stderr } = lugr(folder, ['resume', '.', '--json']);
    expect(status, stderr).toBe(0);
    const report = reportIn(stdout);
    expectSolved(report, exact, imbalance);
    if (name.startsWith('estimate')) expectEstimated(report);
    // The run went on from the checkpoint, and did not begin again.
    expect(report.outputs[0]).toMatchObject(before.outputs[0]);
    expect(expectWholeHistory(folder, report, exact)[before.steps.accepted]).toBe(before.time);
    await expectPicture(folder, { time: exact.times[0] });
  });

  it('goes on within the second attempt at an accuracy, and reaches it', async () => {
    const folder = join(unpacked('accuracy'), 'old');
    const { attempts } = savedReport(folder).accuracy;
    expect(attempts).toHaveLength(2);
    await expectPicture(folder, { field: 'u_error' });

    const report = reportIn(lugr(folder, ['resume', '.', '--json']).stdout);
    const exact = { ...FRONT, tolerance: 3e-3 };
    expectSolved(report, exact, CLOSED);
    expectEstimated(report);
    expectWholeHistory(folder, report, exact);
    expect(report.accuracy).toMatchObject({ asked: 3e-3, met: true });
    expect(report.accuracy?.attempts[0]).toMatchObject(attempts[0]);
    expect(report.accuracy?.attempts[1].levels).toBe(attempts[1].levels);
  });
});

describe('a sweep of format 1', () => {
  const models = Object.fromEntries(
    ['front.yaml', 'layers.yaml', 'level.csv'].map((name) => [name, sample(`models/${name}`)]),
  );
  const firstCommand = [
    'front.yaml',
    '--set',
    'solve.estimateError=true',
    '--vary',
    'solve.method=rkc,bdf2,ros3p',
    '--out',
    'old',
  ];

  it.each([
    ['sweep-zoned', 'by the name of its folder', ['old'], LAYERS],
    ['sweep-estimate', 'by its first command', firstCommand, FRONT],
  ])('gathers and goes on: %s, %s', (name, _, words, exact) => {
    const folder = unpacked(name, models);
    const second = join(folder, 'old/cases/0002');
    const before = savedReport(second);
    const gathered = lugr(folder, ['sweep', 'old', '--gather', '--json']).stdout;
    expect(statusesIn(gathered)).toEqual(['ok', 'interrupted', 'waiting']);

    const { status, stdout, stderr } = lugr(folder, ['sweep', ...words, '--json']);
    expect(status, stderr).toBe(0);
    const { cases, picture } = JSON.parse(stdout);
    expect(cases[0]).toEqual(JSON.parse(gathered).cases[0]);
    for (const { report } of cases) {
      expectSolved(report, exact, 1e-5);
      if (exact === FRONT) expectEstimated(report);
    }
    expect(readFileSync(join(second, 'log.txt'), 'utf8')).toContain('It goes on from t =');
    expect(expectWholeHistory(second, cases[1].report, exact)[before.steps.accepted]).toBe(before.time);
    const rows = tableIn(folder, 'old');
    expect(rows).toHaveLength(9);
    for (const row of rows)
      expect(Math.abs(Number(row['middle.u']) - exact.middle(Number(row.t)))).toBeLessThan(exact.tolerance);
    expect(decode(readFileSync(join(folder, picture))).width).toBeGreaterThan(100);
  });
});
