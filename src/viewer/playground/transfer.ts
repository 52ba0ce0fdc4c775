/** Files on their way into the page, and out of it. */
import { element } from '../dom.js';
import { notify } from './parts.js';

/** The files that can be read, each with what `contentOf` makes of its bytes. The user is told of the others. */
export async function readFiles<Content>(
  files: readonly File[],
  mostBytes: number,
  contentOf: (bytes: Uint8Array<ArrayBuffer>) => Content,
): Promise<{ name: string; content: Content }[]> {
  const read = [];
  for (const file of files) {
    try {
      if (file.size > mostBytes)
        throw new Error(`it is larger than ${mostBytes / 1e6} MB; check that it is the right file`);
      read.push({ name: file.name, content: contentOf(new Uint8Array(await file.arrayBuffer())) });
    } catch (error) {
      notify(`${file.name} cannot be read: ${(error as Error).message}`);
    }
  }
  return read;
}

export function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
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
