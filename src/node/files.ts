/** Reading the files that users name. */
import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '../model/data/text.js';
import { SourceError } from '../model/schema/source.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder; check the path',
  EACCES: 'permission is denied; check the rights on it',
  EPERM: 'permission is denied; check the rights on it',
  EROFS: 'the disk is read-only; choose another place',
  ENOTDIR: 'a part of the path is a file, not a folder; check the path',
  EEXIST: 'a file of this name is in the way; choose another name',
  EDQUOT: 'the disk quota is used up; free some space',
  EFBIG: 'the file is too large for this disk or this account; ask for fewer outputs',
  ENOSPC: 'the disk is full; free some space',
};

/** Why a file operation failed, with the remedy. */
export function reasonFor(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

/** The bytes of a file. Throws a `SourceError`. */
export function readBytes(file: string, mostBytes: number): Uint8Array {
  try {
    const stats = statSync(file);
    if (stats.isDirectory()) throw new Error('this is a folder; name a file in it');
    if (stats.size > mostBytes)
      throw new Error(`it is larger than ${mostBytes / 1e6} MB; check that it is the right file`);
    return readFileSync(file);
  } catch (error) {
    throw new SourceError(`cannot be read: ${reasonFor(error)}`);
  }
}

/** The text of a file, with plain line ends. */
export function readText(file: string, mostBytes: number): string {
  return decodeText(readBytes(file, mostBytes));
}
