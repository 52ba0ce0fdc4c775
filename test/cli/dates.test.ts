import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { csvParse } from 'd3-dsv';
import { expect, it } from 'vitest';
import { Calendar } from '../../src/model/time/calendar.js';
import { dateTicks } from '../../src/picture/date-ticks.js';
import { folderWith, lugr, ROD, reportIn, sets } from './command.js';
import { tableIn } from './sweeping.js';

/** The event "warm" comes at t = 0.75. */
const FILES = { 'rod.yaml': `${ROD}time: { origin: 2024-02-28T06:00+01:00, unit: day }` };

it('the summary, the report and the files of a run have dates, also after it is resumed', () => {
  const folder = folderWith(FILES);
  const read = (name) => readFileSync(join(folder, 'out', name), 'latin1');
  const { stdout } = lugr(folder, ['run', 'rod.yaml', '--out', 'out']);
  expect(stdout).toContain('Reached t = 1 (2024-02-29 06:00)');
  expect(stdout).toContain('Event warm: t = 0.75 (2024-02-29)');
  expect(stdout).toMatch(/date +2024-02-28 18:00 +2024-02-29 06:00/);

  expect(lugr(folder, ['resume', 'out', ...sets('solve.until=2024-03-01')]).status).toBe(0);
  const { time, date, eventDates, outputs } = reportIn(read('report.json'));
  expect({ time, date, hot: eventDates?.hot }).toEqual({ time: 1.75, date: '2024-03-01T00:00:00+01:00', hot: null });
  expect(Date.parse(eventDates?.warm) - Date.parse('2024-02-28T23:00Z')).toBeCloseTo(0, -3);
  expect(outputs[0].date).toBe('2024-02-28T18:00:00+01:00');
  for (const name of ['probes', 'steps', 'integrals', 'budget'])
    expect(csvParse(read(`${name}.csv`)).at(-1)).toMatchObject({ t: '1.75', date: '2024-03-01 00:00:00+01:00' });
  expect(read('solution.nc')).toContain('days since 2024-02-28 06:00:00 +01:00');
  expect(lugr(folder, ['plot', 'out', '--time', '2024-02-28T18:00']).stdout).toContain('at t = 0.5');
});

it('the table of a sweep has dates', () => {
  const folder = folderWith(FILES);
  expect(lugr(folder, ['sweep', 'rod.yaml', '--vary', 'solve.until=2024-02-29,2024-03-01']).status).toBe(0);
  expect(tableIn(folder).map(({ date }) => date.slice(5, 16))).toEqual([
    '02-28 18:00',
    '02-29 00:00',
    '02-28 18:00',
    '03-01 00:00',
  ]);
});

it.each([
  [[0, 3653], 'date', ['2024', '2026', '2028', '2030', '2032', '2034']],
  [[10, 100], 'date', ['2024-02', '2024-03', '2024-04']],
  [[0, 30], 'date', ['2024-01-01', '2024-01-08', '2024-01-15', '2024-01-22', '2024-01-29']],
  [[0.9, 1.3], 'time from 2024-01-01', ['01-01 22:00', '01-02 00:00', '01-02 02:00', '01-02 04:00', '01-02 06:00']],
  [[0.49, 0.52], 'time on 2024-01-01', ['11:50', '12:00', '12:10', '12:20']],
])('a chart over the days %j has round dates', (span, title, labels) => {
  const calendar = new Calendar({ origin: '2024-01-01', unit: 'day' });
  const ticks = dateTicks(calendar, span, 5);
  expect([ticks.title, ticks.marks.map(({ label }) => label)]).toEqual([title, labels]);
  for (const { value, label } of ticks.marks) expect(calendar.dateAt(value)?.replace('T', ' ')).toContain(label);
});
