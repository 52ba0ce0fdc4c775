/** Why a token cannot follow a whole expression, and what to write instead. */
import { quoted } from './misspellings.js';
import { ExpressionError } from './syntax.js';
import type { Token, Tokens } from './tokens.js';

/** A message quotes this many tokens on each side of the fault, which is about one line. */
const QUOTED_TOKENS = 12;

function isValue({ type }: Token): boolean {
  return type === 'number' || type === 'name';
}

/** Whether two tokens stand side by side as factors do on paper. A name before "(" is a call. */
function areFactors(left: Token, right: Token): boolean {
  const isEnd = isValue(left) || left.type === 'superscript' || left.text === ')';
  return isEnd && (isValue(right) || right.text === '√' || (right.text === '(' && left.type !== 'name'));
}

/** The text around the next token, with a "*" wherever one is missing. */
function withProducts({ all, position, text }: Tokens): string {
  const [first, last] = [Math.max(0, position - QUOTED_TOKENS), Math.min(all.length - 1, position + QUOTED_TOKENS)];
  const pieces = all.slice(first, last).map((token, index) => {
    const following = all[first + index + 1];
    const piece = text.slice(token.offset, following.offset);
    return areFactors(token, following) ? `${piece.trimEnd()} * ` : piece;
  });
  return quoted(`${first > 0 ? '... ' : ''}${pieces.join('')}${last < all.length - 1 ? ' ...' : ''}`);
}

/** The if(...) for a value that is followed by "for" and a condition, or an example if the text is more than that. */
function asChoice({ all, position, next, text }: Tokens): string {
  const equals = all.slice(0, position).findLast((token) => token.text === '=');
  const value = text.slice(equals ? equals.offset + 1 : 0, next.offset).trim();
  const condition = text.slice(next.offset + next.text.length).trim();
  const isPlain = /[<>≤≥]/.test(condition) && !/[,)\]]|\b(for|when|while|else|otherwise)\b/.test(condition);
  return quoted(isPlain ? `if(${condition}, ${value}, 0)` : 'if(t < 1, 1, 0)');
}

function missingOperator(tokens: Tokens): string {
  const { all, position, next } = tokens;
  const [operator, previous] = [all[position - 2]?.text, all[position - 1]];
  const [left, right] = [previous.text, next.text];
  const isTouching = previous.offset + left.length === next.offset;
  if (previous.type === 'number' && isTouching && /^[ed]$/i.test(right))
    return `"${left}${right}" may lack its exponent or a "*"; write ${left}e-3 for a power of ten, or ${left} * ${right === 'e' ? 'exp(1)' : right}`;
  if (previous.type === 'number' && (next.type === 'number' || /^_\d/.test(right)))
    return `an operator is missing before "${right}"; write a number with one point and no grouping, and a list as [a, b]`;
  if (previous.type === 'number' && /^[xX] ?10/.test(tokens.text.slice(next.offset, next.offset + 4)))
    return `write a power of ten as in ${left}e-3, or ${left} * 10^-3`;
  if (right === 'if') return 'for "a if c else b", write if(c, a, b)';
  if (/^(for|when|while)$/.test(right))
    return `for a value that holds under a condition, write if(condition, value, otherwise), as in ${asChoice(tokens)}`;
  if (/^(AND|OR|And|Or)$/.test(right)) return `write "${right.toLowerCase()}"`;
  if (/^(Δ|sin|cos|tan|exp|log|ln|sqrt|div|grad|laplace)$/.test(left) && isValue(next))
    return `a function needs parentheses; write ${left}(${right})`;
  if (previous.type === 'superscript' && /^(sin|cos|tan|sinh|cosh|tanh|sech|log|ln)$/.test(operator))
    return left === '-1'
      ? `write a${operator}(a) for the inverse, or 1 / ${operator}(a)`
      : `the power follows the argument; write ${operator}(a)^${left}`;
  if ((operator === '/' || operator === '^') && isValue(previous)) {
    const factor = right === '(' ? '(...)' : right;
    return `"${operator}${left} ${factor}" can be read in two ways; write ${operator}(${left} * ${factor}) or ${operator}${left} * ${factor}`;
  }
  const units = previous.type === 'number' && next.type === 'name' && !isTouching ? '; numbers have no units' : '';
  return `an operator is missing before "${right}"; to multiply, write "*", as in ${withProducts(tokens)}${units}`;
}

function reasonFor(tokens: Tokens): string {
  const { all, position, next } = tokens;
  const previous = all[position - 1];
  if (next.text === '=')
    return /^[<>]/.test(all[position + 1].text)
      ? `write "${all[position + 1].text}="`
      : '"=" does not belong here; to compare, write "=="';
  if (next.text === '[')
    return 'call a function with ( ); to take a component of a vector, write dot(V, [1, 0]); to multiply, write "*"';
  if (next.text === ',' && previous.type === 'number' && all[position + 1].type === 'number') {
    const [whole, rest] = [previous.text, all[position + 1].text];
    const thousands = /^\d{3}(\.|$)/.test(rest) ? `, ${whole}${rest} for thousands` : '';
    return `"," does not belong here; write ${whole}.${rest} for decimals${thousands}, or [${whole}, ${rest}] for a list`;
  }
  if (next.type === 'superscript') return 'a power of a power can be read in two ways; write (a^b)^c or a^(b^c)';
  if (next.type === 'sign' && !areFactors(previous, next)) return `"${next.text}" does not belong here; remove it`;
  return missingOperator(tokens);
}

export function unexpected(tokens: Tokens): ExpressionError {
  return new ExpressionError(reasonFor(tokens), tokens.next.offset);
}
