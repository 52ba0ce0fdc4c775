/** Data files as other people's programs write them. `write_data.py` says what they hold. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { readRaster } from '../../src/model/data/raster.js';
import { readSeries } from '../../src/model/data/series.js';
import { Calendar } from '../../src/model/time/calendar.js';
import { readModel } from '../../src/node/index.js';
import { folderWith, lugr, ROD } from '../cli/command.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const folder = mkdtempSync(join(tmpdir(), 'lugr-'));
afterAll(() => rmSync(folder, { recursive: true }));
execFileSync(PYTHON, ['test/system/write_data.py', folder]);
const filesOf = (kind) => readdirSync(folder).filter((name) => name.startsWith(kind) && !/\.(xml|prj)$/.test(name));

function tableIn(file, keys = {}) {
  const path = join(folder, 'model.json');
  const model = { domain: { x: [0, 1], cells: 1 }, fields: {}, solve: { until: 1 }, data: { f: { file, ...keys } } };
  writeFileSync(path, JSON.stringify(model));
  return readModel(path).data.f;
}

it.each(filesOf('series'))('%s is the series that was written', (file) => {
  const calendar = new Calendar({ origin: '2024-01-01T00:00Z', unit: 'day' });
  const { external, range, warnings } = readSeries('f', tableIn(file), 'time', calendar);
  expect({ range, warnings }).toEqual({ range: [0, 30], warnings: [] });
  expect([0, 5, 20, 30].map((time) => external.call(time, time))).toEqual([600, 500, 200, 0]);
});

it.each(filesOf('raster'))('%s is the raster that was written', (file) => {
  const { external, warnings } = readRaster('f', tableIn(file));
  expect(warnings).toEqual([]);
  for (const [x, y] of [
    [2.25, 1.75],
    [36.5, 20.5],
    [17, 15.9],
  ])
    expect(external.call(x, y)).toBeCloseTo(x + 10 * y, 9);
  expect(external.call(0.5, 0.5)).toBe(file.includes('gap') ? Number.NaN : 5.5);
});

it.each(filesOf('volume'))('%s is the volume that was written', (file) => {
  const { call } = readRaster('f', tableIn(file), 3).external;
  expect(call(30.2, 4.7, 0.9)).toBeCloseTo(30.2 + 47 + 90, 9);
  expect(call(0.5, 20.5, 2.5)).toBe(0.5 + 205 + 250);
});

it.each([
  ['four.nc', /NetCDF-4.*nccopy/],
  ['times.nc', /has 4 times/],
  ['two.nc', /set "variable" to one of: k, n/],
  ['bands.tif', /set "band" to one of: 1, 2/],
  ['picture.tif', /holds no coordinates/],
  ['order.tif', /big-endian/],
  ['rotated.tif', /gdalwarp/],
])('%s is refused', (file, message) => {
  expect(() => tableIn(`refused-${file}`)).toThrow(message);
});

it.each([
  ['{ origin: 2024-01-01T06:00-05:00, unit: hour }', '2024-01-01 11:30:00'],
  ['{ origin: 2024-01-01, unit: year }', '2024-07-01 15:00:00'],
])('with time: %s, xarray and pandas read the dates of the results', (time, half) => {
  const results = folderWith({ 'rod.yaml': `${ROD}time: ${time}` });
  expect(lugr(results, ['run', 'rod.yaml', '--out', 'out']).status).toBe(0);
  const program = `import pandas, xarray
print(pandas.Timestamp(xarray.open_dataset("out/solution.nc").time.values[0]))
print(pandas.to_datetime(pandas.read_csv("out/integrals.csv").date, utc=True)[0].tz_localize(None))`;
  expect(execFileSync(PYTHON, ['-c', program], { cwd: results, encoding: 'utf8' })).toBe(`${half}\n${half}\n`);
});

it('picks a variable and a band', () => {
  expect(readRaster('f', tableIn('refused-two.nc', { variable: 'n' })).external.call(2, 1)).toBe(6);
  expect(readRaster('f', tableIn('refused-bands.tif', { band: 2 })).external.call(2, 1)).toBe(12);
});
