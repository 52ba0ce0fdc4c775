import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { readSeriesRows } from '../../src/model/data/series-rows.js';
import { Calendar } from '../../src/model/time/calendar.js';
import { plate, refusalOf } from './plate.js';

const DAYS = 'time={ origin: 2024-01-01, unit: day }';

describe('dates in a model', () => {
  it.each([
    ['2024-01-01', 'day', '2025-01-01', 366],
    ['2024-01-01', 'hour', '2024-01-02 06:30', 30.5],
    ['2024-01-01T12:00', 'minute', '2024-1-1T12:01:30', 1.5],
    ['2024-01-01T00:00+01:00', 'second', '2024-01-01T00:00:00.5Z', 3600.5],
    ['2024-01-01T00:00+01:00', 'hour', '2024-01-01T03:00', 3],
    ['1896-01-01', 'year', '1900-01-01', 4],
    ['2024-01-01', 'day', '2024-03-01 - 2024-02-01 + 1/2', 29.5],
  ])('from %s, in %ss, %s is %d', (origin, unit, until, time) => {
    expect(plate(`time={ origin: ${origin}, unit: ${unit} }`, `solve.until=${until}`).settings.until).toBe(time);
  });

  it('stand in parameters, comparisons and output times', () => {
    const run = solve({
      time: { origin: '2024-01-01', unit: 'day' },
      domain: { x: [0, 1], cells: 2 },
      parameters: { opening: '2024-02-01' },
      fields: { u: { equation: 'dt(u) = if(t > opening and t<2024-03-01, 1, 0)', initial: 0 } },
      solve: { from: '2024-01-15', until: '2024-04-01', levels: 1 },
      output: { times: ['2024-02-11'] },
    });
    expect(run.report().outputs.map(({ t }) => t)).toEqual([41, 91]);
    expect(run.sample(0.5).u).toBeCloseTo(29, 6);
  });

  it.each([
    [['solve.until=2025-01-01'], /2025-01-01 is a date; .*"time: \{ origin/],
    [['define={ on: t > 2024-03-01 }'], /2024-03-01 is a date/],
    [[DAYS, 'solve.until=2023-02-29'], /there is no date 2023-02-29/],
    [['solve.until=31/1/2024'], /looks like a date; write a date as year-month-day/],
    [['parameters.kappa=2024/01/31'], /looks like a date/],
    [[DAYS, 'parameters.kappa=1/2/2024'], /looks like a date/],
    [[DAYS, 'solve.until=31 Jan 2024'], /year-month-day/],
    [[DAYS, 'fields.u.equation=dt(u) - 2024-01-02'], /write "dt\(u\) - 2024-01-02 = 0"/],
    [['time={ origin: 01/02/2024, unit: day }'], /time\.origin: .*year-month-day/],
    [['time={ origin: 2024-01-01, unit: days }'], /did you mean "day"/],
    [['time={ origin: 2024-01-01 }'], /"unit" is missing/],
  ])('%j is refused', (overrides, message) => {
    expect(refusalOf(() => plate(...overrides)).message).toMatch(message);
  });

  it.each([
    ['2024 - 1 - 1', 2022],
    ['1000-10-10', 980],
    ['1/24/3600', 1 / 24 / 3600],
    ['1/2/2000', 1 / 4000],
  ])('%s stays arithmetic', (text, value) => {
    expect(plate(`fields.u.scale=${text}`).fields[0].scale).toBe(value);
  });

  it('may not have another origin when a run is resumed', () => {
    const model = plate(DAYS).definition;
    const resume = start(model).checkpoint();
    expect(() => start({ ...model, time: { origin: '2024-01-02', unit: 'day' } }, { resume })).toThrow(
      /time\.origin: differs/,
    );
  });
});

describe('dates in a table', () => {
  const calendar = new Calendar({ origin: '2024-01-01T00:00Z', unit: 'hour' });
  const timesIn = (text, keys = {}) => readSeriesRows('f', { text, ...keys }, 'time', calendar).times;
  const column = (...cells) => `date,q\n${cells.map((cell) => `"${cell}",1`).join('\n')}`;
  /** 13 February is 43 days after the origin. */
  const DAY = 43 * 24;

  it.each([
    ...['2024-02-13', '2024/2/13', '13/02/2024', '2/13/2024', '13.2.24', '13-02-2024', '20240213', '2024年2月13日'],
    ...['13 Feb 2024', '13-Feb-24', '13FEB2024', 'February 13th, 2024', 'Tue, 13 Feb 2024', '2024-Feb-13'],
    ...['13. Februar 2024', '13 févr. 2024', '13 de febrero de 2024'],
  ])('%s is read', (cell) => {
    expect(timesIn(column(cell))).toEqual([DAY]);
  });

  it.each([
    ['2024-02-13T14:30:00.000Z', 14.5],
    ['2024-02-13 14:30+01:00', 13.5],
    ['2024-02-13 14:30:00-0530', 20],
    ['2024-02-13 14:30 EST', 19.5],
    ['2/13/2024 12:30 AM', 0.5],
    ['2/13/2024 12:30:00 p.m.', 12.5],
    ['13/02/2024 24:00', 24],
    ['Tue Feb 13 14:30:00 2024', 14.5],
    ['20240213T1430', 14.5],
    ['202402131430', 14.5],
  ])('%s has its clock time', (cell, hours) => {
    expect(timesIn(column(cell))).toEqual([DAY + hours]);
  });

  it.each([
    'Date;Time;q\n13.02.2024;14:30;1,5',
    'Time,Date,q\n2:30 PM,2024-02-13,1',
    'date,hour,minute,q\n2024-02-13,14,30,1',
    'date time q\n2024-02-13 02:30 PM 1',
    'datetime q\n2024-02-13 14:30 1,5',
    '2024-02-13 14:30:00,600',
    '#YY MM DD hh mm q\n2024 02 13 14 30 1',
    'q,day,month,year,time\n1,13,Feb,2024,14:30',
    'year,doy,hour,q\n2024,44,14.5,1',
    'datetime\ttz_cd\tq\n20d\t6s\t14n\n2024-02-13 08:30\tCST\t1',
    '"Plot Title: 7"\n"#","Date Time, GMT+01:00","q","Stopped"\n1,02/13/24 03:30:00 PM,1,',
    '"TOA5","site","CR1000","12"\n"TIMESTAMP","RECORD","q"\n"TS","RN","m"\n"","","Smp"\n"2024-02-13 14:30:00",0,1',
  ])('%j is read', (text) => {
    expect(timesIn(text)).toEqual([DAY + 14.5]);
  });

  it.each([
    ['months', 'month,q\n2024-01,1\n2024-02,1', [0, 31 * 24]],
    ['months before their year', 'month,q\n01/2024,1\n02/2024,1', [0, 31 * 24]],
    ['a heading in a comment', '# STN,YYYYMMDD,RH\n\n260,20240101,1\n260,20240102,2', [0, 24]],
    ['years', 'year,q\n2024,1\n2025,1', [0, 366 * 24]],
    ['clock times alone', 'time,q\n0:30,1\n25:00:00,1', [0.5, 25]],
    ['the form in the heading', 'date (mm/dd/yyyy),q\n01/01/2024,1\n01/02/2024,1', [0, 24]],
    ['the only order that is sorted', column('1/1/2024', '2/1/2024', '3/1/2024', '1/2/2024'), [0, 24, 48, 31 * 24]],
    ['the night on which clocks go back', column('2024-01-01 02:30 CEST', '2024-01-01 02:00 CET'), [0.5, 1]],
  ])('are read from %s', (_, text, times) => {
    expect(timesIn(text)).toEqual(times);
  });

  it.each([
    ['day-first', column('01/01/2024', '01/02/2024'), 31 * 24],
    ['month-first', column('01/01/2024', '01/02/2024'), 24],
    ['year-first', column('24/01/01', '24/01/02'), 24],
  ])('are refused if their order is open, and read as %s if that is declared', (dates, text, last) => {
    expect(() => timesIn(text)).toThrow(
      new RegExp(`line \\d: the order of day and month cannot be told.*"dates" to .*${dates}`),
    );
    expect(timesIn(text, { dates })).toEqual([0, last]);
  });

  it.each([
    [column('13/01/2024', '01/14/2024'), {}, /line 3: "01\/14\/2024" cannot have the day first.*line 2/],
    [column('13/01/2024'), { dates: 'month-first' }, /line 2: .*no date when read month-first/],
    [column('2024-02-30', '2024-03-01'), {}, /line 2: .*no day of the calendar/],
    [column('2024-01-01', '2024-01-02', '7'), {}, /line 4: column 1 holds "7", which is no date/],
    [column('soon', '2024-01-02', '2024-01-03'), {}, /line 2: column 1 holds "soon"/],
    [column('2024-01-01 12:00 IST'), {}, /"IST" does not name one time zone/],
    [column('2024-01-01', '2024-01-03', '2024-01-02'), {}, /line 4: 2024-01-02 comes after 2024-01-03/],
    ['date,depth,q\n2024-W01,1,5\n2024-W02,2,6', { column: 'q' }, /line 2: column 1 holds "2024-W01"/],
    ['time,q\n23:00,1\n23:30,1\n00:00,1', {}, /add the date if they pass midnight/],
    ['date,q\n45292,1\n45293,2', {}, /line 1: .*a spreadsheet's days/],
    ['year,month,day,q\n2023,2,29,1', {}, /line 2: there is no date 2023-2-29/],
    ['q,start,end\n1,2024-01-01,2024-01-02', {}, /column 2 or in column 3; .*"argument"/],
  ])('%j is refused', (text, keys, message) => {
    expect(() => timesIn(text, keys)).toThrow(message);
  });

  it.each([column('2024-01-01'), column('20240101'), 'year,month,day,q\n2024,1,1,5', 'time,q\n12:00,1'])(
    '%j needs the key time',
    (text) => {
      expect(() => readSeriesRows('f', { text }, 'time', undefined)).toThrow(
        /line 2: column 1 holds (dates|clock times); .*time: \{/,
      );
    },
  );

  it('as Intl writes them are right, or are refused for their order', () => {
    const formats = ['en-US', 'en-GB', 'de-DE', 'fr-FR', 'nl-NL', 'es-ES', 'it-IT', 'sv-SE'].flatMap((locale) =>
      ['numeric', 'short', 'long'].map(
        (month) => new Intl.DateTimeFormat(locale, { timeZone: 'UTC', year: 'numeric', day: 'numeric', month }),
      ),
    );
    const days = fc.uniqueArray(fc.integer({ min: -20_000, max: 9000 }), { minLength: 1, maxLength: 6 });
    fc.assert(
      fc.property(fc.constantFrom(...formats), days, (format, offsets) => {
        const sorted = offsets.toSorted((a, b) => a - b);
        const text = column(...sorted.map((day) => format.format(Date.UTC(2024, 0, 1 + day))));
        try {
          expect(timesIn(text)).toEqual(sorted.map((day) => 24 * day));
        } catch (error) {
          if (!/order of day and month/.test(error.message)) throw error;
        }
      }),
      { numRuns: 400 },
    );
  });
});

describe('warnings', () => {
  const warningsWith = (text, call = 'f(t)', time = DAYS) =>
    plate(time, `data.f.text=${JSON.stringify(text)}`, `fields.u.equation=dt(u) = ${call}`).warnings;

  it('tell of zones in a table and none in the origin', () => {
    const text = 'date,q\n2023-12-31T00:00+01:00,1\n2024-01-03T00:00+01:00,2';
    expect(warningsWith(text)).toEqual([expect.stringContaining('time.origin has none')]);
    expect(warningsWith(text, 'f(t)', DAYS.replace('01,', '01T00:00+01:00,'))).toEqual([]);
  });

  it('tell of times in another unit', () => {
    const text = 'time (h),q\n0,1\n48,2';
    expect(warningsWith(text)).toEqual([expect.stringContaining('Write f(24 * t)')]);
    expect(warningsWith(text, 'f(24 * t)')).toEqual([]);
  });

  it('give the date at which a series ends', () => {
    expect(warningsWith('date,q\n2024-01-01,1\n2024-01-01 12:00,2')[0]).toContain(
      'ends at 0.5 (2024-01-01 12:00), but is needed at 1 (2024-01-02)',
    );
  });
});
