/** Text to syntax tree. Every node keeps its offset in the text, for messages. */

export type BinaryOperator = '+' | '-' | '*' | '/' | '^' | '<' | '<=' | '>' | '>=' | '==' | '!=' | 'and' | 'or';

export type Syntax = { readonly offset: number } & (
  | { readonly type: 'number'; readonly value: number }
  | { readonly type: 'name'; readonly name: string }
  | { readonly type: 'call'; readonly name: string; readonly operands: readonly Syntax[] }
  | { readonly type: 'vector'; readonly operands: readonly Syntax[] }
  | { readonly type: 'unary'; readonly operator: '-' | 'not'; readonly operand: Syntax }
  | { readonly type: 'binary'; readonly operator: BinaryOperator; readonly left: Syntax; readonly right: Syntax }
);

/** A fault at an offset in the text of an expression. */
export class ExpressionError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

interface Token {
  readonly type: 'number' | 'name' | 'sign' | 'end';
  readonly text: string;
  readonly offset: number;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]*`;
const TOKEN = String.raw`((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(${NAME})|(\*\*|[<>=!]=|[-+*/^<>=(),\[\]])|\S`;
const WHOLE_NAME = new RegExp(`^${NAME}$`, 'u');
export const KEYWORDS: readonly string[] = ['and', 'or', 'not'];

const NOT = 3;
const COMPARISON = 4;
const NEGATION = 7;
const POWER = 8;
const PRECEDENCE = new Map<string, number>([
  ['or', 1],
  ['and', 2],
  ...['<', '<=', '>', '>=', '==', '!='].map((sign): [string, number] => [sign, COMPARISON]),
  ['+', 5],
  ['-', 5],
  ['*', 6],
  ['/', 6],
  ['^', POWER],
]);
const MOST_NESTING = 200;
const MOST_TOKENS = 4000;

const SPELLINGS = new Map([
  ['&', 'and'],
  ['%', 'the remainder with if(...), or a fraction for a percentage'],
  ['|', 'or, or abs(...)'],
  ['!', 'not'],
  ['−', '-'],
  ['·', '*'],
  ['×', '*'],
  ['²', '^2'],
  ['³', '^3'],
  ['∇', 'grad(...), div(...) or laplace(...)'],
]);

export function isName(text: string): boolean {
  return WHOLE_NAME.test(text);
}

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: whole, 1: number, 2: name, 3: sign, index: offset } of text.matchAll(new RegExp(TOKEN, 'gu'))) {
    if (!number && !name && !sign) {
      const remedy = SPELLINGS.has(whole) ? `write ${SPELLINGS.get(whole)}` : 'remove it';
      throw new ExpressionError(`"${whole}" has no meaning in an expression; ${remedy}`, offset);
    }
    if (tokens.length === MOST_TOKENS) {
      throw new ExpressionError(`the expression is too long; name parts of it under "define"`, offset);
    }
    const type = number ? 'number' : sign || KEYWORDS.includes(name) ? 'sign' : 'name';
    tokens.push({ type, text: whole === '**' ? '^' : whole, offset });
  }
  tokens.push({ type: 'end', text: '', offset: text.trimEnd().length });
  return tokens;
}

class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private nesting = 0;
  /** Whether an if(...) has had equations as its branches. */
  hasBranchedEquation = false;

  constructor(text: string) {
    this.tokens = tokenize(text);
  }

  get next(): Token {
    return this.tokens[this.position];
  }

  accept(sign: string): boolean {
    const found = this.next.type === 'sign' && this.next.text === sign;
    if (found) this.position++;
    return found;
  }

  /** Precedence climbing: reads operators that bind at least as tightly as `weakest`. */
  expression(weakest = 0): Syntax {
    if (++this.nesting > MOST_NESTING) {
      throw new ExpressionError(
        'the expression is nested too deeply; name parts of it under "define"',
        this.next.offset,
      );
    }
    let left = this.operand();
    let compared = false;
    for (;;) {
      const { type, text, offset } = this.next;
      const precedence = type === 'sign' ? PRECEDENCE.get(text) : undefined;
      if (precedence === undefined || precedence < weakest) break;
      if (precedence === COMPARISON && compared) {
        throw new ExpressionError('comparisons cannot be chained; write "a < b and b < c"', offset);
      }
      compared = precedence === COMPARISON;
      this.position++;
      const right = this.expression(precedence === POWER ? POWER : precedence + 1);
      left = { type: 'binary', operator: text as BinaryOperator, left, right, offset };
    }
    this.nesting--;
    return left;
  }

  private operand(): Syntax {
    const { type, text, offset } = this.next;
    if (this.accept('-')) return { type: 'unary', operator: '-', operand: this.expression(NEGATION), offset };
    if (this.accept('+')) return this.expression(NEGATION);
    if (this.accept('not')) return { type: 'unary', operator: 'not', operand: this.expression(NOT), offset };
    if (this.accept('[')) return { type: 'vector', operands: this.list('[', ']', offset), offset };
    if (this.accept('(')) {
      const inner = this.list('(', ')', offset);
      if (inner.length === 1) return inner[0];
      throw new ExpressionError('parentheses hold one expression; a vector is written [a, b]', offset);
    }
    if (type === 'end')
      throw new ExpressionError('the expression ends too soon; a number or a name is missing', offset);
    if (type === 'sign') throw new ExpressionError(`a number or a name is missing before "${text}"`, offset);
    this.position++;
    if (type === 'number') return { type, value: Number(text), offset };
    const opening = this.next.offset;
    if (this.accept('('))
      return {
        type: 'call',
        name: text,
        operands: this.list('(', ')', opening, text === 'if' && this.position === 2),
        offset,
      };
    return { type, name: text, offset };
  }

  private list(open: string, close: string, offset: number, mayHoldEquations = false): Syntax[] {
    const items: Syntax[] = [];
    if (this.accept(close)) return items;
    do items.push(mayHoldEquations && items.length > 0 ? this.branch(items.length === 1) : this.expression());
    while (this.accept(','));
    if (this.accept(close)) return items;
    if (this.next.type === 'end' || (this.next.text === '=' && this.bracketsAreUnbalanced(open, close))) {
      throw new ExpressionError(
        `this "${open}" is never closed; add "${close}" (within YAML's { } or [ ], put an expression with commas in quotes)`,
        offset,
      );
    }
    throw this.unexpected();
  }

  /** A branch of an if(...) that begins the text. Either both branches are equations, or neither is. */
  private branch(isFirst: boolean): Syntax {
    const left = this.expression();
    const { offset } = this.next;
    const isEquation = this.accept('=');
    if (isFirst) this.hasBranchedEquation = isEquation;
    if (isEquation !== this.hasBranchedEquation)
      throw new ExpressionError('write both branches as equations, as in if(c, u = 1, dn(u) = 0)', offset);
    return isEquation ? { type: 'binary', operator: '-', left, right: this.expression(), offset } : left;
  }

  private bracketsAreUnbalanced(open: string, close: string): boolean {
    const count = (sign: string): number => this.tokens.filter((token) => token.text === sign).length;
    return count(open) !== count(close);
  }

  unexpected(): ExpressionError {
    const { type, text, offset } = this.next;
    if (text === '=') return new ExpressionError('"=" does not belong here; to compare, write "=="', offset);
    if (text === '[') return new ExpressionError('to take a component of a vector, write dot(V, [1, 0])', offset);
    const isAfterNumber = this.tokens[this.position - 1]?.type === 'number';
    if (text === ',' && isAfterNumber)
      return new ExpressionError(
        '"," does not belong here; write decimals with a point, and a vector as [a, b]',
        offset,
      );
    if (/^d\d*$/i.test(text) && isAfterNumber)
      return new ExpressionError('write the exponent with "e", as in 1e-3; to multiply, write "*"', offset);
    if (type === 'sign' && text !== '(')
      return new ExpressionError(`"${text}" does not belong here; remove it`, offset);
    return new ExpressionError(`an operator is missing before "${text}"; to multiply, write "*"`, offset);
  }
}

export function parseExpression(text: string): Syntax {
  const parser = new Parser(text);
  const syntax = parser.expression();
  if (parser.next.type !== 'end') throw parser.unexpected();
  if (parser.hasBranchedEquation)
    throw new ExpressionError('the branches of this if(...) are values, not equations; remove the "="', 0);
  return syntax;
}

/** Reads `left = right` as `left - right`, and `if(c, a = b, d = e)` as `if(c, a - b, d - e)`. */
export function parseEquation(text: string): Syntax {
  const parser = new Parser(text);
  const left = parser.expression();
  const { type, offset } = parser.next;
  if (parser.hasBranchedEquation) {
    if (type === 'end' && left.type === 'call') return left;
    throw new ExpressionError(
      'an if(...) of equations is the whole equation; remove what follows it',
      type === 'end' ? left.offset : offset,
    );
  }
  if (type === 'end') {
    if (left.type === 'binary' && left.operator === '==') {
      throw new ExpressionError('an equation is written with a single "="', left.offset);
    }
    throw new ExpressionError('an equation needs "=" and two sides, as in "u = 0" or "dt(u) = laplace(u)"', offset);
  }
  if (!parser.accept('=')) throw parser.unexpected();
  const right = parser.expression();
  if (parser.next.type !== 'end') throw parser.unexpected();
  return { type: 'binary', operator: '-', left, right, offset };
}
