/** Small workbooks, GeoTIFF and NetCDF files, put together byte by byte from the formats' specifications. */
import { strToU8, zipSync, zlibSync } from 'fflate';

/** A cell is a number, a text, `{ serial }` for a date, or `{ xml }` for all that follows the address in its tag. */
export function workbook(sheets) {
  const cellXml = (cell) => {
    if (typeof cell === 'number') return `><v>${cell}</v>`;
    if (typeof cell === 'string') return ` t="inlineStr"><is><t>${cell}</t></is>`;
    return cell.xml ?? ` s="1"><v>${cell.serial}</v>`;
  };
  const rowXml = (cells, row) =>
    `<row r="${row + 1}">${cells.map((cell, column) => `<c r="${'ABCDEF'[column]}${row + 1}"${cellXml(cell)}</c>`).join('')}</row>`;
  const types = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const names = Object.keys(sheets);
  const each = (xmlOf) => names.map((name, place) => xmlOf(name, place + 1)).join('');
  const files = {
    'xl/workbook.xml': `<workbook xmlns:r="${types}"><sheets>${each((name, id) => `<sheet name="${name}" sheetId="${id}" r:id="r${id}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, id) => `<Relationship Id="r${id}" Type="${types}/worksheet" Target="worksheets/sheet${id}.xml"/>`)}<Relationship Id="s" Type="${types}/styles" Target="styles.xml"/></Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
  };
  for (const [place, name] of names.entries()) {
    const rows = typeof sheets[name] === 'string' ? sheets[name] : sheets[name].map(rowXml).join('');
    files[`xl/worksheets/sheet${place + 1}.xml`] = `<worksheet><sheetData>${rows}</sheetData></worksheet>`;
  }
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)])));
}

const bytesOf = (array) => Buffer.from(array.buffer);

/** One deflated strip of single precision, with the top row first. Pixels are 10 wide, from the corner (0, 20). */
export function geoTiff(rows, { width = rows[0].length, height = rows.length } = {}) {
  const strip = zlibSync(bytesOf(Float32Array.from(rows.flat())));
  const [ASCII, LONG, DOUBLE] = [2, 4, 12];
  const long = (value) => [LONG, 1, bytesOf(Uint32Array.of(value))];
  const doubles = (...values) => [DOUBLE, values.length, bytesOf(Float64Array.from(values))];
  const short = (value) => [3, 1, bytesOf(Uint16Array.of(value, 0))];
  const tags = Object.entries({
    256: long(width),
    257: long(height),
    258: short(32),
    259: short(8),
    273: long(8),
    279: long(strip.length),
    339: short(3),
    33550: doubles(10, 10, 0),
    33922: doubles(0, 0, 0, 0, 20, 0),
    42113: [ASCII, 6, Buffer.from('-9999\0')],
  });
  const parts = [strip];
  const end = () => 8 + Buffer.concat(parts).length;
  const entries = tags.map(([tag, [type, count, value]]) => {
    const offset = bytesOf(Uint32Array.of(end()));
    if (value.length > 4) parts.push(value);
    return [
      bytesOf(Uint16Array.of(Number(tag), type)),
      bytesOf(Uint32Array.of(count)),
      value.length > 4 ? offset : value,
    ];
  });
  const directory = [bytesOf(Uint16Array.of(tags.length)), ...entries.flat(), Buffer.alloc(4)];
  return Buffer.concat([Buffer.from('II*\0'), bytesOf(Uint32Array.of(end())), ...parts, ...directory]);
}

/** Classic NetCDF. Each variable is `{ along, values, attributes }`, of doubles. */
export function netcdf(sizes, variables) {
  const ints = (...values) => bytesOf(Uint32Array.from(values)).swap32();
  const doubles = (values) => bytesOf(Float64Array.from(values)).swap64();
  const text = (value) => [ints(value.length), Buffer.from(value.padEnd(4 * Math.ceil(value.length / 4), '\0'))];
  const list = (tag, object, itemOf) => {
    const entries = Object.entries(object);
    return [ints(entries.length && tag, entries.length), entries.map(([name, item]) => [text(name), itemOf(item)])];
  };
  const attribute = (value) => (typeof value === 'string' ? [ints(2), text(value)] : [ints(6, 1), doubles([value])]);
  const header = (start) => {
    let offset = start;
    const variable = ({ along, values, attributes = {} }) => {
      offset += 8 * values.length;
      const ids = along.map((name) => Object.keys(sizes).indexOf(name));
      return [
        ints(ids.length, ...ids),
        list(12, attributes, attribute),
        ints(6, 8 * values.length, offset - 8 * values.length),
      ];
    };
    return Buffer.concat(
      [Buffer.from('CDF\x01'), ints(0), list(10, sizes, ints), ints(0, 0), list(11, variables, variable)].flat(
        Infinity,
      ),
    );
  };
  return Buffer.concat([header(header(0).length), ...Object.values(variables).map(({ values }) => doubles(values))]);
}
