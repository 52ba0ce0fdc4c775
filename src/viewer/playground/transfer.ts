/** Files on their way into the page, and out of it. */
import { decodeText } from '../../model/data/text.js';
import { element } from '../dom.js';
import { notify } from './parts.js';

export interface TextFile {
  readonly name: string;
  readonly text: string;
}

/** The files that can be read. The user is told of the others. */
export async function readFiles(files: readonly File[], mostBytes: number): Promise<TextFile[]> {
  const read: TextFile[] = [];
  for (const file of files) {
    try {
      if (file.size > mostBytes)
        throw new Error(`it is larger than ${mostBytes / 1e6} MB; check that it is the right file`);
      read.push({ name: file.name, text: decodeText(new Uint8Array(await file.arrayBuffer())) });
    } catch (error) {
      notify(`${file.name} cannot be read: ${(error as Error).message}`);
    }
  }
  return read;
}

export function download({ name, text }: TextFile): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/octet-stream' }));
  element('a', { href, download: name }).click();
  // Some browsers read the address only after the user has chosen a folder.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function onPick(button: HTMLElement, input: HTMLInputElement, take: (files: File[]) => void): void {
  button.onclick = () => input.click();
  input.onchange = () => {
    notify('');
    take(Array.from(input.files ?? []));
    // Otherwise the same file, once changed on the disk, could not be picked again.
    input.value = '';
  };
}

/** Captured, or the editor would paste the file into the model. */
export function onDrop(take: (files: File[]) => void): void {
  const claim = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type !== 'drop') return;
    notify('');
    take(Array.from(event.dataTransfer.files));
  };
  addEventListener('dragover', claim, true);
  addEventListener('drop', claim, true);
}
