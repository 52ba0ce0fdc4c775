/**
 * The program that `binary-files.ts` starts. It reads a binary data file from its standard input, and writes the text of
 * the table, or with exit status 2 the reason why there is none. Its arguments are the format, and the part in JSON.
 */
import { buffer } from 'node:stream/consumers';
import { decodeBinary } from '../model/data/binary/decode.js';
import type { BinaryFormat } from '../model/data/binary/formats.js';

const [format, part] = process.argv.slice(2);
try {
  process.stdout.write(await decodeBinary(format as BinaryFormat, await buffer(process.stdin), JSON.parse(part)));
} catch (error) {
  process.stdout.write((error as Error).message);
  process.exitCode = 2;
}
