/** The shape of a model: which keys there are and what kind of value each holds. Meaning is checked afterwards. */

import * as z from 'zod/mini';
import { listOf, ModelError, nearest, type Path, suggest } from '../errors.js';
import type { Method } from './definition.js';
import {
  COORDINATES,
  COUPLINGS,
  type Expression,
  INTERPOLATIONS,
  LIMITERS,
  LINEAR_SOLVERS,
  METHODS,
  MONITORS,
  type ModelDefinition,
  PRECONDITIONERS,
  STARTERS,
} from './definition.js';
import { plainCopy } from './plain-model.js';

type Schema<T = unknown> = z.ZodMiniType<T>;

/** A mapping with these keys alone. */
function mapping<Shape extends z.core.$ZodLooseShape>(shape: Shape): z.ZodMiniObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  const remedyFor = (key: string): string => {
    const others = `the keys here are ${listOf(keys, 'and')}`;
    if (key.includes(':')) return 'put a space after the colon';
    return suggest(
      key,
      keys,
      keys.includes('solve') ? `${others}; a setting goes under solve, and a constant under parameters` : others,
    );
  };
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key; ${remedyFor(issue.keys[0])}`
        : `expected a mapping with keys such as ${listOf(keys.slice(0, 4), 'and')}`,
  });
}

function named<T>(value: Schema<T>): Schema<Record<string, T> | undefined> {
  return z.optional(z.record(z.string(), value, 'expected a mapping of names to values'));
}

function choice<const Options extends readonly string[]>(options: Options): Schema<Options[number] | undefined> {
  const error = ({ input }: { input?: unknown }): string =>
    `${JSON.stringify(input)} is not known; ${suggest(String(input), options)}`;
  return z.optional(z.enum(options, { error }));
}

const scalar = z.union([z.number(), z.string()], 'expected a finite number or an expression');
const maybeScalar = z.optional(scalar);
const scalars = z.union([scalar, z.array(scalar)], 'expected a number or a list of numbers, such as [0.5, 1]');
const names = z.union([z.string(), z.array(z.string())], 'expected a name or a list of names');
const range = z.array(scalar, 'expected [low, high]');
const ranges = z.optional(z.union([range, z.array(range)], 'expected [low, high] or a list of such ranges'));
const side = { side: names, x: ranges, y: ranges, z: ranges };
const flag = z.optional(z.boolean('expected true or false'));
const condition = z.string('expected a condition, such as "x < 0.5"');
const text = z.optional(z.string('expected text; put it in quotes'));
const expression: Schema<Expression> = z.union(
  [scalar, z.array(z.lazy(() => expression))],
  'expected a number, an expression or a list of them',
);

const model = mapping({
  title: text,
  description: text,
  domain: mapping({
    x: range,
    y: z.optional(range),
    z: z.optional(range),
    cells: scalars,
    remove: named(mapping({ x: z.optional(range), y: z.optional(range), z: z.optional(range) })),
    periodic: z.optional(names),
    coordinates: choice(COORDINATES),
  }),
  parameters: named(expression),
  data: named(
    z.union(
      [
        z.string(),
        mapping({ file: text, text, column: z.optional(scalar), interpolation: choice(['linear', 'step']) }),
      ],
      'expected the name of a file, or a mapping with "file"',
    ),
  ),
  zones: z.optional(
    z.array(
      z.catchall(z.object({ where: condition }, 'expected a zone such as { where: x > 1, k: 2 }'), expression),
      'expected a list of zones, each beginning with "- where:"',
    ),
  ),
  define: named(expression),
  fields: z.record(
    z.string(),
    mapping({
      equation: z.string('expected an equation, such as "dt(u) = laplace(u)"'),
      initial: maybeScalar,
      exact: maybeScalar,
      scale: maybeScalar,
      spaceWeight: maybeScalar,
      timeWeight: maybeScalar,
    }),
    'expected a mapping with an entry for each unknown',
  ),
  boundary: z.optional(
    z.array(
      z.catchall(z.object(side, 'expected an entry such as { side: all, u: u = 0 }'), expression),
      'expected a list of entries, each beginning with "- side:"',
    ),
  ),
  solve: mapping({
    until: scalar,
    from: maybeScalar,
    start: z.optional(
      z.union(
        [z.string(), z.custom<Uint8Array>((value) => value instanceof Uint8Array)],
        'expected the path of a results folder or a checkpoint',
      ),
    ),
    method: choice(Object.keys(METHODS) as Method[]),
    starter: choice(STARTERS),
    limiter: choice(LIMITERS),
    levels: maybeScalar,
    spaceTolerance: maybeScalar,
    timeTolerance: maybeScalar,
    maxChange: maybeScalar,
    step: maybeScalar,
    firstStep: maybeScalar,
    minStep: maybeScalar,
    maxStep: maybeScalar,
    interpolation: choice(INTERPOLATIONS),
    refine: z.optional(z.array(mapping({ where: condition, level: scalar }), 'expected a list of { where, level }')),
    refineInterfaces: flag,
    coupling: choice(COUPLINGS),
    monitor: choice(MONITORS),
    estimateError: flag,
    accuracy: maybeScalar,
    linearSolver: choice(LINEAR_SOLVERS),
    preconditioner: choice(PRECONDITIONERS),
    threads: maybeScalar,
    memoryLimit: maybeScalar,
  }),
  output: z.optional(
    mapping({
      times: z.optional(scalars),
      every: maybeScalar,
      probes: named(scalars),
      integrals: named(z.union([scalar, mapping({ of: scalar, ...side })], 'expected an expression, or { of, side }')),
      events: named(mapping({ when: condition, at: z.optional(scalars), stop: flag })),
      values: named(expression),
      uniformLevel: maybeScalar,
      fronts: named(z.string('expected a level set, such as "u = 0.5"')),
    }),
  ),
});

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
    .reduce<z.core.$ZodType[]>((schemas, key) => schemas.flatMap((schema) => partsOf(schema, key)), [model])
    .flatMap((schema) => partsOf(schema))
    .flatMap(({ _zod: { def } }) => (def.type === 'object' ? [def as z.core.$ZodObjectDef] : []));
}

/** The fixed keys that the mapping at a path may have. Names that the model chooses are not among them. */
export function keysAt(path: Path): string[] {
  return mappingsAt(path).flatMap(({ shape }) => Object.keys(shape));
}

/** With no value, `until:5` or a mistyped key would else be dropped in silence. */
function isKnown(path: Path, key: string): boolean {
  const isStrict = mappingsAt(path).some(({ catchall }) => catchall?._zod.def.type === 'never');
  return !isStrict || keysAt(path).includes(key);
}

/** zod passes over the key `__proto__`, so it is given a copy with another in its place. */
const STAND_IN = '\0__proto__';
const hidden = (key: string): string => (key === '__proto__' ? STAND_IN : key);
const shown = <Key>(key: Key): Key | string => (key === STAND_IN ? '__proto__' : key);

/** Where a key takes a mapping or something else, and is given a mapping, the faults within that. */
function innermost(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const isMapping = typeof issue.input === 'object' && !Array.isArray(issue.input);
  const inner =
    issue.code === 'invalid_union' && isMapping
      ? issue.errors.at(-1)?.filter(({ path, code }) => path.length > 0 || code === 'unrecognized_keys')
      : [];
  return inner?.length ? inner.map((fault) => ({ ...fault, path: [...issue.path, ...fault.path] })) : [issue];
}

export function checkShape(input: unknown): ModelDefinition {
  const result = z.safeParse(model, plainCopy(input, isKnown, hidden), { reportInput: true });
  if (result.success) return plainCopy(input, isKnown) as typeof result.data;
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
