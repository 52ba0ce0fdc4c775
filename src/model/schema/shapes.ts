/**
 * The parts from which model keys are declared. A shape gives a value's TypeScript type, the check of it and its JSON
 * Schema, so the three cannot differ. A key's doc comment is its description in editors; see `scripts/schema.js`.
 */

import * as z from 'zod/mini';
import { listOf, suggest } from '../errors.js';

/** The part of JSON Schema that is used. It keeps to draft 7, which all editors read. */
export interface JsonSchema {
  readonly type?: readonly ('object' | 'array' | 'string' | 'number' | 'boolean' | 'null')[];
  readonly description?: string;
  readonly enum?: readonly (string | null)[];
  /** Offered by an editor, though other values are allowed. */
  readonly examples?: readonly string[];
  readonly items?: JsonSchema;
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: JsonSchema | false;
  readonly $ref?: string;
}

/** What may stand in one place of a model. The internal members are left out of the published types. */
export interface Shape<Value = unknown> {
  /** Never set: it carries the type for the compiler. */
  readonly types?: { readonly value: Value };
  /** @internal */
  readonly check: z.ZodMiniType;
  /** @internal */
  readonly json: JsonSchema;
}

/** The type of the values that a shape admits. */
export type ValueOf<Declared extends Shape> = NonNullable<Declared['types']>['value'];

export type Keys = Readonly<Record<string, Shape>>;

/** The type of a mapping with these keys. A key that admits `undefined` may be left out. */
export type Mapping<Declared extends Keys> = {
  readonly [Key in keyof Declared as undefined extends ValueOf<Declared[Key]> ? never : Key]: ValueOf<Declared[Key]>;
} & {
  readonly [Key in keyof Declared as undefined extends ValueOf<Declared[Key]> ? Key : never]?: ValueOf<Declared[Key]>;
};

/** In all that follows, `expected` is the message for a value of another kind. */
export function string(expected?: string): Shape<string> {
  return { check: z.string(expected), json: { type: ['string'] } };
}

export const number: Shape<number> = { check: z.number(), json: { type: ['number'] } };

export const flag: Shape<boolean> = { check: z.boolean('expected true or false'), json: { type: ['boolean'] } };

function notAmong(words: readonly string[]): (issue: { input?: unknown }) => string {
  return ({ input }) => `${JSON.stringify(input)} is not known; ${suggest(String(input), words)}`;
}

/** One of a few words. */
export function choice<const Word extends string>(words: readonly Word[]): Shape<Word> {
  return { check: z.enum(words, { error: notAmong(words) }), json: { type: ['string'], enum: words } };
}

/** The same, or a value that only a program can give. */
export function choiceOr<const Word extends string, Value>(
  words: readonly Word[],
  isValue: (value: unknown) => value is Value,
): Shape<Word | Value> {
  const { check, json } = choice(words);
  return { check: z.union([check, z.custom(isValue)], { error: notAmong(words) }), json };
}

/** A value that only a program can give, such as bytes. Editors do not offer it. */
export function fromProgram<Value>(isValue: (value: unknown) => value is Value): Shape<Value> {
  return { check: z.custom(isValue), json: {} };
}

/** The same shape, with words for an editor to offer. */
export function offering<Value>({ check, json }: Shape<Value>, examples: readonly string[]): Shape<Value> {
  return { check, json: { ...json, examples } };
}

export function list<Item>(item: Shape<Item>, expected?: string): Shape<readonly Item[]> {
  return { check: z.array(item.check, expected), json: { type: ['array'], items: item.json } };
}

/** One schema with the types of both, for which editors give clearer messages than for `anyOf`. */
function merged(first: JsonSchema, second: JsonSchema): JsonSchema {
  const items = first.items && second.items && merged(first.items, second.items);
  const type = [...new Set([...(first.type ?? []), ...(second.type ?? [])])];
  return { ...first, ...second, ...(items && { items }), type };
}

/** At most one of the two may be a mapping, and it comes second. */
export function either<First, Second>(
  first: Shape<First>,
  second: Shape<Second>,
  expected: string,
): Shape<First | Second> {
  return { check: z.union([first.check, second.check], expected), json: merged(first.json, second.json) };
}

/** In a file, a key with no value counts as left out. */
function orNull(json: JsonSchema): JsonSchema {
  return { ...merged(json, { type: ['null'] }), ...(json.enum && { enum: [...json.enum, null] }) };
}

export function optional<Value>({ check, json }: Shape<Value>): Shape<Value | undefined> {
  return { check: z.optional(check), json: orNull(json) };
}

/** A mapping whose keys the user chooses. `description` tells an editor's user what one entry holds. */
export function named<Value>(
  entry: Shape<Value>,
  description: string,
  expected = 'expected a mapping of names to values',
): Shape<Readonly<Record<string, Value>>> {
  return {
    check: z.record(z.string(), entry.check, expected),
    json: { type: ['object'], additionalProperties: { ...orNull(entry.json), description } },
  };
}

function each<Part>(keys: Keys, partOf: (shape: Shape) => Part): Record<string, Part> {
  return Object.fromEntries(Object.entries(keys).map(([key, shape]) => [key, partOf(shape)]));
}

/** A mapping with these keys alone. `advice` follows the list of keys in the message for an unknown one. */
export function mapping<Declared extends Keys>(keys: Declared, advice?: string): Shape<Mapping<Declared>> {
  const names = Object.keys(keys);
  const remedyFor = (key: string): string =>
    key.includes(':')
      ? 'put a space after the colon'
      : suggest(key, names, `the keys here are ${listOf(names, 'and')}${advice ? `; ${advice}` : ''}`);
  const error = (issue: z.core.$ZodRawIssue): string =>
    issue.code === 'unrecognized_keys'
      ? `unknown key; ${remedyFor(issue.keys[0])}`
      : `expected a mapping with keys such as ${listOf(names.slice(0, 4), 'and')}`;
  const checks = each(keys, ({ check }) => check);
  return {
    check: z.strictObject(checks, { error }),
    json: {
      type: ['object'],
      properties: each(keys, ({ json }) => json),
      required: names.filter((name) => !keys[name].json.type?.includes('null')),
      additionalProperties: false,
    },
  };
}

/** A mapping with these keys, and with further ones that the user chooses, as for `named`. */
export function openMapping<Declared extends Keys, Other>(
  keys: Declared,
  other: Shape<Other>,
  description: string,
  expected: string,
): Shape<Mapping<Declared> & Readonly<Record<string, Other | undefined>>> {
  const checks = each(keys, ({ check }) => check);
  return {
    check: z.catchall(z.object(checks, expected), other.check),
    json: { ...mapping(keys).json, ...named(other, description).json },
  };
}

/** A shape that holds itself. The JSON Schema has it under `definitions`, by this name. */
export function recursive<Value>(name: string, shapeOf: (self: Shape<Value>) => Shape<Value>): Shape<Value> {
  const shape: Shape<Value> = shapeOf({ check: z.lazy(() => shape.check), json: { $ref: `#/definitions/${name}` } });
  return shape;
}
