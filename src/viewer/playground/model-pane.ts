/** The model in the editor: choosing it, keeping its edits, and taking it in and out. */

import { decodeText } from '../../model/data/text.js';
import { element } from '../dom.js';
import type { Editor } from './editor.js';
import { notify, PARTS } from './parts.js';
import { type Example, Shelf } from './shelf.js';
import { download, onPick, readFiles } from './transfer.js';

const MOST_BYTES = 10e6;
const NOT_KEPT = 'This browser will not keep your edits. Download the model before you leave the page.';
const NEW_MODEL = `title: A spreading spot

domain:
  x: [-1, 1]
  y: [-1, 1]
  cells: [20, 20]

parameters:
  k: 0.1

fields:
  u:
    equation: dt(u) = k * laplace(u)
    initial: exp(-20 * (x^2 + y^2))

boundary:
  - side: all
    u: u = 0

solve:
  until: 0.5

output:
  probes:
    centre: [0, 0]
`;

export class ModelPane {
  private readonly shelf: Shelf;
  private current = '';

  /** `onChange` hears of each edit, and of each change to another model. */
  constructor(
    examples: readonly Example[],
    private readonly editor: Editor,
    private readonly onChange: () => void,
  ) {
    this.shelf = new Shelf(examples, (name) => (name === this.current ? this.show(name) : this.list()));
    editor.onEdit = () => this.keep();
    PARTS.models.onchange = () => this.show(PARTS.models.value);
    PARTS.new.onclick = () => this.show(this.shelf.add('model.yaml', NEW_MODEL));
    PARTS.download.onclick = () => download(this.current, editor.text);
    PARTS.discard.onclick = () => this.discard();
    onPick(PARTS.open, PARTS.modelFiles, (files) => this.open(files));
    addEventListener('hashchange', () => this.show(nameInAddress(), this.current));
    addEventListener('beforeunload', (event) => this.shelf.hasUnsaved && event.preventDefault());
  }

  get name(): string {
    return this.current;
  }

  showFirst(): void {
    this.show(nameInAddress(), this.shelf.lastChosen);
  }

  async open(files: readonly File[]): Promise<void> {
    for (const { name, content } of await readFiles(files, MOST_BYTES, decodeText))
      this.show(this.shelf.add(name, content));
  }

  /** Shows the first of these that there is, or else the first example. */
  private show(...names: (string | undefined)[]): void {
    const { shelf } = this;
    this.current = names.find((name) => name && shelf.textOf(name) !== undefined) ?? shelf.examples[0].name;
    shelf.choose(this.current);
    history.replaceState(null, '', `#${encodeURIComponent(this.current)}`);
    this.editor.show(this.current, shelf.textOf(this.current) ?? '');
    this.list();
    this.onChange();
  }

  private keep(): void {
    this.shelf.save(this.current, this.editor.text);
    this.list();
    this.onChange();
  }

  private discard(): void {
    const example = this.shelf.example(this.current);
    if (!confirm(example ? `Drop your edits of ${this.current}?` : `Delete ${this.current} from this browser?`)) return;
    if (example) this.editor.replace(example.text);
    else {
      this.shelf.discard(this.current);
      this.show();
    }
  }

  private list(): void {
    const { shelf, current } = this;
    const own = shelf.ownNames.map((name) => new Option(name, name));
    const examples = shelf.examples.map(
      ({ name, title }) => new Option(shelf.isUsers(name) ? `${title} (edited)` : title, name),
    );
    PARTS.models.replaceChildren(
      ...(own.length > 0 ? [element('optgroup', { label: 'Your models' }, ...own)] : []),
      element('optgroup', { label: 'Examples' }, ...examples),
    );
    PARTS.models.value = current;
    PARTS.name.textContent = current;
    PARTS.discard.textContent = shelf.example(current) ? 'Reset' : 'Delete';
    PARTS.discard.disabled = !shelf.isUsers(current);
    if (shelf.hasUnsaved) notify(NOT_KEPT);
    else if (PARTS.notice.textContent === NOT_KEPT) notify('');
  }
}

function nameInAddress(): string | undefined {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return undefined;
  }
}
