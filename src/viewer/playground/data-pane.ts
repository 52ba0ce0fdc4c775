/** The data files that models may name: those of the examples, and the user's, which go before them. */

import { binaryFormatOf } from '../../model/data/binary/formats.js';
import { decodeText } from '../../model/data/text.js';
import { element } from '../dom.js';
import { dropFile, keepFile } from './data-store.js';
import type { DataFile } from './messages.js';
import { notify, PARTS } from './parts.js';
import { download, onPick, readFiles } from './transfer.js';

const MOST_BYTES = 200e6;

function dataFileOf(bytes: Uint8Array<ArrayBuffer>): DataFile {
  return binaryFormatOf(bytes) ? { bytes, version: `${Date.now()}-${Math.random()}` } : decodeText(bytes);
}

export class DataPane {
  private all: ReadonlyMap<string, DataFile>;

  constructor(
    private readonly shipped: ReadonlyMap<string, string>,
    private readonly own: Map<string, DataFile>,
    private readonly onChange: () => void,
  ) {
    this.all = new Map([...shipped, ...own]);
    onPick(PARTS.addData, PARTS.dataFiles, (files) => this.add(files));
  }

  /** The same map until a file is added or removed. */
  get files(): ReadonlyMap<string, DataFile> {
    return this.all;
  }

  async add(files: readonly File[]): Promise<void> {
    for (const { name, content } of await readFiles(files, MOST_BYTES, dataFileOf)) {
      await keepFile(name, content).catch(() => notify(`This browser will not keep ${name}; add it again next time.`));
      this.own.set(name, content);
      this.gather();
    }
  }

  /** Lists the user's files, and those of the examples that this model names. */
  list(model: string): void {
    const shown = [...this.all].filter(([name]) => this.own.has(name) || model.includes(name));
    PARTS.data.replaceChildren(...shown.map(([name, file]) => this.itemOf(name, file)));
  }

  private itemOf(name: string, file: DataFile): HTMLElement {
    const content = typeof file === 'string' ? file : file.bytes;
    const fetcher = element('button', { title: `Download ${name}`, onclick: () => download(name, content) }, name);
    const remover = element('button', { ariaLabel: `Remove ${name}`, onclick: () => this.remove(name) }, '×');
    return element('li', {}, fetcher, this.own.has(name) ? remover : '');
  }

  private async remove(name: string): Promise<void> {
    if (!confirm(`Remove ${name} from this browser?`)) return;
    // A browser that keeps nothing has nothing to drop.
    await dropFile(name).catch(() => undefined);
    this.own.delete(name);
    this.gather();
  }

  private gather(): void {
    this.all = new Map([...this.shipped, ...this.own]);
    this.onChange();
  }
}
