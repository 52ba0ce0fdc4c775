/** YAML or JSON as people save it, and the positions in it. */
import { type Document, Lexer, LineCounter, parseDocument, type YAMLError } from 'yaml';
import { faultOfBinary, plainText, SAVE_AS_UTF8, UNKNOWN_CHARACTER } from '../data/text.js';
import { ModelError } from '../errors.js';
import { firstDifference } from './changes.js';
import { checkDocument, MOST_CHARACTERS, QUOTE } from './yaml-checks.js';
import { repaired, withoutTabs } from './yaml-repairs.js';

/** Lines and columns count from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** Text that is not YAML, or an override that cannot be applied. */
export class SourceError extends ModelError {
  constructor(
    reason: string,
    readonly position?: Position,
  ) {
    super(reason, []);
  }
}

/** Limited by memory: the parser takes about a kilobyte for each token. */
const MOST_TOKENS = 500_000;

const ADVICE: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'these tabs and spaces do not line up in one way; indent with spaces, not tabs',
  MULTILINE_IMPLICIT_KEY:
    'each key needs a colon and a plain space after it, and the file must hold nothing but the model',
  MULTIPLE_DOCS: 'a file holds one model; remove the "---"',
  BLOCK_AS_IMPLICIT_KEY: `check the indentation of this line and the next, or ${QUOTE}`,
  UNEXPECTED_TOKEN: `check the brackets, or ${QUOTE}`,
  RESOURCE_EXHAUSTION: 'it is nested too deeply; check the brackets',
  BAD_DQ_ESCAPE: 'write a path with / or in single quotes',
  TAG_RESOLVE_FAILED: 'a value cannot begin with "!"; write not for a negation, and # for a comment',
};

function refuseLarge(text: string): void {
  const remedy = 'put tables into files, and name those under "data"';
  if (text.length > MOST_CHARACTERS) throw new SourceError(`it is larger than ${MOST_CHARACTERS / 1e6} MB; ${remedy}`);
  if (text.length < MOST_TOKENS / 4) return;
  let count = 0;
  for (const _ of new Lexer().lex(text))
    if (++count > MOST_TOKENS) throw new SourceError(`it has more than ${MOST_TOKENS} YAML tokens; ${remedy}`);
}

/** A text as parsed. A file that is indented with tabs has a reading for each width of a tab. */
class Reading {
  readonly lines = new LineCounter();
  readonly document: Document.Parsed;

  constructor(readonly text: string) {
    this.document = parseDocument(text, {
      lineCounter: this.lines,
      prettyErrors: false,
      // This holds also under "%YAML 1.1", whose own schema would read the key y as true.
      schema: 'core',
      resolveKnownTags: false,
      merge: true,
      stringKeys: true,
      // The library's check takes quadratic time, so `checkDocument` looks for repeated keys.
      uniqueKeys: false,
      logLevel: 'error',
    });
  }

  get fault(): YAMLError | undefined {
    return this.document.errors[0] ?? this.document.warnings[0];
  }

  get faultLine(): number {
    return this.lines.linePos(this.fault?.pos[0] ?? 0).line;
  }
}

export class YamlText {
  readonly value: unknown;
  private readonly given: string;
  private reading: Reading;

  constructor(text: string) {
    const binary = faultOfBinary(text);
    if (binary) throw new SourceError(binary);
    refuseLarge(text);
    this.given = plainText(text);
    const literal = new Reading(repaired(this.given));
    const hasTabs = literal.document.errors.some(({ code }) => code === 'TAB_AS_INDENT');
    const readings = hasTabs ? withoutTabs(literal.text).map((spaced) => new Reading(spaced)) : [literal];
    const sound = readings.filter(({ fault }) => !fault);
    const values = sound.map((reading) => this.contentOf(reading));
    const isClear = sound.length > 0 && values.every((value) => !firstDifference(value, values[0]));
    // If no width helps, and the fault is the same at each, it has nothing to do with the tabs.
    const isOtherFault = sound.length === 0 && new Set(readings.map(({ faultLine }) => faultLine)).size === 1;
    this.reading = isClear ? sound[0] : isOtherFault ? readings[0] : literal;
    const { fault } = this.reading;
    if (fault) {
      const advice = text.includes(UNKNOWN_CHARACTER) ? SAVE_AS_UTF8 : ADVICE[fault.code];
      throw new SourceError(
        `not valid YAML (${fault.message.replace(/;.*/, '').slice(0, 200)}); ${advice ?? 'check the indentation, quotes and brackets here'}`,
        this.positionAt(fault.pos[0]),
      );
    }
    this.value = values[0];
  }

  /** What was parsed, which the offsets in `document` refer to. */
  get text(): string {
    return this.reading.text;
  }

  get document(): Document.Parsed {
    return this.reading.document;
  }

  /** The line and column of an offset, in the text as it was given before any repair. */
  positionAt(offset: number, { lines, text } = this.reading): Position {
    const { line, col } = lines.linePos(offset);
    const [read, given] = [text, this.given].map((whole) => whole.split('\n', line).at(-1)?.length ?? 0);
    return { line: Math.max(1, line), column: Math.max(1, col - Math.max(0, read - given)) };
  }

  private contentOf(reading: Reading): unknown {
    const { document, text } = reading;
    checkDocument(document, text, (reason, offset) => {
      throw new SourceError(reason, this.positionAt(offset, reading));
    });
    try {
      return document.toJS({ maxAliasCount: -1 });
    } catch (error) {
      throw new SourceError(`not valid YAML (${(error as Error).message}); check the anchors and aliases, or ${QUOTE}`);
    }
  }
}
