/** The operators and functions of the model language, on scalars and vectors. */

import {
  add,
  apply,
  type Expr,
  isMarker,
  joinInPairs,
  marker,
  multiply,
  negate,
  select,
  ZERO,
} from '../../expr/graph.js';
import type { Operation } from '../../expr/operations.js';
import type { BinaryOperator } from '../../expr/syntax.js';
import { contains } from '../../expr/traverse.js';
import { AXES } from '../errors.js';
import { asFlux, divergence, expandBalances, type Space, spaceDerivative, timeDerivative } from './calculus.js';
import { asDivisor } from './norms.js';
import { dependsOnTimeAlone, holdsField, isDerivativeJet, isZoned } from './symbols.js';
import { upwindValue } from './upwind.js';

/** A scalar, a vector, or a vector of vectors. */
export type Value = Expr | readonly Value[];

/** A fault in a part of an expression, such as operands of the wrong shape. The translator gives it its place. */
export class ShapeError extends Error {}

export function isVector(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

export function mapValue(value: Value, change: (scalar: Expr) => Value): Value {
  return isVector(value) ? value.map((item) => mapValue(item, change)) : change(value);
}

export function scalarsIn(value: Value): Expr[] {
  return isVector(value) ? value.flatMap(scalarsIn) : [value];
}

export function scalarOf(value: Value, what: string): Expr {
  if (!isVector(value)) return value;
  const remedy =
    value.length === 1
      ? 'group with ( ), not [ ]; for a derivative, use dx(...) or div(...)'
      : 'use dot(...), norm(...) or div(...)';
  throw new ShapeError(`${what} must be a scalar, and this is a vector; ${remedy}`);
}

function vectorOf(value: Value, what: string, length?: number): Expr[] {
  if (!isVector(value)) throw new ShapeError(`${what} takes a vector, such as grad(u) or [a, b], and this is a scalar`);
  if (length !== undefined && value.length !== length) {
    throw new ShapeError(`${what} takes a vector of ${length} components here, and this has ${value.length}`);
  }
  return value.map((item) => scalarOf(item, `each component in ${what}`));
}

function zip(a: Value, b: Value, join: (a: Expr, b: Expr) => Expr): Value {
  if (!isVector(a) && !isVector(b)) return join(a, b);
  if (isVector(a) && isVector(b) && a.length === b.length) return a.map((item, index) => zip(item, b[index], join));
  const describe = (value: Value): string => (isVector(value) ? `a vector of ${value.length}` : 'a scalar');
  throw new ShapeError(`the two sides must have one shape, but are ${describe(a)} and ${describe(b)}`);
}

function dot(a: Value, b: Value, what = 'dot'): Expr {
  const left = vectorOf(a, what);
  const terms = vectorOf(b, what, left.length).map((item, index) => multiply(left[index], item));
  return terms.length > 0 ? joinInPairs(terms, add) : ZERO;
}

function product(a: Value, b: Value): Value {
  if (!isVector(a)) return mapValue(b, (item) => multiply(a, item));
  if (!isVector(b)) return mapValue(a, (item) => multiply(item, b));
  if (a.every(isVector)) return a.map((row) => dot(row, b, 'a row of a matrix product'));
  throw new ShapeError('two vectors cannot be multiplied so; write dot(a, b), or the components of a cross product');
}

export function binary(operator: BinaryOperator, left: Value, right: Value): Value {
  if (operator === '+') return zip(left, right, (a, b) => apply('add', a, b));
  if (operator === '-') return zip(left, right, (a, b) => apply('subtract', a, b));
  if (operator === '·' && isVector(left) && isVector(right) && !left.some(isVector)) return dot(left, right, '"·"');
  if (operator === '*' || operator === '·') return product(left, right);
  if (operator === '/') return mapValue(left, (item) => apply('divide', item, asDivisor(scalarOf(right, 'a divisor'))));
  const [a, b] = [left, right].map((side) => scalarOf(side, `each side of "${operator}"`));
  const meanings = {
    '^': () => apply('power', a, b),
    '<': () => apply('less', a, b),
    '<=': () => apply('lessOrEqual', a, b),
    '>': () => apply('less', b, a),
    '>=': () => apply('lessOrEqual', b, a),
    '==': () => apply('equal', a, b),
    '!=': () => apply('not', apply('equal', a, b)),
    and: () => apply('and', a, b),
    or: () => apply('or', a, b),
  };
  return meanings[operator]();
}

export function unary(operator: '-' | 'not', operand: Value): Value {
  return operator === '-' ? mapValue(operand, negate) : apply('not', scalarOf(operand, 'the operand of "not"'));
}

export interface Builtin {
  readonly arity: number;
  /** Whether it takes more arguments too. */
  readonly variadic?: boolean;
  /** Whether its result may be much larger than its operand, as a derivative is. Its size is then checked. */
  readonly expands?: boolean;
  readonly call: (...operands: Value[]) => Value;
}

const UNARY = 'exp log sqrt abs sign sin cos tan atan sinh cosh tanh erf erfc'.split(' ') as Operation[];

export function builtinsFor(space: Space): Map<string, Builtin> {
  const { dimension } = space;
  const axes = [0, 1, 2].slice(0, dimension);
  const along = (value: Value, axis: number): Value => mapValue(value, (item) => spaceDerivative(item, axis, space));
  const gradient = (scalar: Expr): Expr[] => axes.map((axis) => spaceDerivative(scalar, axis, space));
  // In one dimension a scalar serves as a vector.
  const spatial = (value: Value, what: string): Expr[] =>
    dimension === 1 && !isVector(value) ? [value] : vectorOf(value, what, dimension);
  const byComponent = (what: string): void => {
    if (space.metric > 0)
      throw new ShapeError(`${what} has further terms in these coordinates; write out its components`);
  };
  const div = (value: Value): Value => {
    if (!isVector(value) || !value.every(isVector)) return divergence(spatial(value, 'div'), space);
    byComponent('div of a matrix');
    return value.map(div);
  };
  const laplace = (value: Value): Value => {
    if (isVector(value)) byComponent('laplace of a vector');
    return mapValue(value, (scalar) => divergence(gradient(scalar), space));
  };
  const normal = (vector: Value): Expr =>
    marker(
      'normal',
      spatial(vector, 'normal').map((component) => expandBalances(component, space)),
    );
  const point = (place: Value): Expr => {
    const coordinates = spatial(place, 'point');
    if (!coordinates.every(dependsOnTimeAlone))
      throw new ShapeError('the place of a point may depend on t and parameters alone');
    return marker('point', coordinates);
  };
  const upwind = (velocity: Value, given: Value): Value => {
    const carried = scalarOf(given, 'the second argument of upwind(V, s)');
    if (contains(carried, (node) => isDerivativeJet(node) || isZoned(node) || isMarker(node)))
      throw new ShapeError('in upwind(V, s), s may hold no derivative and nothing that zones set; move that into V');
    const flux = spatial(velocity, 'upwind').map((component, axis) => {
      const speed = asFlux(component, space);
      return multiply(speed, holdsField(carried) ? upwindValue(carried, speed, axis) : carried);
    });
    return isVector(velocity) ? flux : flux[0];
  };
  const onScalars = (name: Operation, arity: number, variadic = false): [string, Builtin] => {
    const call = (...operands: Value[]): Value => {
      const scalars = operands.map((operand) => scalarOf(operand, `the argument of ${name}`));
      return variadic ? joinInPairs(scalars, (a, b) => apply(name, a, b)) : apply(name, ...scalars);
    };
    return [name, { arity, variadic, call }];
  };
  const expanding = (name: string, call: (operand: Value) => Value): [string, Builtin] => [
    name,
    { arity: 1, call, expands: true },
  ];

  return new Map([
    ...UNARY.map((name) => onScalars(name, 1)),
    onScalars('atan2', 2),
    onScalars('min', 2, true),
    onScalars('max', 2, true),
    ['if', { arity: 3, call: (test, a, b) => zip(a, b, (yes, no) => select(scalarOf(test, 'a condition'), yes, no)) }],
    ['dot', { arity: 2, call: (a, b) => dot(a, b) }],
    ['norm', { arity: 1, call: (a) => (isVector(a) ? apply('sqrt', dot(a, a, 'norm')) : apply('abs', a)) }],
    expanding('dt', (value) => mapValue(value, timeDerivative)),
    ...axes.map((axis) => expanding(`d${AXES[axis]}`, (value) => along(value, axis))),
    ...axes.flatMap((a) => axes.map((b) => expanding(`d${AXES[a]}${AXES[b]}`, (value) => along(along(value, a), b)))),
    expanding('grad', (value) => mapValue(value, gradient)),
    expanding('div', div),
    expanding('laplace', laplace),
    ['upwind', { arity: 2, call: upwind, expands: true }],
    expanding('point', point),
    expanding('normal', normal),
    expanding('dn', (value) => mapValue(value, (scalar) => normal(gradient(scalar)))),
  ]);
}
