/** `--set PATH=VALUE`: changing one key of a model that is not yet checked. */
import { formatPath, suggest } from '../errors.js';
import { wordsIn } from '../language/words.js';
import { keysAt } from './schema.js';
import { SourceError, YamlText } from './yaml.js';

export interface Override {
  readonly text: string;
  readonly path: readonly string[];
  /** Null removes the key. */
  readonly value: unknown;
}

const MOST_KEYS = 20;
/** The sections whose keys are the user's own names for values. */
export const NAMED_SECTIONS = ['parameters', 'define', 'data'];

function refuse(text: string, reason: string): never {
  throw new SourceError(`--set ${text}: ${reason}`);
}

export function parseOverride(text: string): Override {
  const equals = text.indexOf('=');
  if (equals < 1) refuse(text, 'expected PATH=VALUE, such as solve.levels=2');
  const [keys, written] = [text.slice(0, equals).trim(), text.slice(equals + 1)];
  const path = keys.replaceAll(/\[(\d+)\]/g, '.$1').split('.');
  if (path.includes('') || path.length > MOST_KEYS)
    refuse(text, 'the path must be keys joined by dots, such as solve.levels');
  if (written.trim() === '') refuse(text, 'the value is missing; to remove the key, write null');
  try {
    return { text, path, value: new YamlText(written).value };
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    return refuse(text, error.message);
  }
}

/** The value at a path, or undefined. Inherited properties such as `constructor` do not count. */
function valueAt(model: unknown, path: readonly string[]): unknown {
  return path.reduce<unknown>(
    (holder, key) =>
      typeof holder === 'object' && holder && Object.hasOwn(holder, key) ? Reflect.get(holder, key) : undefined,
    model,
  );
}

function keysIn(model: unknown, path: readonly string[]): string[] {
  const holder = valueAt(model, path);
  return typeof holder === 'object' && holder ? Object.keys(holder) : [];
}

/** The model with one override applied. What lies on the path is copied, so other uses of a YAML anchor are unchanged. */
function changed(model: unknown, { text, path, value }: Override): unknown {
  const within = (holder: unknown, depth: number): unknown => {
    const [key, name] = [path[depth], formatPath(path.slice(0, depth)) || 'the model'];
    if (typeof holder !== 'object' || holder === null) refuse(text, `${name} holds no keys; set it as a whole`);
    if (Array.isArray(holder) && !(/^\d+$/.test(key) && Number(key) <= holder.length))
      refuse(text, `${name} is a list; use a position from 0 to ${holder.length}`);
    const item = depth < path.length - 1 ? within(valueAt(holder, [key]) ?? {}, depth + 1) : value;
    if (Array.isArray(holder)) return holder.toSpliced(Number(key), 1, ...(item === null ? [] : [item]));
    const entries = new Map(Object.entries(holder)).set(key, item);
    if (item === null) entries.delete(key);
    return Object.fromEntries(entries);
  };
  return within(model, 0);
}

/** Refuses the removal of an absent key, unless a model may have that key or this model had it before. */
function refuseMistypedRemoval(versions: readonly unknown[], { text, path }: Override): void {
  for (const [depth, key] of path.entries()) {
    const holder = path.slice(0, depth);
    const known = [...new Set([...keysAt(holder), ...versions.flatMap((model) => keysIn(model, holder))])];
    if (!known.includes(key))
      refuse(
        text,
        `${formatPath(holder) || 'the model'} has no "${key}" to remove; ${suggest(key, known, 'check the name')}`,
      );
  }
}

/** Refuses a new parameter or definition that nothing uses. It is likely mistyped, and the old value would stay. */
function refuseIdleName(given: unknown, result: unknown, { text, path: [section, name] }: Override): void {
  if (!['parameters', 'define'].includes(section)) return;
  const known = keysIn(given, [section]);
  if (known.includes(name) || !keysIn(result, [section]).includes(name) || wordsIn(result).has(name)) return;
  refuse(
    text,
    `the model has no "${name}" under ${section}, and nothing uses one; ${suggest(name, known, 'check the name')}`,
  );
}

function refuseBareName(model: unknown, { text, path: [name] }: Override): void {
  if ([...keysAt([]), ...keysIn(model, [])].includes(name)) return;
  const section = NAMED_SECTIONS.find((key) => keysIn(model, [key]).includes(name));
  if (section) refuse(text, `"${name}" is under ${section}; write ${section}.${text.trimStart()}`);
}

export function withOverrides(given: unknown, overrides: readonly Override[]): unknown {
  const versions = [given];
  for (const override of overrides) {
    const model = versions.at(-1);
    refuseBareName(model, override);
    if (override.value !== null || valueAt(model, override.path) !== undefined) versions.push(changed(model, override));
    else refuseMistypedRemoval(versions, override);
  }
  const result = versions.at(-1);
  for (const override of overrides) refuseIdleName(given, result, override);
  return result;
}
