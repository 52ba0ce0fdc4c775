import { dsvFormat } from 'd3-dsv';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { linesOf, recordsOf } from '../../src/model/data/csv-records.js';
import { readRaster } from '../../src/model/data/raster.js';
import { readSeriesRows } from '../../src/model/data/series-rows.js';
import { plate } from './plate.js';

const rowsIn = (text, keys = {}, call = 'time') => readSeriesRows('f', { text, ...keys }, call, undefined);
const RECORD = { times: [0, 10, 30], values: [600, 400, 0], warnings: [] };

describe('the times and values of a series', () => {
  it.each([
    ["pandas' index", ',day,rate\n0,0,600.0\n1,10,400.0\n2,30,0.0'],
    ['an index that was saved twice', ',Unnamed: 0,t,rate\n0,0,0,600\n1,1,10,400\n2,2,30,0'],
    ['the index of filtered rows', ',days,rate\n3,0,600\n7,10,400\n8,30,0'],
    ['an index that holds the times', ',rate\n0,600\n10,400\n30,0'],
    ["R's write.csv2", '"";"time";"rate"\n"1";0;600\n"2";10;400,0\n"3";30;0'],
    ["R's write.table", '"time" "rate"\n"1" 0 600\n"2" 10 400\n"3" 30 0'],
    ["R's write.table with commas", '"time","rate"\n"1",0,600\n"2",10,400\n"3",30,0'],
    ['an ID', 'ID,Elapsed_days,rate\n101,0,600\n102,10,400\n105,30,0'],
    ['a year', 'year,time,rate\n2024,0,600\n2024,10,400\n2024,30,0', { column: 'rate' }],
    ['text first', 'well,time,rate\nPW 1,0,600\nPW 1,10,400\nPW 1,30,0'],
    ['text first, and no headings', 'PW1 0 600\nPW1 10 400\nPW1 30 0'],
    ['dates beside elapsed times', 'date,days,rate\n2024-01-01,0,600\n2024-01-11,10,400\n2024-01-31,30,0'],
    ["NumPy's heading", '# made by a script\n# level,time,rate\n1,0,600\n2,10,400\n3,30,0', { column: 'rate' }],
    [
      'a preamble',
      'Serial,2034567\nStart,2024-01-01\nLatitude,52.1\nRows,3\n\nday,rate\n0,600\n10,400\n30,0\nEND OF DATA',
    ],
    ['units between blanks', 'level (m) time (d) rate (m3/d)\n1 0 600\n2 10 400\n3 30 0', { column: 'rate' }],
    ['a row of units with an empty end', 'day,rate,note\n(d),(m3/d),\n0,600,a\n10,400,b\n30,0,c'],
    ['values headed like a unit of time', 'week,hours\n0,600\n10,400\n30,0'],
    ['an index that holds the times of several columns', ',h,rate\n0,2,600\n10,1,400\n30,3,0', { column: 'rate' }],
    ['a count and a kind of time', 'No.,Pumping time,rate\n1,0,600\n2,10,400\n3,30,0'],
    ['a total', 'day,rate\n0,600\n10,400\n30,0\nTotal,1000'],
    ['the newest row first', 'day,rate\n30,0\n10,400\n0,600'],
    ['NA in other columns', 'day,level,rate\n0,NA,600\n10,,400\n30,-9999,0', { column: 'rate' }],
    [
      'quoted line breaks and delimiters',
      'day,"rate\n(m3/d)",note\n0,600,"a; b\n# 1,2"\n10, "400" ,"say ""x"""\n30,0,"off,\n5,5"',
    ],
    ['ditto marks and inches', 'day,rate,note\n0,600,"\n10,400,"\n30,0,a 2" pipe'],
    ['a quote in the title that is not closed', '"Well 7\nday,rate\n0,600\n10,400\n30,0,\n'],
    ['a named argument', 'q,when\n600,0\n400,10\n0,30', { argument: 'when' }],
    ['declared gaps', 'day,rate\n0,600\n5,NA\n6,\n7,-9999.0\n10,400\n30,0', { missing: [-9999, 'NA', ''] }],
  ])('are found with %s', (_, text, keys) => {
    expect(rowsIn(text, keys)).toMatchObject(RECORD);
  });

  it('pass over an index also where the argument is no time', () => {
    expect(rowsIn(',depth,k\n0,0,600\n1,10,400\n2,30,0', {}, 'other')).toMatchObject(RECORD);
  });

  it('are an identifier and its value in a look-up', () => {
    expect(rowsIn('id,k,n\n1,5,0.1\n2,7,0.2', { column: 'k' }, 'other')).toMatchObject({
      times: [1, 2],
      values: [5, 7],
    });
  });

  it('come with a warning if they may be row numbers, or if a row has no effect', () => {
    const text = '1,0,600\n2,10,400\n3,30,0';
    expect(rowsIn(text, { column: 3 }).warnings).toEqual([expect.stringContaining('column 2 rises too')]);
    expect(rowsIn(text, { column: 3, argument: 2 })).toMatchObject(RECORD);
    expect(rowsIn('year,q\n2024,5\n2024,4\n2024,3').warnings).toEqual([expect.stringMatching(/^Line 3 .*not used/)]);
  });

  it('keep a jump in a record that runs newest first', () => {
    expect(rowsIn('t,q\n2,7\n1,7\n1,5\n0,5')).toMatchObject({ times: [0, 1, 1, 2], values: [5, 5, 7, 7] });
  });

  it('may be years in a model without a calendar', () => {
    for (const heading of ['q', 'mm', 'day'])
      expect(rowsIn(`year,${heading}\n2020,1\n2021,2`).times).toEqual([2020, 2021]);
  });

  it.each([
    ['ID,rate\n1,600\n2,400', /line 1: column 1 seems only to count the rows.*"argument"/],
    [',time\n0,0\n1,10', /no column of numbers for the values/],
    ['"","x"\n"1",600\n"2",400', /only to count the rows/],
    ['600,0\n400,10\n0,30', /line 2: 400 comes after 600/],
    ['day,hour,q\n1,0,5\n1,12,6\n2,0,7', /line 3: .*differs under "hour"/, { column: 'q' }],
    ['t,q\n0,\n1,2\n2,3', /line 2: column 2 is empty.*"missing"/],
    ['t,q,note\n0,1,"two\nlines"\n1,NA,\n2,3,', /line 4: column 2 holds "NA".*"missing" to "NA"/],
    ['t,q\n0,1\n1,"2\n2,3', /line 3: .*quote in this row is not closed/],
    ['t,q\n0,1\n1,2\nt,q\n2,3', /line 4: column 1 holds "t"/],
    ['t,q\n0,1\n1,2\n2 d,3 l', /line 4: column 1 holds "2 d"/],
  ])('%j is refused', (text, message, keys) => {
    expect(() => rowsIn(text, keys)).toThrow(message);
  });
});

describe('series that are stacked in one table', () => {
  it.each([
    ['in turns', 'day,pump,rate\n0,a,600\n0,b,1\n10,a,400\n10,b,2\n30,a,0\n30,b,3', { pump: 'a' }],
    ['in blocks', 'pump,day,rate\nb,0,1\nb,40,2\na,0,600\na,10,400\na,30,0', { pump: 'a' }],
    ['at times of their own', 'day,well,rate\n0,a,600\n5,b,1\n10,a,400\n15,b,2\n30,a,0', { well: 'a' }],
    ['in changing turns', 'day,who,rate\n0,a,600\n0,b,1\n10,b,2\n10,a,400\n30,a,0\n30,b,3', { who: 'a' }],
    ['by number', 'site_no,day,rate\n007,0,600\n007,10,400\n007,30,0\n008,0,1\n008,5,2', { site_no: 7 }],
    [
      'by two columns',
      'day,well,what,value\n0,a,q,600\n0,a,h,1\n0,b,q,2\n10,a,q,400\n10,a,h,1\n10,b,q,2\n30,a,q,0',
      { well: 'a', what: 'q' },
    ],
  ])('%s are refused, and picked by rows', (_, text, rows) => {
    expect(() => rowsIn(text)).toThrow(new RegExp(`several series.*"rows: \\{ ${Object.keys(rows)[0]}: `));
    expect(rowsIn(text, { rows })).toMatchObject(RECORD);
  });

  it('are not seen in jumps with remarks, or in marks of quality', () => {
    expect(rowsIn('t,q,pump\n0,1,on\n1,1,on\n1,0,off\n2,0,off\n2,1,on\n3,1,on\n3,0,off').times).toHaveLength(7);
    expect(rowsIn('t,q,flag\n0,1,A\n1,2,P\n2,3,A\n3,4,P').times).toHaveLength(4);
  });

  it('are one series if the model says so', () => {
    expect(rowsIn('day,well,rate\n0,a,600\n10,b,400\n30,a,0', { rows: {} })).toMatchObject(RECORD);
  });

  it('are listed if none has the value', () => {
    expect(() => rowsIn('t,well,q\n0,a,1\n0,b,2', { rows: { well: 'c' } })).toThrow(
      'no row has "c" under "well"; there are "a" and "b"',
    );
  });
});

describe('a value that often marks a gap', () => {
  const series = (values) => `t,q\n${values.map((value, row) => `${row},${value}`).join('\n')}`;

  it.each([
    [[600, -9999, 0]],
    [[-20000, -9999, -3000]],
    [[12.5, -999.25, 13]],
    [[3, 9999, 4]],
    [[1, 9.96921e36, 2]],
    [[1, -99, 2]],
  ])('is told of in %j', (values) => {
    expect(rowsIn(series(values)).warnings).toEqual([expect.stringContaining(`holds ${values[1]} on line 3`)]);
    expect(rowsIn(series(values), { missing: [] }).warnings).toEqual([]);
    expect(rowsIn(series(values), { missing: values[1] })).toMatchObject({ times: [0, 2], warnings: [] });
  });

  it.each([[[998.2, 999.9, 998.2]], [[-50, -99, -150]], [[1e19, 1e20, 1e18]], [[-10010, -9999, -9990]]])(
    'is a measurement in %j',
    (values) => {
      expect(rowsIn(series(values)).warnings).toEqual([]);
    },
  );

  it('in a raster reaches the warnings of the model, with its place', () => {
    const overrides = ['data.k.text="0 0 1\\n1 0 -9999\\n0 1 3\\n1 1 4"', 'fields.u.initial=k(x, y)'];
    expect(plate(...overrides).warnings).toEqual([expect.stringContaining('-9999 at x = 1, y = 0')]);
    expect(plate(...overrides, 'data.k.missing=-9999').warnings).toEqual([]);
  });
});

it.each([
  ['-3.402823e+038', '-3.4028235e+38'],
  ['-inf', '-inf'],
  ['null', 'null'],
  ['-1.79769313486232e+308', '-1.7976931348623157e+308'],
  ['-9999.9', '-9999.900390625'],
])('an ESRI grid whose gaps are %s has one at %s', (mark, value) => {
  const text = `ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 1\nNODATA_value ${mark}\n${value} 4\n1 2`;
  const { call } = readRaster('k', { text }).external;
  expect([call(0, 1), call(1, 1), call(0, 0)]).toEqual([Number.NaN, 4, 1]);
});

it('a point whose x is faulty does not make a matrix of a raster', () => {
  expect(() => readRaster('k', { text: 'x,y,k\nn/a,0,1\n1,0,2\n0,1,3' })).toThrow(/line 2: column 1 holds "n\/a"/);
});

it('reads any CSV that keeps to the standard, with the line of each row', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1,;"\n#'), maxLength: 5 }).map((text) => `a${text}a`);
  fc.assert(
    fc.property(
      fc.array(fc.array(cell, { minLength: 1, maxLength: 4 })),
      fc.constantFrom(',', ';', '\t'),
      (rows, delimiter) => {
        const format = dsvFormat(delimiter);
        const lineOf = (row) => (row === 0 ? 1 : format.formatRows(rows.slice(0, row)).split('\n').length + 1);
        expect(recordsOf(linesOf(format.formatRows(rows)), delimiter)).toEqual(
          rows.map((cells, row) => ({ line: lineOf(row), cells })),
        );
      },
    ),
  );
});
