import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { decodeBinary } from '../../src/model/data/binary/decode.js';
import { binaryFormatOf } from '../../src/model/data/binary/formats.js';
import { packGrid } from '../../src/model/data/packed-grid.js';
import { readRaster } from '../../src/model/data/raster.js';
import { readSeriesRows } from '../../src/model/data/series-rows.js';
import { DataError } from '../../src/model/data/table-cells.js';
import { Calendar } from '../../src/model/time/calendar.js';
import { geoTiff, netcdf, workbook } from '../support/binary-files.js';

const textOf = async (bytes, part = {}) => decodeBinary(binaryFormatOf(bytes, part), bytes, part);
const rasterOf = async (bytes, dimension = 2, part = {}) =>
  readRaster('k', { text: await textOf(bytes, part) }, dimension).external.call;
const calendar = new Calendar({ origin: '2024-01-01', unit: 'minute' });
const seriesOf = async (bytes, part = {}) => readSeriesRows('f', { text: await textOf(bytes, part) }, 'time', calendar);

/** Excel counts 45292 days up to 2024. */
const RECORD = [
  ['Well 7'],
  ['date', 'clock', 'q'],
  [{ serial: 45292 }, { serial: 0 }, 1.125],
  [{ serial: 45293 }, { serial: 0.513888888888888 }, 2],
];
const TIFF = geoTiff([
  [1, 2, -9999],
  [4, 5, 6],
]);
const axis = (name, values) => ({ [name]: { along: [name], values } });
const VOLUME = netcdf(
  { x: 2, depth: 2, y: 3 },
  {
    ...axis('x', [0, 1]),
    ...axis('depth', [5, 0]),
    ...axis('y', [0, 1, 4]),
    k: { along: ['x', 'depth', 'y'], values: [500, 510, 540, 0, 10, 40, 501, 511, 541, 1, 11, 41] },
  },
);

describe('a workbook', () => {
  it('gives the dates, clock times and numbers of its one sheet with a table', async () => {
    expect(await seriesOf(workbook({ Notes: [['version', 2]], Record: RECORD }))).toMatchObject({
      times: [0, 1440 + 740],
      values: [1.125, 2],
    });
  });

  it('with several tables needs the sheet', async () => {
    const book = workbook({
      North: RECORD,
      2024: [
        [0, 7],
        [1, 8],
      ],
    });
    await expect(seriesOf(book)).rejects.toThrow('set "sheet" to one of: 2024, North');
    for (const sheet of [2024, '2024', 1]) expect((await seriesOf(book, { sheet })).values).toEqual([7, 8]);
  });

  it.each([
    [' t="e"><v>#DIV/0!</v>', /line 3: column 2 holds "#DIV\/0!"/],
    ['><f>2*B2</f><v></v>', /line 3: column 2 holds "=formula without result"/],
  ])('with the cell %s is refused at its row', async (xml, message) => {
    await expect(
      seriesOf(
        workbook({
          A: [
            ['t', 'q\n(m)'],
            [0, 1],
            [1, { xml }],
            [2, 3],
          ],
        }),
      ),
    ).rejects.toThrow(message);
  });
});

it('a GeoTIFF file has its values at the centres of its pixels, and its gaps', async () => {
  const k = await rasterOf(TIFF);
  expect([k(5, 15), k(5, 5), k(10, 10), k(25, 5), k(25, 15), k(31, 5)]).toEqual([1, 4, 3, 6, Number.NaN, Number.NaN]);
});

describe('a NetCDF file', () => {
  it('has its axes by their names, in any order and direction', async () => {
    expect((await rasterOf(VOLUME, 3))(0.25, 3, 1)).toBeCloseTo(0.25 + 30 + 100, 12);
    await expect(rasterOf(VOLUME, 2)).rejects.toThrow('write k(x, y, z)');
  });

  it('has unnamed axes in the order of the CF conventions, with packed values and gaps', async () => {
    const k = {
      along: ['row', 'column'],
      values: [1, 2, 3, -1],
      attributes: { scale_factor: 0.1, add_offset: 5, _FillValue: -1 },
    };
    const call = await rasterOf(
      netcdf({ row: 2, column: 2 }, { ...axis('row', [0, 1]), ...axis('column', [0, 1]), k }),
    );
    expect([call(1, 0), call(0, 1), call(1, 1)]).toEqual([5.2, expect.closeTo(5.3, 12), Number.NaN]);
  });
});

/** The archive with its first entry's unpacked size, as the directory declares it, set to 4 GB. */
function withHugeEntry(archive) {
  const bytes = Buffer.from(archive);
  bytes.writeUInt32LE(4e9, bytes.indexOf('PK\x01\x02') + 24);
  return bytes;
}

it.each([
  [
    'a workbook that unpacks to gigabytes',
    withHugeEntry(zipSync({ 'xl/workbook.xml': strToU8('<a/>') }, { level: 0 })),
    /unpacked, it is larger than 200 MB/,
  ],
  [
    'a workbook with a far cell',
    workbook({ A: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' }),
    /more than 20000000 cells/,
  ],
  ['another archive', zipSync({ 'a.csv': strToU8('0,1') }), /unpack it/],
  ['a large GeoTIFF', geoTiff([[1]], { width: 1e5, height: 1e5 }), /100000 x 100000 values, and may have 25000000/],
  ['a GeoTIFF with too few values', geoTiff([[1, 2]], { height: 2 }), /check that the file is whole/],
  ['a large NetCDF file', netcdf({ y: 1e5, x: 1e5 }, { k: { along: ['y', 'x'], values: [1] } }), /coarsen or crop/],
  ['a NetCDF file that is cut short', VOLUME.subarray(0, -8), /ends within the values of k/],
  [
    'a NetCDF file without coordinates',
    netcdf({ y: 1, x: 2, z: 2 }, { k: { along: ['z', 'x'], values: [1, 2, 3, 4] } }),
    /x has no coordinates/,
  ],
  ['NetCDF-4', Buffer.from('\x89HDF\r\n', 'latin1'), /nccopy/],
  ['an old workbook', Buffer.from('\xd0\xcf\x11\xe0', 'latin1'), /save it as \.xlsx/],
])('%s is refused', async (_, bytes, message) => {
  await expect(textOf(bytes)).rejects.toThrow(message);
});

it('a key for another format is refused', () => {
  expect(() => binaryFormatOf(TIFF, { variable: 'k' })).toThrow('"variable" is for a NetCDF file');
});

it('a file with any bytes changed gives a table or a refusal', async () => {
  const files = [workbook({ A: RECORD }), TIFF, VOLUME];
  const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 8, 127, 255)), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), edits, async (file, changes) => {
      const bytes = Uint8Array.from(file);
      for (const [place, byte] of changes) bytes[4 + (place % (bytes.length - 4))] = byte;
      const outcome = await (file === files[0] ? seriesOf(bytes) : rasterOf(bytes, file === TIFF ? 2 : 3)).catch(
        (error) => error,
      );
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(DataError);
    }),
    { numRuns: 300 * Number(process.env.FUZZ ?? 1) },
  );
});

it('the text of a raster keeps every double, and its form', () => {
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.float(), fc.double()).filter(Number.isFinite), { minLength: 2, maxLength: 2 }),
      (values) => {
        const text = packGrid({ axes: [[0, 1], [0]], values: Float64Array.from(values) });
        const { call } = readRaster('k', { text }).external;
        expect([call(0, 0), call(1, 0)]).toEqual(values.map((value) => value + 0));
      },
    ),
  );
  // Checkpoints hold such texts. This one has 1 and 2 in single precision.
  expect(readRaster('k', { text: 'lugr grid 1\n[[0,1],[0]]\nAACAPwAAAEA=' }).external.call(0.5, 0)).toBe(1.5);
});
