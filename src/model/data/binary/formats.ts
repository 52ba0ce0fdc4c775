/** Telling binary data files by their first bytes. Their decoders are in `decode.ts`, which is loaded only for them. */
import type { DataDefinition } from '../../schema/data.js';
import { DataError } from '../table-cells.js';

export type BinaryFormat = 'workbook' | 'geotiff' | 'netcdf';

/** The keys of a table's entry that pick a part of a binary file. */
export const PART_KEYS = ['sheet', 'band', 'variable'] as const;
export type Part = Pick<DataDefinition, (typeof PART_KEYS)[number]>;

/** The most values of a raster in a binary file. In double precision, their text then still fits in a checkpoint. */
export const MOST_RASTER_VALUES = 25_000_000;

const SIGNATURES: readonly (readonly [BinaryFormat, string[]])[] = [
  ['workbook', ['PK\x03\x04']],
  ['geotiff', ['II*\0', 'MM\0*', 'II+\0', 'MM\0+']],
  ['netcdf', ['CDF\x01', 'CDF\x02']],
];

const TO_CLASSIC = 'convert it with "nccopy -k classic", or in xarray with to_netcdf(path, format="NETCDF3_64BIT")';
const UNREAD: readonly (readonly [signature: string, reason: string])[] = [
  ['\x89HDF', `this is NetCDF-4 or HDF5, and only classic NetCDF is read; ${TO_CLASSIC}`],
  ['CDF\x05', `this is NetCDF with 64-bit data, and only classic NetCDF is read; ${TO_CLASSIC}`],
  ['\xd0\xcf\x11\xe0', 'this is an .xls workbook, or one with a password; save it as .xlsx without one, or as CSV'],
  ['\x1f\x8b', 'this is a gzip archive; unpack it'],
];

const OWNERS = {
  sheet: ['workbook', 'an .xlsx workbook'],
  band: ['geotiff', 'a GeoTIFF file'],
  variable: ['netcdf', 'a NetCDF file'],
} as const;

/** The format of a file, or undefined for text. Refuses formats that are not read, and keys that are for another one. */
export function binaryFormatOf(bytes: Uint8Array, part: Part = {}): BinaryFormat | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 4));
  const unread = UNREAD.find(([signature]) => head.startsWith(signature));
  if (unread) throw new DataError(unread[1]);
  const [format] = SIGNATURES.find(([, signatures]) => signatures.includes(head)) ?? [];
  const stray = PART_KEYS.find((key) => part[key] !== undefined && OWNERS[key][0] !== format);
  if (stray) throw new DataError(`"${stray}" is for ${OWNERS[stray][1]}, and this is none; remove that key`);
  return format;
}
