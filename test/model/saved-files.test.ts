import { describe, expect, it } from 'vitest';
import { readRaster } from '../../src/model/data/raster.js';
import { readSeries } from '../../src/model/data/series.js';
import { decodeText } from '../../src/model/data/text.js';
import { checkModel } from '../../src/model/model.js';
import { checkShape } from '../../src/model/schema/schema.js';
import { ModelSource } from '../../src/model/schema/source.js';
import { PLATE, refusalOf } from './plate.js';

const modelIn = (text: string): unknown => checkShape(new ModelSource(text).value);

describe('the text of a file', () => {
  const TEXT = 'title: Wärme – “20 °C”\nk: 1\n';
  const utf16 = Buffer.from(`\ufeff${TEXT}`, 'utf16le');

  it.each([
    ['UTF-8 with a mark, and the line ends of Windows', Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}\x1a`)],
    ['UTF-16', utf16],
    ['big-endian UTF-16 with no mark', Buffer.from(utf16.subarray(2)).swap16()],
    ['the Western code page', Buffer.from('title: W\xe4rme \x96 \x9320 \xb0C\x94\rk: 1\r', 'latin1')],
  ])('is read from %s', (_, bytes) => {
    expect(decodeText(bytes)).toBe(TEXT);
  });

  it('keeps its UTF-8 beside a stray byte', () => {
    expect(decodeText(Buffer.concat([Buffer.from(TEXT), Buffer.of(0xe9)]))).toBe(`${TEXT}\ufffd`);
  });

  it('in another code page gives a warning, and no false letters', () => {
    const text = decodeText(Buffer.from(`title: \xd2\xe5\xef\xeb\xee\n${PLATE}`, 'latin1'));
    const { title, warnings } = checkModel(new ModelSource(text).value);
    expect(title).toBe('\ufffd'.repeat(5));
    expect(warnings).toEqual([expect.stringContaining('save it as UTF-8')]);
  });
});

describe('a model', () => {
  it.each(['---\nsolve: { until: 2 }\n---\n', '--- { title: second }\n'])('is refused if %j follows it', (second) => {
    expect(() => modelIn(PLATE + second)).toThrow('a file holds one model');
  });

  it.each([
    ['tabs for all indentation', PLATE.replaceAll('  ', '\t')],
    ['one tab among spaces', PLATE.replace('  cells', '\tcells')],
    ['fixed spaces', PLATE.replaceAll(/(?<=^ *|:) /gm, '\u00a0')],
    ['curly quotes', PLATE.replace('x * y', '“x * y”').replace('all', '‘all’')],
    ['a fence from Markdown', `\`\`\`yaml\n${PLATE}\`\`\`\n`],
    ['a directive of YAML 1.1', `%YAML 1.1\n---\n${PLATE}`],
    ['a mark before and after it', `---\n${PLATE}---`],
    ['closing marks and comments', `${PLATE}...\n--- # end\n\n# of the model\n---\n`],
    ['a merged anchor', PLATE.replace('  until: 1', '  <<: &end { until: 1 }')],
    ['a known key with no value', `${PLATE}  step:\noutput:\n`],
    [
      'JSON with comments and spaces',
      `// A plate\n${JSON.stringify(modelIn(PLATE), null, '\t').replace('"all",', '" all ", // walls')}`,
    ],
  ])('with %s is the same model', (_, text) => {
    expect(modelIn(text)).toEqual(modelIn(PLATE));
  });

  it('may have lists whose commas can only part their items', () => {
    expect(new ModelSource('[[0,5], [0.1,0.2, 3]]').value).toEqual([
      [0, 5],
      [0.1, 0.2, 3],
    ]);
  });

  it('keeps curly quotes and slashes within plain quotes', () => {
    const { value } = new ModelSource('{ "a": "see: “b”, // c", "d": “max(1, 2)” }');
    expect(value).toEqual({ a: 'see: “b”, // c', d: 'max(1, 2)' });
  });

  it.each([
    ['output: { every: 1,5 }', 'write 1.5 for decimals'],
    ['output: { every:1 }', 'a space after the colon'],
    ['output: { times: [0,5, 0,75] }', 'may mark decimals'],
    ['output: { times: [1,000] }', 'may mark decimals or thousands'],
    ['output:\n  evry:', 'did you mean "every"?'],
    ['define:\n  a:\n    b: 1\n\tc: 2', 'do not line up in one way'],
    ['data: { f: "C:\\data\\f.csv" }', 'write a path with /'],
    ['PK\x03\x04\0\0', 'no plain text'],
  ])('with %j is refused', (ending, remedy) => {
    expect(refusalOf(() => modelIn(PLATE + ending)).message).toContain(remedy);
  });
});

describe('a series', () => {
  const valuesIn = (text: string, column?: string | number): number[] =>
    [0, 10].map((time) => readSeries('f', { text, column }).external.call(time, time));

  it.each([
    ['semicolons, a title and empty rows', 'Well 7, 2024;\n;\nt;q\n0;-0,5\n\n10;1250,0\n;\n', undefined],
    ["Fortran's numbers", ' 0.0D+00  −5.0D-01\n 1.0D+01   1.25D+03\n', undefined],
    ['an empty first column', 'Rates\n,t,q\n,0,-0.5\n,10,1250\n', undefined],
    ['the bars of Markdown', '| t | q |\n|---|---|\n| 0 | -0.5 |\n| 10 | 1250 |\n', undefined],
    ['a row of units', 't,p,q\n[s],[Pa],[m3/s]\n0,1,-0.5\n10,2,1250\n', 'q'],
    ["a data frame's row numbers", ',time,q\n0,0,-0.5\n1,10,1250\n', 'q'],
    ['the times last', 'q,time\n-0.5,0\n1250,10\n', undefined],
    ['years as headings', 'day,2023,2024\n0,1,-0.5\n10,2,1250\n', 2024],
  ])('is read with %s', (_, text, column) => {
    expect(valuesIn(text, column)).toEqual([-0.5, 1250]);
  });

  it('that is no function of time may have times as its values', () => {
    expect(readSeries('f', { text: 'depth,time\n0,0\n2,10' }, 'other').external.call(1, 1)).toBe(5);
  });

  it.each([
    ['t;q\n0;1,250\n10;2,500', undefined, /line 2: the comma in "1,250" may mark decimals or thousands/],
    ['t;q\n0;750\n10;1.250', undefined, /line 3: .*write 1.2500 or 1250/],
    ['t q\n0 750\n10 1\u00a0250', undefined, /line 3: .*mark between the thousands/],
    [',h,q\n0,0,1\n1,10,2', 'q', /only to count the rows/],
    ['Tag,t\n0,1\n10,2', undefined, /head the right one "time"/],
    ['t,q,q\n0,1,2', 'q', /may mean column 2 or 3/],
    ['day,3,2\n0,1,2', 2, /may mean column 2 or 3/],
    ['t,p,q\n0,1,\n10,2,3', undefined, /several columns/],
    ['t\n0\n10', undefined, /only one column/],
  ])('%j is refused', (text, column, message) => {
    expect(() => valuesIn(text, column)).toThrow(message);
  });
});

describe('a raster', () => {
  const HEAD = 'ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 1\n';
  const cornersOf = (text: string): number[] =>
    [0, 1, 2, 3].map((corner) => readRaster('k', { text }).external.call(corner & 1, corner >> 1));

  it.each([
    ['columns in another order', 'k,Y [m],X [m]\n1.5,0,0\n2,0,1\n3,1,0\n4,1,1'],
    ['a matrix', ';0;1\n1;3;4\n0;1,5;2'],
    ['a grid with a title and decimal commas', `Sand\n${HEAD}\n3 4\n1,5 2\n`],
  ])('is read from %s', (_, text) => {
    expect(cornersOf(text)).toEqual([1.5, 2, 3, 4]);
  });

  it.each([`${HEAD}3 -9999\n1 2`, `${HEAD}NODATA_value -3.4028235e+38\n3 -3.40282346639e+38\n1 2`])(
    'has a gap in %j',
    (text) => {
      expect(cornersOf(text)).toEqual([1, 2, 3, Number.NaN]);
    },
  );

  it.each([
    [`${HEAD}3 4\n1,500 2`, /line 7: the comma/],
    [`${HEAD}3 4\n1`, /promises 2 x 2 values, and there are 3/],
    [HEAD.replaceAll(' 2', ' 1e5'), /coarsen or crop/],
    ['k,x,z\n1,0,0', /head them x and y/],
    ['x\\y,0,1\n0,1,2\n1,3,4', /transpose/],
    [',0,1\n0,1,2,9\n1,3,4', /line 2: .*more values/],
  ])('%j is refused', (text, message) => {
    expect(() => cornersOf(text)).toThrow(message);
  });
});
