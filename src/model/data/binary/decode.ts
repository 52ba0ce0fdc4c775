/** A binary data file as the text of a table. Each decoder, with its library, is loaded when it is first needed. */
import { packGrid } from '../packed-grid.js';
import { DataError } from '../table-cells.js';
import type { BinaryFormat, Part } from './formats.js';

const NAMES = { workbook: 'an .xlsx workbook', geotiff: 'a GeoTIFF file', netcdf: 'a NetCDF file' };

/** Rejects only with a `DataError`. */
export async function decodeBinary(format: BinaryFormat, bytes: Uint8Array, part: Part): Promise<string> {
  try {
    if (format === 'workbook') return await (await import('./workbook.js')).sheetText(bytes, part.sheet);
    if (format === 'geotiff') return packGrid(await (await import('./geotiff.js')).readGeoTiff(bytes, part.band));
    return packGrid((await import('./netcdf.js')).readNetcdf(bytes, part.variable));
  } catch (error) {
    if (error instanceof DataError) throw error;
    // The libraries fail in their own ways on a damaged file.
    const cause = String((error as Error | undefined)?.message ?? error).slice(0, 200);
    throw new DataError(
      `it cannot be read as ${NAMES[format]} (${cause}); check that the file is whole, or save it again`,
    );
  }
}
