/** An expression of a model as text for a message. Parameters appear as their values, and definitions written out. */

import type { Lookup } from '../../expr/evaluate.js';
import type { Expr } from '../../expr/graph.js';
import { AXES, formatNumber } from '../errors.js';
import { axesOf, fieldOf, isJet, isTime } from './symbols.js';

/** The sign of each infix operation, and how tightly it binds. */
const INFIX: Readonly<Record<string, readonly [sign: string, binding: number] | undefined>> = {
  less: [' < ', 1],
  lessOrEqual: [' <= ', 1],
  equal: [' == ', 1],
  add: [' + ', 2],
  subtract: [' - ', 2],
  multiply: [' * ', 3],
  divide: [' / ', 3],
  power: ['^', 5],
};
const NEGATION = 4;
/** What lies deeper than this is left out. */
const MOST_DEPTH = 5;

export function termText(root: Expr, fieldNames: readonly string[], parameterValue: Lookup): string {
  const leafText = (leaf: Expr): string => {
    if (isJet(leaf)) return axesOf(leaf).reduce((text, axis) => `d${AXES[axis]}(${text})`, fieldNames[fieldOf(leaf)]);
    if (leaf.kind === 'coordinate') return AXES[leaf.indices[0]];
    if (isTime(leaf)) return 't';
    return leaf.kind === 'parameter' ? formatNumber(parameterValue(leaf), 3) : '...';
  };
  const textOf = (node: Expr, depth: number, around: number): string => {
    const { operator, operands } = node;
    const grouped = (text: string, binding: number): string => (binding < around ? `(${text})` : text);
    const inner = (index: number, binding = 0): string => textOf(operands[index], depth + 1, binding);
    if (operator === 'constant' || operator === 'symbol') {
      const text = operator === 'constant' ? formatNumber(node.value, 3) : leafText(node);
      return text.startsWith('-') ? grouped(text, NEGATION) : text;
    }
    if (depth >= MOST_DEPTH) return '...';
    if (operator === 'negate') return grouped(`-${inner(0, NEGATION)}`, NEGATION);
    const [sign, binding = 0] = INFIX[operator] ?? [];
    if (sign) return grouped(inner(0, binding + Number(operator === 'power')) + sign + inner(1, binding + 1), binding);
    const name = node.external?.name ?? (operator === 'select' ? 'if' : operator);
    return `${name}(${operands.map((_, index) => inner(index)).join(', ')})`;
  };
  return textOf(root, 0, 0);
}
