/** The text editor, with faults marked in place. */
import { yaml } from '@codemirror/lang-yaml';
import { type Diagnostic, lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { basicSetup } from 'codemirror';
import type { Position } from '../../model/schema/source.js';
import type { Fault } from './messages.js';

const THEME = EditorView.theme({
  '&': { height: '100%', fontSize: '12.5px' },
  '.cm-scroller': { fontFamily: 'ui-monospace, Menlo, Consolas, monospace', lineHeight: '1.5' },
  '&.cm-focused': { outline: 'none' },
  // The rest of a wrapped line hangs, so that it is not taken for a key of the model.
  '.cm-line': { paddingLeft: 'calc(6px + 6ch)', textIndent: '-6ch' },
  '.cm-lintRange-error': { backgroundColor: '#d1242f26' },
  '.cm-tooltip-lint': { maxWidth: 'min(32rem, 90vw)' },
});

export class Editor {
  onEdit: (() => void) | undefined;
  private readonly view: EditorView;
  /** Each model has its own undo history and cursor. */
  private readonly states = new Map<string, EditorState>();
  private name = '';

  constructor(parent: HTMLElement) {
    this.view = new EditorView({ parent });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** This does not count as an edit. */
  show(name: string, text: string): void {
    this.states.set(this.name, this.view.state);
    this.name = name;
    const earlier = this.states.get(name);
    this.view.setState(earlier?.doc.toString() === text ? earlier : this.stateOf(text));
    this.view.dispatch({ effects: EditorView.scrollIntoView(this.view.state.selection.main.head, { y: 'center' }) });
  }

  /** An edit like any other, which can be undone. */
  replace(text: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text }, userEvent: 'replace' });
  }

  mark(fault: Fault | undefined): void {
    const diagnostics: Diagnostic[] = fault?.position
      ? [{ ...this.wordAt(fault.position), severity: 'error', message: fault.message }]
      : [];
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  goTo(position: Position): void {
    const { from } = this.wordAt(position);
    this.view.dispatch({ selection: { anchor: from }, effects: EditorView.scrollIntoView(from, { y: 'center' }) });
    this.view.focus();
  }

  private wordAt({ line, column }: Position): { from: number; to: number } {
    const { doc } = this.view.state;
    const row = doc.line(Math.min(line, doc.lines));
    const from = Math.min(row.from + column - 1, row.to);
    const [word] = /^(?:[\p{L}\p{N}_.]+|.)/u.exec(row.text.slice(from - row.from)) ?? [''];
    return { from, to: from + word.length };
  }

  private stateOf(text: string): EditorState {
    return EditorState.create({
      doc: text,
      extensions: [
        lintGutter(),
        basicSetup,
        yaml(),
        THEME,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'Model text' }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && this.onEdit?.()),
      ],
    });
  }
}
