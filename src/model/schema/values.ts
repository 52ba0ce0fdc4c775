/** The kinds of value that keys of several sections hold. */

import { either, list, number, offering, recursive, type Shape, string } from './shapes.js';

/** A number, or the text of an expression. */
export type Scalar = number | string;

/** An expression of any shape; a list is a vector. */
export type Expression = Scalar | readonly Expression[];

/** `[low, high]` */
export type Range = readonly Scalar[];

export const text = string('expected text; put it in quotes');

export const condition = string('expected a condition, such as "x < 0.5"');

export const scalar: Shape<Scalar> = either(number, string(), 'expected a finite number or an expression');

export const scalars: Shape<Scalar | readonly Scalar[]> = either(
  scalar,
  list(scalar),
  'expected a number or a list of numbers, such as [0.5, 1]',
);

export const range: Shape<Range> = list(scalar, 'expected [low, high]');

export const expression = recursive<Expression>('expression', (self) =>
  either(scalar, list(self), 'expected a number, an expression or a list of them'),
);

/** A name or a list of names. An editor offers the usual ones. */
export function names(usual: readonly string[]): Shape<string | readonly string[]> {
  const name = offering(string(), usual);
  return either(name, list(name), 'expected a name or a list of names');
}
