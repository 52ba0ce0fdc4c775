import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { ModelError } from '../../src/model/errors.js';
import { checkShape } from '../../src/model/schema/schema.js';
import type { JsonSchema as Schema } from '../../src/model/schema/shapes.js';
import { faultsOfModel, JSON_SCHEMA } from '../support/validator.js';

/** The models of the specification lie beside a clone, where there are any. */
const FOLDERS = ['examples', 'assets', 'bench/models', 'test/support/exact'];
const models = FOLDERS.flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`));

it.each(models.filter((name) => name.endsWith('.yaml')))('%s is valid', (file) => {
  expect(faultsOfModel(parse(readFileSync(file, 'utf8')))).toEqual([]);
});

interface Slot {
  readonly path: string;
  readonly schema: Schema;
  /** The least model that has this value in the slot. */
  readonly modelWith: (value: unknown) => unknown;
}

function leastOf({ type = [], enum: options, required = [], properties = {} }: Schema): unknown {
  if (type.includes('object')) return Object.fromEntries(required.map((key) => [key, leastOf(properties[key])]));
  return options?.[0] ?? (type.includes('array') ? [] : 'text');
}

/** The slot, and all within it. `*` stands for a name of the user's. */
function slotsOf(slot: Slot): Slot[] {
  const { path, schema, modelWith } = slot;
  const { properties, additionalProperties, items } = schema;
  const keys = Object.entries({ ...properties, ...(additionalProperties && { '*': additionalProperties }) });
  const inner = keys.map(([key, value]): Slot => {
    const holder = leastOf(schema) as object;
    return { path: `${path}/${key}`, schema: value, modelWith: (item) => modelWith({ ...holder, [key]: item }) };
  });
  if (items) inner.push({ path: `${path}/0`, schema: items, modelWith: (item) => modelWith([item]) });
  return [slot, ...inner.flatMap(slotsOf)];
}

function isRead(model: unknown): boolean {
  try {
    return checkShape(model) !== undefined;
  } catch (error) {
    if (error instanceof ModelError) return false;
    throw error;
  }
}

const slots = slotsOf({ path: '', schema: JSON_SCHEMA, modelWith: (model) => model });
const KINDS = [null, true, 1.5, 'text', [], [1, 'a'], ['a'], [[1, 2]], [[[1]]], [true], [null], {}];
const WORDS = [...new Set(slots.flatMap(({ schema }) => schema.enum ?? []))];

function valuesFor(schema: Schema): unknown[] {
  const least = leastOf(schema);
  if (!schema.type?.includes('object')) return [...KINDS, ...(schema.enum ? WORDS : [])];
  const lacking = (schema.required ?? []).map((key) => ({ ...(least as object), [key]: undefined }));
  return [...KINDS, least, { ...(least as object), unheardOf: 1 }, ...lacking];
}

it('accepts and refuses what the reader does, for every kind of value in every place', () => {
  const verdicts = slots.flatMap(({ path, schema, modelWith }) =>
    valuesFor(schema).map((value) => {
      const model: unknown = JSON.parse(JSON.stringify(modelWith(value)));
      const [reader, editor] = [isRead(model), faultsOfModel(model).length === 0];
      return { trial: `${path}: ${JSON.stringify(value)}`, reader, editor };
    }),
  );
  expect(verdicts.filter(({ reader, editor }) => reader !== editor)).toEqual([]);
  expect(verdicts.filter(({ reader }) => reader).length).toBeGreaterThan(slots.length);
});

it('describes every key', () => {
  const bare = slots.filter(({ path, schema }) => !path.endsWith('/0') && !schema.description);
  expect(bare.map(({ path }) => path)).toEqual([]);
});
