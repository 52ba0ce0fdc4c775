/**
 * The text that stands for a raster from a binary file. Checkpoints and sweeps keep every table as text, so they need
 * neither the file nor its decoder. Its lines are a mark, the axes in JSON, and the values in base64: little-endian, of
 * 4 bytes each if that is exact and else of 8.
 */
import { ascending, type Grid } from './grid.js';
import { DataError } from './table-cells.js';

const MARK = 'lugr grid 1\n';
/** A multiple of 3, so that the base64 of the chunks can be joined. */
const CHUNK_BYTES = 24_576;

export function isPackedGrid(text: string): boolean {
  return text.startsWith(MARK);
}

export function packGrid({ axes, values }: Grid): string {
  const size = values.every((value) => Object.is(Math.fround(value), value)) ? 4 : 8;
  const view = new DataView(new ArrayBuffer(size * values.length));
  for (let place = 0; place < values.length; place++) {
    if (size === 4) view.setFloat32(4 * place, values[place], true);
    else view.setFloat64(8 * place, values[place], true);
  }
  const bytes = new Uint8Array(view.buffer);
  const chunks: string[] = [];
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
    chunks.push(btoa(Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + CHUNK_BYTES))));
  return `${MARK}${JSON.stringify(axes)}\n${chunks.join('')}`;
}

function isAxes(value: unknown): value is number[][] {
  const isAxis = (axis: unknown): boolean => Array.isArray(axis) && axis.length > 0;
  return Array.isArray(value) && (value.length === 2 || value.length === 3) && value.every(isAxis);
}

export function unpackGrid(text: string): Grid {
  const damaged = new DataError('the text of this raster is damaged; read the model from its files again');
  const end = text.indexOf('\n', MARK.length);
  let axes: unknown;
  let binary: string;
  try {
    axes = JSON.parse(text.slice(MARK.length, end));
    binary = atob(text.slice(end + 1));
  } catch {
    throw damaged;
  }
  if (!isAxes(axes)) throw damaged;
  const count = axes.reduce((product, { length }) => product * length, 1);
  const size = binary.length / count;
  if (size !== 4 && size !== 8) throw damaged;
  const view = new DataView(new ArrayBuffer(binary.length));
  for (let place = 0; place < binary.length; place++) view.setUint8(place, binary.charCodeAt(place));
  const values = new Float64Array(count);
  for (let place = 0; place < count; place++)
    values[place] = size === 4 ? view.getFloat32(4 * place, true) : view.getFloat64(8 * place, true);
  return ascending({ axes, values });
}
