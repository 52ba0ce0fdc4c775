/** The envelope of checkpoints and journal entries: a JSON header, raw arrays, and a checksum. See docs/checkpoints.md. */
import crc from 'crc-32';

const FORMAT = 1;
const MAGIC = { checkpoint: 'LUGRCKPT', journal: 'LUGRJRNL' } as const;
/** The magic, the format, the length of the header, and the length of the whole. */
export const PREFIX_BYTES = 24;
const ARRAYS = { $float64: Float64Array, $int32: Int32Array, $uint8: Uint8Array };

type Kind = keyof typeof MAGIC;
type Tag = keyof typeof ARRAYS;
type Binary = InstanceType<(typeof ARRAYS)[Tag]> | Float64Array | Int32Array | Uint8Array;

/** Bytes that cannot be used. The message goes on from the name of the file. */
export class StoreError extends Error {}

export function damaged(detail: string): StoreError {
  return new StoreError(`is damaged (${detail}); use a copy of it, or run the model again`);
}

function padded(bytes: number): number {
  return 8 * Math.ceil(bytes / 8);
}

/** An array that comes more than once is stored once. */
export function pack(kind: Kind, value: unknown): Uint8Array {
  const offsets = new Map<Binary, number>();
  let size = 0;
  const encode = (item: unknown): unknown => {
    if (typeof item === 'number')
      return Object.is(item, -0) ? { $number: '-0' } : Number.isFinite(item) ? item : { $number: String(item) };
    if (typeof item !== 'object' || item === null) return item;
    if (Array.isArray(item)) return item.map(encode);
    const tag = (Object.keys(ARRAYS) as Tag[]).find((name) => item instanceof ARRAYS[name]);
    if (!tag)
      return Object.fromEntries(Object.entries(item).map(([key, part]) => [key.replace(/^\$/, '$$$$'), encode(part)]));
    const array = item as Binary;
    if (!offsets.has(array)) {
      offsets.set(array, size);
      size += padded(array.byteLength);
    }
    return { [tag]: [offsets.get(array), array.length] };
  };
  const header = new TextEncoder().encode(JSON.stringify(encode(value)));
  const first = padded(PREFIX_BYTES + header.length);
  const bytes = new Uint8Array(first + size + 4);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode(MAGIC[kind]));
  view.setUint32(8, FORMAT, true);
  view.setUint32(12, header.length, true);
  view.setBigUint64(16, BigInt(bytes.length), true);
  bytes.set(header, PREFIX_BYTES);
  for (const [array, offset] of offsets)
    bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), first + offset);
  view.setInt32(bytes.length - 4, crc.buf(bytes.subarray(0, -4)), true);
  return bytes;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The length of a container, from its first bytes. */
export function lengthOf(kind: Kind, prefix: Uint8Array): number {
  if (!MAGIC[kind].startsWith(new TextDecoder().decode(prefix.subarray(0, 8))))
    throw new StoreError(`is not a ${kind} of lugr, or is damaged; "lugr run --out" writes one`);
  if (prefix.length < PREFIX_BYTES) throw damaged('it is cut short');
  return Number(viewOf(prefix).getBigUint64(16, true));
}

export function checksumOf(bytes: Uint8Array): number {
  return viewOf(bytes).getUint32(bytes.length - 4, true);
}

export function unpack(kind: Kind, bytes: Uint8Array): unknown {
  const length = lengthOf(kind, bytes);
  if (length !== bytes.length) throw damaged(`it has ${bytes.length} bytes, and should have ${length}`);
  if (crc.buf(bytes.subarray(0, -4)) >>> 0 !== checksumOf(bytes)) throw damaged('its checksum is wrong');
  const [format, headerBytes] = [8, 12].map((at) => viewOf(bytes).getUint32(at, true));
  if (format !== FORMAT)
    throw new StoreError(`has format ${format}, and this lugr reads format ${FORMAT}; update lugr`);

  const body = bytes.subarray(padded(PREFIX_BYTES + headerBytes), -4);
  const arrays = new Map<string, Binary>();
  let copied = 0;
  const arrayAt = (tag: Tag, [offset, count]: number[]): Binary => {
    const end = offset + count * ARRAYS[tag].BYTES_PER_ELEMENT;
    if (!(offset >= 0 && count >= 0 && end <= body.length)) throw new RangeError('an array lies outside it');
    const key = `${tag} ${offset} ${count}`;
    if (!arrays.has(key)) {
      // Each is copied, so arrays that overlap could fill the memory from a small file.
      copied += end - offset;
      if (copied > body.length) throw new RangeError('its arrays overlap');
      arrays.set(key, new ARRAYS[tag](new Uint8Array(body.subarray(offset, end)).buffer));
    }
    return arrays.get(key) as Binary;
  };
  const decode = (item: unknown): unknown => {
    if (typeof item !== 'object' || item === null) return item;
    if (Array.isArray(item)) return item.map(decode);
    const entries = Object.entries(item);
    const [tag, content] = entries[0] ?? [''];
    if (tag === '$number') return Number(content);
    if (Object.hasOwn(ARRAYS, tag)) return arrayAt(tag as Tag, content);
    return Object.fromEntries(entries.map(([key, part]) => [key.replace(/^\$/, ''), decode(part)]));
  };
  try {
    return decode(JSON.parse(new TextDecoder().decode(bytes.subarray(PREFIX_BYTES, PREFIX_BYTES + headerBytes))));
  } catch {
    throw damaged('its header cannot be read');
  }
}
