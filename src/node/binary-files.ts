/**
 * Decoding workbooks, GeoTIFF and NetCDF in a process of its own. Their libraries are asynchronous and `readModel` is
 * not. The process also keeps them out of the command's start-up, and bounds the time and memory of a damaged file.
 */
import { spawnSync } from 'node:child_process';
import { binaryFormatOf, type Part } from '../model/data/binary/formats.js';
import { DataError } from '../model/data/table-cells.js';
import { decodeText } from '../model/data/text.js';
import { builtFile } from './built-file.js';

const MOST_SECONDS = 120;
const MOST_HEAP_MEGABYTES = 2048;
const MOST_TEXT_BYTES = 400e6;
/** Lets the WebAssembly of a decoder run where the address space is limited. Early versions of Node 20 lack it. */
const SMALL_RESERVATIONS = '--disable-wasm-trap-handler';

/** The text of the table in a file of any format. Throws a `DataError`. */
export function tableText(bytes: Uint8Array, { sheet, band, variable }: Part = {}): string {
  const part = { sheet, band, variable };
  const format = binaryFormatOf(bytes, part);
  if (!format) return decodeText(bytes);
  const program = builtFile('node/decoder-process.js');
  if (!program)
    throw new DataError(
      'a bundled copy of lugr reads only text files; leave lugr out of the bundle, or save the table as CSV or an ESRI grid',
    );
  const flags = [`--max-old-space-size=${MOST_HEAP_MEGABYTES}`, SMALL_RESERVATIONS].filter((flag) =>
    process.allowedNodeEnvironmentFlags.has(flag),
  );
  const { status, stdout, stderr, error } = spawnSync(
    process.execPath,
    [...flags, program, format, JSON.stringify(part)],
    {
      input: bytes,
      timeout: 1000 * MOST_SECONDS,
      killSignal: 'SIGKILL',
      maxBuffer: MOST_TEXT_BYTES,
      windowsHide: true,
      // A debugger or a loader of the calling program is not for this process. Under Electron, it must be plain Node.
      env: { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' },
    },
  );
  if (status === 0 && !error) return stdout.toString();
  if (status === 2) throw new DataError(stdout.toString());
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  const fault =
    code === 'ETIMEDOUT'
      ? `it was not unpacked within ${MOST_SECONDS} s`
      : code === 'ENOBUFS' || /memory|allocation|invalid size/i.test(String(stderr))
        ? 'it takes too much memory to unpack'
        : `its decoder failed (${error?.message ?? /^\w*Error.*/m.exec(String(stderr))?.[0] ?? 'it was stopped'})`;
  throw new DataError(`${fault}; check that the file is whole, or save the part that you need as CSV or an ESRI grid`);
}
