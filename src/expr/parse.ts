/** Text to syntax tree. */
import { quoted } from './misspellings.js';
import { type BinaryOperator, ExpressionError, type Syntax } from './syntax.js';
import { Tokens, valueOfNumber } from './tokens.js';
import { TYPESET_OPERATORS, typesetCall } from './typeset.js';
import { unexpected } from './unexpected.js';

const NOT = 3;
const COMPARISON = 4;
const PRODUCT = 6;
const NEGATION = 7;
const POWER = 8;
const PRECEDENCE = new Map<string, number>([
  ['or', 1],
  ['and', 2],
  ...['<', '<=', '>', '>=', '==', '!='].map((sign): [string, number] => [sign, COMPARISON]),
  ['+', 5],
  ['-', 5],
  ...['*', '·', '/', '∇', '∆', '∂'].map((sign): [string, number] => [sign, PRODUCT]),
  ['^', POWER],
]);
/** The parser recurses, and this keeps it well within the stack. */
const MOST_NESTING = 200;

class Parser extends Tokens {
  private nesting = 0;
  /** Whether an if(...) has had equations as its branches. */
  hasBranchedEquation = false;

  /** Precedence climbing: reads operators that bind at least as tightly as `weakest`. */
  expression(weakest = 0): Syntax {
    this.descend();
    // The superscript of a^b² is left over, and refused.
    let left = weakest === POWER ? this.operand() : this.raised(this.operand());
    let previous: string | undefined;
    for (;;) {
      const { type, text, offset } = this.next;
      const precedence = type === 'sign' ? PRECEDENCE.get(text) : undefined;
      if (precedence === undefined || precedence < weakest) break;
      if (precedence === COMPARISON && PRECEDENCE.get(previous ?? '') === COMPARISON)
        throw new ExpressionError('comparisons cannot be chained; write "a < b and b < c"', offset);
      // A derivative needs no sign after its factor, as in k∇u.
      const isImplied = TYPESET_OPERATORS.includes(text);
      if (isImplied && previous === '/')
        throw new ExpressionError(
          `a/b ${text} can be read in two ways; write (a/b) * ${text} or a/(b * ${text})`,
          offset,
        );
      if (!isImplied) this.position++;
      previous = isImplied ? '*' : text;
      const right = this.expression(precedence === POWER ? POWER : precedence + 1);
      left = { type: 'binary', operator: previous as BinaryOperator, left, right, offset };
    }
    this.nesting--;
    return left;
  }

  private descend(): void {
    if (++this.nesting <= MOST_NESTING) return;
    throw new ExpressionError(
      `the expression is nested too deeply, more than ${MOST_NESTING} times; name parts of it under "define"`,
      this.next.offset,
    );
  }

  private raised(base: Syntax): Syntax {
    if (this.next.type !== 'superscript') return base;
    const { text, offset } = this.take();
    if (this.isAt('^'))
      throw new ExpressionError('a power of a power can be read in two ways; write (a^b)^c or a^(b^c)', offset);
    const exponent: Syntax = { type: 'number', value: Number(text), text, offset };
    return { type: 'binary', operator: '^', left: base, right: exponent, offset };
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
      throw new ExpressionError(
        'parentheses hold one expression; a vector is written [a, b], and decimals with a point',
        offset,
      );
    }
    if (this.isAt(...TYPESET_OPERATORS)) {
      this.descend();
      const call = typesetCall(this, () => this.operand());
      this.nesting--;
      return call;
    }
    if (type === 'end')
      throw new ExpressionError('the expression ends too soon; a number or a name is missing', offset);
    if (type === 'number') return { type, value: valueOfNumber(this.take()), text, offset };
    if (type !== 'name') {
      const remedy = this.text[offset] === '|' ? '; for ||V||, write norm(V)' : '';
      throw new ExpressionError(`a number or a name is missing before "${text}"${remedy}`, offset);
    }
    this.position++;
    const opening = this.next.offset;
    if (!this.accept('(')) return { type, name: text, offset };
    const operands = this.list('(', ')', opening, text === 'if' && this.position === 2);
    return { type: 'call', name: text, operands, offset };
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
    throw unexpected(this);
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
    const count = (sign: string): number => this.all.filter((token) => token.text === sign).length;
    return count(open) !== count(close);
  }
}

export function parseExpression(text: string): Syntax {
  const parser = new Parser(text);
  const syntax = parser.expression();
  if (parser.isAt('=') && parser.position === 1)
    throw new ExpressionError(
      `"=" does not belong here; give only ${quoted(text.slice(parser.next.offset + 1))}, or to compare, write "=="`,
      parser.next.offset,
    );
  if (parser.next.type !== 'end') throw unexpected(parser);
  if (parser.hasBranchedEquation)
    throw new ExpressionError('the branches of this if(...) are values, not equations; remove the "="', 0);
  return syntax;
}

/**
 * Reads `left = right` as `left - right`, and `if(c, a = b, d = e)` as `if(c, a - b, d - e)`. A text without "=" may be
 * either side, so it is refused; `usualLeft` is what the message offers as the other.
 */
export function parseEquation(text: string, usualLeft = 'dt(u)'): Syntax {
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
    if (left.type === 'binary' && left.operator === '==')
      throw new ExpressionError('an equation is written with a single "="', left.offset);
    throw new ExpressionError(
      `an equation needs "=" and two sides; write ${quoted(text).slice(0, -1)} = 0" or ${quoted(`${usualLeft} = ${text}`)}`,
      offset,
    );
  }
  if (!parser.accept('=')) throw unexpected(parser);
  const right = parser.expression();
  if (parser.next.type !== 'end') throw unexpected(parser);
  return { type: 'binary', operator: '-', left, right, offset };
}
