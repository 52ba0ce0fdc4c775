/**
 * The variables of a classic NetCDF file, with the CF conventions for gaps and packed values. netcdfjs reads the header.
 * The values are read here, since it keeps their padding, takes signed bytes for unsigned, and needs 8 bytes for each.
 */
import { NetCDFReader } from 'netcdfjs';
import { isMark } from '../missing-values.js';
import { DataError } from '../table-cells.js';

export interface Variable {
  readonly name: string;
  /** The slowest first. */
  readonly dimensions: readonly { readonly name: string; readonly size: number }[];
  readonly isNumeric: boolean;
  /** The text of an attribute, or ''. */
  text(attribute: string): string;
  /** With the last dimension running fastest, and NaN in the gaps. */
  values(): Float64Array;
}

interface NumberType {
  readonly bytes: number;
  readonly read: (view: DataView, at: number) => number;
  /** What the NetCDF library leaves where nothing was written. Bytes have no such value. */
  readonly fill?: number;
}

const TYPES = new Map<string, NumberType>([
  ['byte', { bytes: 1, read: (view, at) => view.getInt8(at) }],
  ['short', { bytes: 2, read: (view, at) => view.getInt16(at), fill: -32767 }],
  ['int', { bytes: 4, read: (view, at) => view.getInt32(at), fill: -2147483647 }],
  ['float', { bytes: 4, read: (view, at) => view.getFloat32(at), fill: 9.969209968386869e36 }],
  ['double', { bytes: 8, read: (view, at) => view.getFloat64(at), fill: 9.969209968386869e36 }],
]);

interface Attribute {
  readonly name: string;
  readonly type: string;
  readonly value: string | number | readonly number[];
}

/** The library reads names and texts byte by byte, and they are in UTF-8. */
function decoded(text: string): string {
  return new TextDecoder().decode(Uint8Array.from(text, (character) => character.charCodeAt(0)));
}

/** The function from a stored number to its value. */
function unpacking(attributes: readonly Attribute[], type: NumberType): (stored: number) => number {
  const numbers = (name: string): number[] => {
    const { type: kind, value = [] } = attributes.find((attribute) => attribute.name === name) ?? {};
    return [value].flat().map((item) => (kind === 'byte' ? (Number(item) << 24) >> 24 : Number(item)));
  };
  const isUnsigned = attributes.some(({ name, value }) => name === '_Unsigned' && value === 'true');
  const unsigned = (value: number): number => (isUnsigned && value < 0 ? value + 2 ** (8 * type.bytes) : value);
  const [fill = isUnsigned ? undefined : type.fill] = numbers('_FillValue');
  const marks = [fill ?? [], numbers('missing_value')].flat().map(unsigned);
  const [least = numbers('valid_min')[0], most = numbers('valid_max')[0]] = numbers('valid_range');
  const [[scale = 1], [offset = 0]] = [numbers('scale_factor'), numbers('add_offset')];
  // The valid range of packed values is in stored numbers, unless it is given in a floating-point type.
  const isRangeUnpacked = attributes.some(
    ({ name, type: kind }) => name.startsWith('valid_') && /float|double/.test(kind),
  );
  return (given) => {
    const stored = unsigned(given);
    const value = stored * scale + offset;
    const isOutside = isRangeUnpacked
      ? value < least || value > most
      : stored < unsigned(least) || stored > unsigned(most);
    return !Number.isFinite(value) || isOutside || marks.some((mark) => isMark(stored, mark)) ? Number.NaN : value;
  };
}

export function variablesOf(bytes: Uint8Array): Variable[] {
  const { variables = [], dimensions: all = [], recordDimension } = new NetCDFReader(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return variables.map(({ name, dimensions: ids, attributes: given, type: typeName, offset, record }) => {
    const attributes: readonly Attribute[] = given;
    const type = TYPES.get(typeName);
    const dimensions = ids.map((id) => ({
      name: decoded(all[id].name),
      size: id === recordDimension.id ? recordDimension.length : all[id].size,
    }));
    const values = (): Float64Array => {
      if (!type) throw new DataError(`the variable ${name} holds text; name one with numbers`);
      const count = dimensions.reduce((product, { size }) => product * size, 1);
      const perRecord = record ? count / recordDimension.length : count;
      // Records are padded to four bytes, unless only one variable has any.
      const isAlone = variables.filter((other) => other.record).length === 1;
      const step = isAlone ? perRecord * type.bytes : (recordDimension.recordStep ?? 0);
      const at = (place: number): number =>
        offset + Math.floor(place / perRecord) * step + (place % perRecord) * type.bytes;
      if (at(count - 1) + type.bytes > bytes.length)
        throw new DataError(`it ends within the values of ${name}; check that the file is whole`);
      const unpack = unpacking(attributes, type);
      return new Float64Array(count).map((_, place) => unpack(type.read(view, at(place))));
    };
    const text = (attribute: string): string =>
      decoded(String(attributes.find((other) => other.name === attribute)?.value ?? ''));
    return { name: decoded(name), dimensions, isNumeric: type !== undefined, text, values };
  });
}
