/** A sheet of an .xlsx workbook as CSV with tabs. Each row of the sheet becomes the line of the same number. */
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { MILLISECONDS } from '../../time/clock-text.js';
import { DataError, isValue } from '../table-cells.js';
import { choosePart } from './parts.js';

const MOST_UNPACKED_BYTES = 200e6;
/** The library fills each sheet up to its last row and column, so one stray cell far away takes much memory. */
const MOST_CELLS = 20_000_000;
const SHEET = /worksheets\/[^/]+\.xml$/;

/** The XML files of the archive. The unpacker never writes more than the size that an entry declares. */
function unpack(bytes: Uint8Array): Record<string, Uint8Array> {
  let total = 0;
  const files = unzipSync(bytes, {
    filter({ name, size, originalSize }) {
      if (!/\.(xml|rels)$|workbook\.bin$/.test(name)) return false;
      total += Math.max(size, originalSize);
      if (total <= MOST_UNPACKED_BYTES) return true;
      throw new DataError(`unpacked, it is larger than ${MOST_UNPACKED_BYTES / 1e6} MB; save the sheet as CSV`);
    },
  });
  if (Object.keys(files).some((name) => /workbook\.xml$/.test(name))) return files;
  throw new DataError(
    'this is an archive, or a workbook of another kind than .xlsx; unpack it, or save it as .xlsx or CSV',
  );
}

/** The cells of the rectangle from A1 to a sheet's last row and last column that hold anything. */
function extentOf(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [, letters, row, rest] of xml.matchAll(/<(?:\w+:)?(?:c|row) [^<>]*?\br=["']([A-Z]*)(\d+)["']([^<>]*)>/g)) {
    rows = Math.max(rows, Number(row));
    if (rest.endsWith('/')) continue;
    columns = Math.max(
      columns,
      [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * Math.max(columns, 1);
}

/**
 * Makes text of the cells that the library would lose or change: errors such as #DIV/0! and formulas without a saved
 * result, which it reads as empty, and ISO dates, which it reads in the computer's time zone.
 */
function withTextCells(xml: string): string {
  return xml
    .replaceAll(/(<c [^<>]*?\bt=)"[ed]"/g, '$1"str"')
    .replaceAll(
      /<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*<\/f>(?:<v ?\/>|<v><\/v>)?<\/c>/g,
      '<c $1 t="str"><v>=formula without result</v></c>',
    );
}

/** A cell with only a clock time or a duration comes as a date in the first weeks of the workbook's calendar. */
function dateText(date: Date, is1904: boolean): string {
  // Days are stored as fractions, so 12:20 may come as 12:19:59.999.
  const milliseconds = Math.round(date.getTime() / 10) * 10;
  const elapsed = milliseconds - (is1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30));
  const iso = new Date(milliseconds).toISOString().replace(/(\.000)?Z$/, '');
  if (elapsed < 0 || elapsed >= 60 * MILLISECONDS.day) return iso.replace(/T00:00:00$/, '').replace('T', ' ');
  return `${Math.floor(elapsed / MILLISECONDS.hour)}${iso.slice(13)}`;
}

function cellText(cell: unknown, is1904: boolean): string {
  if (cell instanceof Date) return dateText(cell, is1904);
  const text = String(cell ?? '').replaceAll(/[\t\r\n\0]+/g, ' ');
  return /[";|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export async function sheetText(bytes: Uint8Array, wanted: string | number | undefined): Promise<string> {
  const files = unpack(bytes);
  let [cells, is1904] = [0, false];
  for (const [name, content] of Object.entries(files)) {
    if (name.endsWith('workbook.xml')) is1904 ||= /date1904=["'](1|true)/.test(strFromU8(content));
    if (!SHEET.test(name)) continue;
    const xml = strFromU8(content);
    cells += extentOf(xml);
    if (cells > MOST_CELLS)
      throw new DataError(
        `its sheets span more than ${MOST_CELLS} cells; delete stray cells far from the table, or save the sheet as CSV`,
      );
    files[name] = strToU8(withTextCells(xml));
  }
  // The library takes only an archive. This one is not compressed, so the library unpacks nothing unchecked.
  const sheets = await readWorkbook(new Blob([zipSync(files, { level: 0 }) as Uint8Array<ArrayBuffer>]));
  const tables = sheets.map(({ data }) => data.map((row) => row.map((cell) => cellText(cell, is1904))));
  // Sheets of notes, with a number here and there, are no candidates if another has rows of values.
  const withRows = (least: number): number[] =>
    tables.flatMap((rows, place) =>
      rows.filter((row) => row.filter(isValue).length >= least).length >= least ? place : [],
    );
  const candidates = [withRows(2), withRows(1)].find(({ length }) => length > 0);
  const chosen = choosePart(
    'sheet',
    sheets.map(({ sheet }) => sheet),
    wanted,
    candidates,
  );
  return tables[chosen].map((row) => row.join('\t')).join('\n');
}
