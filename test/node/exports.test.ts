import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { csvParse } from 'd3-dsv';
import { beforeAll, expect, it } from 'vitest';
import { Exports, removeExports } from '../../src/node/exports.js';
import { headingLine } from '../../src/output/formats/csv.js';
import type { ExportContents } from '../../src/output/formats/export-contents.js';
import type { Frame, Recording } from '../../src/output/recording.js';
import { folderWith } from '../cli/command.js';
import { drift } from '../support/exports.js';
import { recordingOf } from '../support/models.js';

const MODEL = drift({ x: [0, 2], cells: 20 }, { probes: { peak: [0.1] }, integrals: { mass: 'u' } });
let exported: ExportContents;
let recording: Recording;
let outputs: Frame[];

beforeAll(() => {
  recording = recordingOf(MODEL);
  outputs = [...recording.frames].filter(({ isOutput }) => isOutput);
  const { domain, columns, vectors } = outputs[0].snapshot;
  exported = { title: '', domain, columns, vectors, probes: ['peak'], integrals: ['mass'], levels: 3, uniformLevel: 3 };
});

function written(frames, changes = {}) {
  const folder = folderWith({});
  const files = new Exports(folder, { ...exported, ...changes });
  for (const record of recording.steps) files.step(record);
  for (const frame of frames) files.frame(frame);
  return folder;
}

function contents(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

function column(folder, table, name) {
  return csvParse(readFileSync(join(folder, `${table}.csv`), 'utf8')).map((row) => row[name] && Number(row[name]));
}

it('has the numbers of the report in its tables, to the last bit, without being closed', () => {
  const folder = written(recording.frames);
  const { report, steps } = recording;
  expect(column(folder, 'probes', 'peak.u')).toEqual(steps.map(({ probes }) => probes.peak.u));
  expect(column(folder, 'steps', 't')).toEqual(steps.map(({ t }) => t));
  expect(column(folder, 'steps', 'nodes_3')).toEqual(steps.map(({ nodes }) => nodes[2]));
  expect(column(folder, 'integrals', 'mass')).toEqual(report.outputs.map(({ integrals }) => integrals.mass));
  expect(column(folder, 'budget', 'u.stored')).toEqual(report.outputs.map(({ budget }) => budget.u.stored));
  expect(column(folder, 'budget', 'u.rate.sink')).toEqual(
    report.outputs.map(({ budget }) => budget.u.rates?.sink ?? ''),
  );
  expect(readdirSync(join(folder, 'vtk')).length).toBe(report.outputs.length);
});

it('replaces an output by a later one of the same time', () => {
  const [first, second, third] = outputs;
  const stale = { ...third, snapshot: { ...third.snapshot, t: second.snapshot.t } };
  expect(contents(written([first, stale, stale, second, third]))).toEqual(contents(written(outputs)));
});

it('leaves empty what the records lack, and adds a balance that comes late', () => {
  const [first, ...rest] = outputs;
  const early = { ...first, measures: { ...first.measures, budget: { v: first.measures.budget.u } } };
  const folder = written([early, ...rest], { columns: ['u', 'late'], integrals: ['constructor'] });
  expect(new Set(column(folder, 'probes', 'peak.late'))).toEqual(new Set(['']));
  expect(column(folder, 'integrals', 'constructor')).toEqual(['', '', '']);
  expect(column(folder, 'budget', 'v.stored')).toEqual([0, '', '']);
  expect(column(folder, 'budget', 'u.stored')).toEqual(['', ...rest.map(({ measures }) => measures.budget.u.stored)]);
});

it('writes no table without columns, and removes its own files only', () => {
  const folder = folderWith({ 'probes.csv': 'old', 'notes.txt': 'mine', 'vtk/mesh.vtu': 'mine' });
  new Exports(folder, { ...exported, probes: [] }).frame(outputs[0]);
  expect(readdirSync(folder)).not.toContain('probes.csv');
  removeExports(folder);
  expect(Object.values(contents(folder))).toEqual(['mine', 'mine']);
});

it.each([
  ['=1+1', "'=1+1"],
  [' -u', "' -u"],
  ['@a,b', `"'@a,b"`],
  ['a;=1', `"a;'=1"`],
  ['a\t"+1', `"a\t'""+1"`],
  ['a-b', 'a-b'],
])('keeps the heading %j from being read as a formula', (name, cell) => {
  expect(headingLine([{ name, valueIn: () => 0 }])).toBe(`t,${cell}\n`);
});
