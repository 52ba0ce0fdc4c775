/** Reading the files that users name. */
import { readFileSync, statSync } from 'node:fs';
import { SourceError } from '../model/source.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder; check the path',
  EACCES: 'permission is denied; check the rights on it',
  EPERM: 'permission is denied; check the rights on it',
  EROFS: 'the disk is read-only; choose another place',
  ENOTDIR: 'a part of the path is a file, not a folder; check the path',
  EEXIST: 'a file of this name is in the way; choose another name',
  ENOSPC: 'the disk is full; free some space',
};

/** Why a file operation failed, with the remedy. */
export function reasonFor(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

/** UTF-8 or UTF-16, with or without a byte-order mark; failing those, the Western code page of Windows. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** The text of a file, with plain line ends. */
export function readText(file: string, mostBytes: number): string {
  try {
    const stats = statSync(file);
    if (stats.isDirectory()) throw new Error('this is a folder; name a file in it');
    if (stats.size > mostBytes)
      throw new Error(`it is larger than ${mostBytes / 1e6} MB; check that it is the right file`);
    return decode(readFileSync(file)).replaceAll(/\r+\n?/g, '\n');
  } catch (error) {
    throw new SourceError(`cannot be read: ${reasonFor(error)}`);
  }
}
