/** Text to tokens. Signs from papers and other languages become ours, where they have one meaning. */
import { refuseDoubtfulTypesetting, strangeCharacter } from './misspellings.js';
import { ExpressionError } from './syntax.js';

export interface Token {
  /** The text of a superscript is its number, in plain digits. */
  readonly type: 'number' | 'name' | 'sign' | 'superscript' | 'end';
  readonly text: string;
  readonly offset: number;
}

export const KEYWORDS: readonly string[] = ['and', 'or', 'not'];
/** Bounds the time and memory that one expression can take. A longer one is data, and belongs in a table. */
const MOST_TOKENS = 200_000;

const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+−–]?\d+)?`;
const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]*`;
const SIGN = String.raw`\*\*|&&|\|\||<>|[<>=!~]=|\.[*/^]|[-+*/^<>=(),\[\]−–‐‑‒·⋅∙•×∗÷⁄∕≤≥⩽⩾≠∇∂∆√]`;
const SUPERSCRIPT = '[⁺⁻]?[⁰¹²³⁴-⁹]+';
// Soft hyphens, marks of direction and spaces of no width come along unseen with pasted text.
const OTHER = String.raw`[^\s\u00ad\u200b-\u200f\u2060-\u2062]`;
const TOKEN = new RegExp(`(${NUMBER})|(${NAME})|(${SIGN})|(${SUPERSCRIPT})|${OTHER}`, 'gu');
const WHOLE_NAME = new RegExp(`^${NAME}$`, 'u');

const SIGNS = new Map(
  Object.entries({
    '-': '− – ‐ ‑ ‒',
    '*': '× ∗ .*',
    '·': '⋅ ∙ •',
    '/': '÷ ⁄ ∕ ./',
    '^': '** .^',
    '<=': '≤ ⩽',
    '>=': '≥ ⩾',
    '!=': '≠ ~= <>',
    and: '&&',
    or: '||',
  }).flatMap(([ours, others]) => others.split(' ').map((other) => [other, ours])),
);

export function isName(text: string): boolean {
  return WHOLE_NAME.test(text);
}

/** The names in any text, be it an expression or not. */
export function namesIn(text: string): string[] {
  return Array.from(text.matchAll(TOKEN), (match) => match[2]).filter(Boolean);
}

function tokenOf({ 0: whole, 1: number, 2: name, 3: sign, 4: raised, index: offset, input }: RegExpExecArray): Token {
  if (number) return { type: 'number', text: number, offset };
  if (name) return { type: KEYWORDS.includes(name) ? 'sign' : 'name', text: name, offset };
  if (sign) return { type: 'sign', text: SIGNS.get(sign) ?? sign, offset };
  if (raised) return { type: 'superscript', text: raised.normalize('NFKC').replace('−', '-'), offset };
  throw strangeCharacter(input, whole, offset);
}

export function valueOfNumber({ text }: Token): number {
  return Number(text.replace(/d/i, 'e').replace(/[−–]/, '-'));
}

/** The tokens of a text, and the place that reading has reached. */
export class Tokens {
  readonly all: Token[] = [];
  position = 0;

  constructor(readonly text: string) {
    refuseDoubtfulTypesetting(text);
    for (const match of text.matchAll(TOKEN)) {
      if (this.all.length === MOST_TOKENS)
        throw new ExpressionError(
          `the expression is too long, with more than ${MOST_TOKENS} numbers, names and signs; put measured values under "data"`,
          match.index,
        );
      this.all.push(tokenOf(match));
    }
    this.all.push({ type: 'end', text: '', offset: text.trimEnd().length });
  }

  get next(): Token {
    return this.all[this.position];
  }

  take(): Token {
    return this.all[this.position++];
  }

  isAt(...signs: string[]): boolean {
    return this.next.type === 'sign' && signs.includes(this.next.text);
  }

  accept(sign: string): boolean {
    const found = this.isAt(sign);
    if (found) this.position++;
    return found;
  }
}
