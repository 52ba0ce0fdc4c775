import { expect, it } from 'vitest';
import { readSeries } from '../../src/model/data/series.js';

const valueAt = (text, time) => readSeries('f', { text }).external.call(time, time);

it.each(['n/a', '', 'NaN', 'about 0', '#REF!'])(
  'refuses a first row whose time is "%s", and does not drop it',
  (cell) => {
    expect(() => valueAt(`time,rate\n${cell},1.5\n1,2\n2,3\n`, 0)).toThrow(/line 2: column 1/);
  },
);

it('takes a header with a number as a name, comments, and a column of remarks', () => {
  expect(valueAt('time,101\n0,1\n2,3\n', 1)).toBe(2);
  expect(valueAt('# logger 7, 2\ntime,rate\n0,1\n# pump serviced\n2,3\n', 1)).toBe(2);
  expect(valueAt('time,rate,remarks\n0,1,start\n2,3,\n', 1)).toBe(2);
});
