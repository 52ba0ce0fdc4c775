/** Files that grow as a run goes, and can be read between any two writes. */
import { closeSync, openSync, readFileSync, truncateSync } from 'node:fs';
import { joined, utf8 } from '../output/formats/bytes.js';
import { type Column, headingLine, rowLine, type Timed } from '../output/formats/csv.js';
import type { ExportFolder } from './export-folder.js';
import { writeAt } from './files.js';

const MOST_WAITING_CHARACTERS = 1 << 16;

function overwrite(path: string, bytes: Uint8Array, position: number): void {
  const file = openSync(path, 'r+');
  try {
    writeAt(file, bytes, position);
  } finally {
    closeSync(file);
  }
}

export class GrowingFile {
  private end: number;

  /** The tail stays last, whatever is appended. */
  constructor(
    private readonly folder: ExportFolder,
    private readonly name: string,
    head: Uint8Array,
    private readonly tail: Uint8Array = new Uint8Array(),
  ) {
    folder.write(name, joined([head, tail]));
    this.end = head.length;
  }

  /** Appends all the bytes or none. On a full disk the tail can still be put back, since it had that room before. */
  append(bytes: Uint8Array): void {
    const { end, tail } = this;
    this.folder.edit(this.name, (path) => {
      try {
        overwrite(path, tail.length > 0 ? joined([bytes, tail]) : bytes, end);
      } catch (error) {
        truncateSync(path, end + tail.length);
        overwrite(path, tail, end);
        throw error;
      }
    });
    this.end += bytes.length;
  }

  /** Takes back the last bytes appended to a file that has no tail. */
  retract(length: number): void {
    this.end -= length;
    this.folder.edit(this.name, (path) => truncateSync(path, this.end));
  }

  overwrite(bytes: Uint8Array, position: number): void {
    this.folder.edit(this.name, (path) => overwrite(path, bytes, position));
  }
}

/** A CSV file. There is none as long as it has no column but the time. */
export class TableFile<Row extends Timed> {
  private readonly columns: Column<Row>[] = [];
  private file: GrowingFile | undefined;
  private waiting = '';
  private lastLine = '';

  constructor(
    private readonly folder: ExportFolder,
    private readonly name: string,
    columns: readonly Column<Row>[],
  ) {
    this.widen(columns);
  }

  /** Adds those of the columns whose names are new. Earlier rows get empty cells. */
  widen(columns: readonly Column<Row>[]): void {
    const known = new Set(this.columns.map(({ name }) => name));
    const added = columns.filter(({ name }) => !known.has(name));
    if (added.length === 0) return;
    this.flush();
    let rows = '';
    if (this.file)
      this.folder.edit(this.name, (path) => {
        rows = readFileSync(path, 'utf8').slice(headingLine(this.columns).length);
      });
    this.columns.push(...added);
    const text = headingLine(this.columns) + rows.replaceAll('\n', `${','.repeat(added.length)}\n`);
    this.file = new GrowingFile(this.folder, this.name, utf8(text));
  }

  add(row: Row): void {
    this.lastLine = this.file ? rowLine(this.columns, row) : '';
    this.waiting += this.lastLine;
    if (this.waiting.length > MOST_WAITING_CHARACTERS) this.flush();
  }

  /** Takes back the row that was added last, before any `widen`. */
  retract(): void {
    this.flush();
    this.file?.retract(this.lastLine.length);
  }

  flush(): void {
    if (this.waiting) this.file?.append(utf8(this.waiting));
    this.waiting = '';
  }
}
