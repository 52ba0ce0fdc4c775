/** The files and folders that users name, and why they cannot be used. */
import { mkdirSync, readFileSync, statSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../model/data/text.js';
import { SourceError } from '../model/schema/source.js';
import { PATIENCE, patiently } from './held-files.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder; check the path',
  EACCES: 'permission is denied; check the rights on it',
  EPERM: 'permission is denied; check the rights on it',
  EBUSY: 'another program has it open; close it there',
  EISDIR: 'a folder of this name is in the way; choose another name',
  ENAMETOOLONG: 'the path is too long; choose a shorter one',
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
  // Windows has one code for a lack of rights and for some uses of a file that is open elsewhere.
  if (code === 'EPERM' && process.platform === 'win32')
    return 'permission is denied; check that it is not read-only, and that no other program has it open';
  return REASONS[code] ?? message;
}

/** Unlike `existsSync`, it throws if it cannot tell, as in a folder that may not be searched. */
export function isPresent(path: string): boolean {
  try {
    return Boolean(statSync(path));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return false;
    throw error;
  }
}

/**
 * Makes a folder with its parents. Node's own recursion reports a read-only disk as a missing folder, fails at the
 * root of a Windows drive, and never returns from a place like /proc.
 */
export function makeFolder(path: string): void {
  const isFolder = (): boolean => isPresent(path) && statSync(path).isDirectory();
  if (isFolder()) return;
  if (dirname(path) !== path && !isPresent(dirname(path))) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // Another case of a sweep may have made it meanwhile.
    if (!isFolder()) throw error;
  }
}

/** Writes all the bytes into an open file, in as many calls as that takes. */
export function writeAt(file: number, bytes: Uint8Array, position: number): void {
  // One call takes less than 2 GiB.
  for (let done = 0; done < bytes.length; )
    done += writeSync(file, bytes, done, Math.min(bytes.length - done, 2 ** 30), position + done);
}

/** The bytes of a file. Throws a `SourceError`. */
export function readBytes(file: string, mostBytes: number): Uint8Array {
  try {
    const stats = statSync(file);
    if (stats.isDirectory()) throw new Error('this is a folder; name a file in it');
    if (stats.size > mostBytes)
      throw new Error(`it is larger than ${mostBytes / 1e6} MB; check that it is the right file`);
    return patiently(() => readFileSync(file), PATIENCE.short);
  } catch (error) {
    throw new SourceError(`cannot be read: ${reasonFor(error)}`);
  }
}

/** The text of a file, with plain line ends. */
export function readText(file: string, mostBytes: number): string {
  return decodeText(readBytes(file, mostBytes));
}
