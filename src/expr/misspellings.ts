/** Text that the language does not take, each kind with the right spelling. */
import { ExpressionError } from './syntax.js';

/** In characters, so that a quotation fits on a line of a terminal. */
const MOST_QUOTED = 70;

/** Text for a message: on one line, and only its beginning if it is long. */
export function quoted(text: string): string {
  const line = text.trim().replaceAll(/\s+/g, ' ');
  return `"${line.length > MOST_QUOTED ? `${line.slice(0, MOST_QUOTED)}...` : line}"`;
}

const REMEDIES: readonly (readonly [characters: string, remedy: string])[] = [
  ['&∧', 'write and'],
  ['|‖∨', 'write abs(a) for |a|, norm(V) for a vector, and "or" between conditions'],
  ['!~¬', 'write not'],
  ['%', 'write a percentage as a fraction, and a comment after " #"'],
  ['#', 'a comment needs a space before it, and stands outside quotes'],
  ['{}', 'group with ( ); for u_{xx} write u_xx'],
  ['\\$', 'LaTeX is not read; write a/b for \\frac{a}{b}, and dt(u) or u_t for a derivative'],
  ['?:', 'for c ? a : b write if(c, a, b), and give a time as one number'],
  [';', 'separate arguments with ",", write decimals with a point, and end with nothing'],
  ["'′″’", 'for a derivative write dt(u), dx(u) or dxx(u), and write numbers without grouping'],
  ['"“”„‘`', 'put plain quotes around the whole expression, or none'],
  ['—', 'write -'],
  ['°', 'angles are in radians, as in 30 * pi / 180, and numbers have no units'],
  ['∞', 'write a large number; for the end of a run, write steady'],
  ['@', 'write * for a matrix times a vector, and dot(a, b) for two vectors'],
  ['\ufffd', 'the file is in a code page that cannot be told; save it as UTF-8'],
];

function remedyFor(text: string, character: string, offset: number): string {
  const [before, after] = [text.slice(Math.max(0, offset - 20), offset), text.slice(offset + 1, offset + 30)];
  if (character === '.') {
    const [, library] = /\b(np|numpy|math|Math|sp|sympy|torch)$/.exec(before) ?? [];
    if (library) return `leave out "${library}."`;
    if (/^(and|or|not|[lg][te]|eq|ne)\./i.test(after)) return 'write and, or, not, <, <=, >, >=, == or !=';
    return 'to multiply, write "*"; for a component of a vector, write dot(V, [1, 0])';
  }
  const listed = REMEDIES.find(([characters]) => characters.includes(character));
  if (listed) return listed[1];
  const plain = character.normalize('NFKC').replace('⁄', '/');
  if (/[⁰-⁾]/.test(character)) return 'write a power as a^(b)';
  return plain !== character && /^[!-~]+$/.test(plain) ? `write ${plain}` : 'remove it';
}

export function strangeCharacter(text: string, character: string, offset: number): ExpressionError {
  const code = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  const shown = /\p{C}/u.test(character) ? `the unseen character ${code}` : `"${character}"`;
  return new ExpressionError(`${shown} has no meaning in an expression; ${remedyFor(text, character, offset)}`, offset);
}

/** Pasted numbers that would read as valid arithmetic, with another value than the paper's. */
export function refuseDoubtfulTypesetting(text: string): void {
  if (!/[^\t-~]/.test(text)) return;
  const flattened = /(?<=[×·⋅∙•]\s?)10((?: ?[−–]|-)?[1-9]\d?)(?![\d.eE])|(?<![\w.])10([−–][1-9]\d?)(?![\d.eE])/.exec(
    text,
  );
  if (flattened) {
    const exponent = (flattened[1] ?? flattened[2]).replace(/ ?[−–]/, '-');
    throw new ExpressionError(
      `"${flattened[0]}" may be a power of ten that has lost its superscript; write 1e${exponent}, or use a plain * and -`,
      flattened.index,
    );
  }
  const raisedPoint = /(?<![\w.^])(\d{1,20})[·⋅∙•](?!10(?:\^|\*\*|[⁺⁻⁰¹²³⁴-⁹]))(\d{1,20})/.exec(text);
  if (raisedPoint) {
    const [whole, left, right] = raisedPoint;
    throw new ExpressionError(
      `the dot in "${whole}" may mark decimals or a product; write ${left}.${right} or ${left} * ${right}`,
      raisedPoint.index,
    );
  }
}
