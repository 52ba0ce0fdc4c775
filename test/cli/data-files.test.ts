import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { geoTiff, workbook } from '../support/binary-files.js';
import { folderWith, lugr, reportIn, sets } from './command.js';
import { tableIn } from './sweeping.js';

/** At the probe k is 3, so u is 3 times the integral of the rate. */
const MODEL = `time: { origin: 2024-01-01, unit: day }
domain: { x: [5, 15], y: [5, 15], cells: 2 }
data:
  rate: { file: rates.xlsx, sheet: North }
  k: k.tif
fields:
  u: { equation: "dt(u) = k(x, y) * rate(t)", initial: 0 }
solve: { until: 2024-01-06, levels: 1 }
output: { probes: { p: [10, 10] } }
`;
const steady = (rate) => [
  ['date', 'q'],
  [{ serial: 45292 }, rate],
  [{ serial: 45302 }, rate],
];
const FILES = {
  'site.yaml': MODEL,
  'rates.xlsx': workbook({ North: steady(2), South: steady(7) }),
  'k.tif': geoTiff([
    [1, 2],
    [4, 5],
  ]),
};

it('a run with a workbook and a GeoTIFF file is resumed without them', () => {
  const folder = folderWith(FILES);
  const probe = (...words) => reportIn(lugr(folder, [...words, '--json']).stdout).outputs.at(-1).probes.p.u;
  expect(probe('run', 'site.yaml', '--out', 'out')).toBeCloseTo(3 * 2 * 5, 6);
  for (const name of Object.keys(FILES)) rmSync(join(folder, name));
  expect(probe('resume', 'out', ...sets('solve.until=2024-01-11'))).toBeCloseTo(3 * 2 * 10, 6);
  expect(lugr(folder, ['resume', 'out', ...sets('data.rate.sheet=South')]).stderr).toMatch(/no file is read again/);
});

it('a sweep takes its cases from a workbook, and varies sheets and dates', () => {
  const cases = [
    ['data.rate.sheet', 'solve.until'],
    ['North', { serial: 45293 }],
    ['South', { serial: 45294 }],
  ];
  const folder = folderWith({ ...FILES, 'cases.xlsx': workbook({ Cases: cases }) });
  expect(lugr(folder, ['sweep', 'site.yaml', '--cases', 'cases.xlsx']).status).toBe(0);
  const results = tableIn(folder, 'site-sweep').map((row) => Number(row['p.u']));
  expect(results).toEqual([expect.closeTo(3 * 2, 6), expect.closeTo(3 * 7 * 2, 6)]);
});

it('a damaged file is refused at its entry', () => {
  const { status, stderr } = lugr(folderWith({ ...FILES, 'k.tif': FILES['k.tif'].subarray(0, 20) }), [
    'run',
    'site.yaml',
  ]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/^site\.yaml:5:6: data\.k: k\.tif: it cannot be read as a GeoTIFF file/);
});
