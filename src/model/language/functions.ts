/** The functions that a model can call: those built in, those of the program, and its tables. */
import { callExternal, type Expr, type External } from '../../expr/graph.js';
import { isName } from '../../expr/tokens.js';
import { type DataContext, dataFunction } from '../data/read-data.js';
import { ModelError } from '../errors.js';
import type { Functions, ModelDefinition } from '../schema/definition.js';
import { type Builtin, builtinsFor, scalarOf, type Value } from './builtins.js';
import type { Space } from './calculus.js';
import { derivedFunctions } from './derived-functions.js';

function programFunction(name: string, call: Functions[string], { compilation }: DataContext): Builtin {
  const external = compilation.once(name, (): External => ({ name, call, order: 0 }));
  const argument = (operand: Value): Expr => scalarOf(operand, `an argument of ${name}`);
  return { arity: call.length, variadic: true, call: (...operands) => callExternal(external, operands.map(argument)) };
}

/** All functions by name. A table or a program's function may replace a derived one, such as log10, but no other. */
export function functionsOf(
  { data = {} }: ModelDefinition,
  space: Space,
  given: Functions,
  context: DataContext,
): Map<string, Builtin> {
  const functions = builtinsFor(space);
  const isFree = (name: string): boolean => isName(name) && !functions.has(name) && name !== 'exact';
  for (const [name, call] of Object.entries(given)) {
    if (typeof call !== 'function' || !isFree(name))
      throw new ModelError(`functions.${name} must be a function, with a name that is not built in`, []);
    functions.set(name, programFunction(name, call, context));
  }
  for (const [name, source] of Object.entries(data)) {
    if (!isFree(name))
      throw new ModelError('a table needs a name of letters and digits that no function has', ['data', name], 'key');
    functions.set(name, dataFunction(name, source, context));
  }
  return new Map([...derivedFunctions(), ...functions]);
}
