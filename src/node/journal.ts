/**
 * The journal of a results folder: all steps and frames, in the order in which they came. It is only ever appended to,
 * or cut back to a checkpoint. Every other file of the folder can be made from it.
 */
import { closeSync, constants, fstatSync, fsyncSync, ftruncateSync, openSync, readSync } from 'node:fs';
import crc from 'crc-32';
import type { ExportContents } from '../output/formats/export-contents.js';
import type { Frame, Sink, StepRow } from '../output/recording.js';
import { checksumOf, damaged, lengthOf, PREFIX_BYTES, pack, StoreError, unpack } from '../run/checkpoints/container.js';
import { writeAt } from './files.js';
import { PATIENCE, patiently } from './held-files.js';

/** One container of the journal. The names of its keys are part of the format. */
export interface Entry {
  /** Begins each part of a run: the first, and each resumed one. */
  readonly layout?: ExportContents;
  readonly steps?: readonly StepRow[];
  readonly frame?: Frame;
}

/** A place between entries, with a checksum of all before it. */
export interface Mark {
  readonly bytes: number;
  readonly checksum: number;
}

export const BEGINNING: Mark = { bytes: 0, checksum: 0 };
const STEPS_PER_ENTRY = 1000;

function after({ bytes, checksum }: Mark, entry: Uint8Array): Mark {
  return { bytes: bytes + entry.length, checksum: crc.str(String(checksumOf(entry)), checksum) >>> 0 };
}

/** The entries up to a mark; or all, but for a last one that is still being written. Throws a `StoreError`. */
export function* entriesOf(path: string, end?: Mark): Generator<Entry> {
  const file = patiently(() => openSync(path, 'r'), PATIENCE.short);
  try {
    const { size } = fstatSync(file);
    let mark = BEGINNING;
    const read = (count: number): Uint8Array => {
      const bytes = new Uint8Array(count);
      for (let done = 0, got = 1; done < count && got > 0; done += got)
        got = readSync(file, bytes, done, Math.min(count - done, 2 ** 30), mark.bytes + done);
      return bytes;
    };
    while (mark.bytes + PREFIX_BYTES <= Math.min(size, end?.bytes ?? size)) {
      const length = lengthOf('journal', read(PREFIX_BYTES));
      if (mark.bytes + length > size) break;
      const bytes = read(length);
      yield unpack('journal', bytes) as Entry;
      mark = after(mark, bytes);
    }
    if (end && size < end.bytes) throw damaged('it is cut short');
    if (end && (mark.bytes !== end.bytes || mark.checksum !== end.checksum))
      throw new StoreError('is damaged, or belongs to another run than the checkpoint; put the right one back');
  } finally {
    closeSync(file);
  }
}

export class Journal implements Sink {
  private readonly file: number;
  private steps: StepRow[] = [];

  /** What lies past the mark is dropped. */
  constructor(
    path: string,
    private mark: Mark,
    contents: ExportContents,
  ) {
    // Windows cannot truncate a file that is open for appending, so each write names its position instead.
    this.file = patiently(() => openSync(path, constants.O_WRONLY | constants.O_CREAT));
    ftruncateSync(this.file, mark.bytes);
    this.append({ layout: contents });
  }

  step(record: StepRow): void {
    if (this.steps.push(record) >= STEPS_PER_ENTRY) this.appendSteps();
  }

  frame(frame: Frame): void {
    this.appendSteps();
    this.append({ frame });
  }

  /** Puts all that has come on the disk, and gives its end. */
  secure(): Mark {
    this.appendSteps();
    fsyncSync(this.file);
    return this.mark;
  }

  close(): void {
    closeSync(this.file);
  }

  private appendSteps(): void {
    if (this.steps.length > 0) this.append({ steps: this.steps });
    this.steps = [];
  }

  private append(entry: Entry): void {
    const bytes = pack('journal', entry);
    writeAt(this.file, bytes, this.mark.bytes);
    this.mark = after(this.mark, bytes);
  }
}
