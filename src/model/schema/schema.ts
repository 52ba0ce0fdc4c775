/** Checks that a model has only the declared keys, each with its kind of value. Meaning is checked afterwards. */

import * as z from 'zod/mini';
import { ModelError, nearest, type Path } from '../errors.js';
import { MODEL, type ModelDefinition, type ModelInput } from './definition.js';
import { plainCopy } from './plain-model.js';

/** The schemas of what may stand under a key. Without a key, the schema itself, less its wrappers. */
function partsOf(schema: z.core.$ZodType, key?: string | number): z.core.$ZodType[] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === 'optional') return partsOf(def.innerType, key);
  if (def.type === 'union') return def.options.flatMap((option) => partsOf(option, key));
  if (key === undefined) return [schema];
  if (def.type === 'record') return [def.valueType];
  if (def.type === 'array') return [def.element];
  return def.type === 'object' && Object.hasOwn(def.shape, key) ? [def.shape[key]] : [];
}

function mappingsAt(path: Path): z.core.$ZodObjectDef[] {
  return path
    .reduce<z.core.$ZodType[]>((schemas, key) => schemas.flatMap((schema) => partsOf(schema, key)), [MODEL.check])
    .flatMap((schema) => partsOf(schema))
    .flatMap(({ _zod: { def } }) => (def.type === 'object' ? [def as z.core.$ZodObjectDef] : []));
}

/** The fixed keys that the mapping at a path may have. Names that the model chooses are not among them. */
export function keysAt(path: Path): string[] {
  return mappingsAt(path).flatMap(({ shape }) => Object.keys(shape));
}

/** Whether a key may stand at a path. Only such keys are dropped for having no value, so that `until:5` is refused. */
function isKnown(path: Path, key: string): boolean {
  const isStrict = mappingsAt(path).some(({ catchall }) => catchall?._zod.def.type === 'never');
  return !isStrict || keysAt(path).includes(key);
}

/** zod ignores the key `__proto__`, so it checks a copy of the model that has this key in its place. */
const STAND_IN = '\0__proto__';
const hidden = (key: string): string => (key === '__proto__' ? STAND_IN : key);
const shown = <Key>(key: Key): Key | string => (key === STAND_IN ? '__proto__' : key);

/** The faults inside a mapping that was given for a key that also takes other kinds. They say more than the union's. */
function innermost(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const isMapping = typeof issue.input === 'object' && !Array.isArray(issue.input);
  const inner =
    issue.code === 'invalid_union' && isMapping
      ? issue.errors.at(-1)?.filter(({ path, code }) => path.length > 0 || code === 'unrecognized_keys')
      : [];
  return inner?.length ? inner.map((fault) => ({ ...fault, path: [...issue.path, ...fault.path] })) : [issue];
}

export function checkShape(input: unknown): ModelDefinition {
  const result = z.safeParse(MODEL.check, plainCopy(input, isKnown, hidden), { reportInput: true });
  if (result.success) {
    const model = plainCopy(input, isKnown) as ModelInput;
    return { ...model, solve: model.solve ?? {} };
  }
  // A mistyped key also shows as a missing one; the first is the better clue.
  const issues = result.error.issues.flatMap(innermost);
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = issue.path.map(shown) as Path;
  if (issue.code === 'unrecognized_keys') throw new ModelError(issue.message, [...path, shown(issue.keys[0])], 'key');
  if (path.length === 0) throw new ModelError('a model is a mapping with the keys domain, fields and solve', path);
  if (issue.input !== undefined) throw new ModelError(issue.message, path);
  const holder = path.slice(0, -1).reduce<unknown>((value, key) => (value as Record<string, unknown>)[key], input);
  const lateAxis = path.join() === 'domain,x' && ['y', 'z'].find((axis) => Object.hasOwn(holder as object, axis));
  if (lateAxis)
    throw new ModelError(
      `the first axis is x, even if it is vertical; write x for ${lateAxis}, here and in the expressions`,
      ['domain', lateAxis],
      'key',
    );
  const mistyped = Object.keys(holder as object).find(
    (key) => key !== path.at(-1) && nearest(key, [String(path.at(-1))]),
  );
  if (mistyped)
    throw new ModelError(`unknown key; did you mean "${path.at(-1)}"?`, [...path.slice(0, -1), mistyped], 'key');
  throw new ModelError(`the key "${path.at(-1)}" is missing; ${issue.message}`, path.slice(0, -1), 'key');
}
