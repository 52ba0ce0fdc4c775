/** Text in the language of a model, as a tree with its names replaced and its derivatives carried out. */

import { parseExpression } from '../../../src/expr/parse.js';
import { derivative } from './derivative.js';
import { apply, power, product, sum } from './expression.js';

/** A vector is `{ components }`, and a tensor is a vector of vectors. */
const vector = (components) => ({ components });
const dot = (a, b) => sum(...a.components.map((component, axis) => product(component, b.components[axis])));

function plus(a, b) {
  return a.components ? vector(a.components.map((component, axis) => plus(component, b.components[axis]))) : sum(a, b);
}

function times(a, b) {
  if (a.components) return vector(a.components.map((row) => (b.components ? dot(row, b) : times(row, b))));
  return b.components ? times(b, a) : product(a, b);
}

const BINARY = {
  '+': plus,
  '-': (a, b) => plus(a, times(-1, b)),
  '*': times,
  '/': (a, b) => times(a, power(b, -1)),
  '^': power,
};

/** The functions of vectors and the derivatives. Areas grow with x to the power `radialPower`. */
function calculusOf({ axes, radialPower }) {
  const grad = (tree) => vector(axes.map((axis) => derivative(tree, axis)));
  const div = ({ components }) =>
    sum(
      ...axes.map((axis, index) => derivative(components[index], axis)),
      product(radialPower, components[0], power('x', -1)),
    );
  const normal = ({ components }) => apply('normal', ...components);
  const partials = ['t', 'x', 'y', 'z', 'xx', 'yy', 'zz', 'xy', 'xz', 'yz'].map((variables) => [
    `d${variables}`,
    (tree) => [...variables].reduce((result, variable) => derivative(result, variable), tree),
  ]);
  return {
    ...Object.fromEntries(partials),
    grad,
    div,
    dot,
    normal,
    laplace: (tree) => div(grad(tree)),
    dn: (tree) => normal(grad(tree)),
    upwind: times,
  };
}

/** `names` holds a text or a number for each name. Any other name is a variable. */
export function expand(text, names, geometry) {
  const calculus = calculusOf(geometry);
  const read = (source) => visit(parseExpression(String(source)));
  function visit(node) {
    if (node.type === 'number') return node.value;
    if (node.type === 'name')
      return node.name in names ? read(names[node.name]) : node.name === 'pi' ? Math.PI : node.name;
    if (node.type === 'unary') return times(-1, visit(node.operand));
    if (node.type === 'binary') return BINARY[node.operator](visit(node.left), visit(node.right));
    const operands = node.operands.map(visit);
    if (node.type === 'vector') return vector(operands);
    return node.name in calculus ? calculus[node.name](...operands) : apply(node.name, ...operands);
  }
  return read(text);
}
