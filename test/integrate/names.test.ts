import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, it } from 'vitest';
import { DEFAULT_METHOD, METHOD_NAMES } from '../../src/integrate/methods/registry.js';

it('outside src/integrate, the source names no method but the default', () => {
  const files = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter(
    (file) => file.endsWith('.ts') && !file.startsWith(`integrate${sep}`),
  );
  const names = METHOD_NAMES.filter((name) => name !== DEFAULT_METHOD.name);
  // "splitting" is also a plain word, so it counts only in quotes.
  const pattern = new RegExp(
    names.map((name) => (name === 'splitting' ? `['"\`]${name}['"\`]` : `\\b${name}\\b`)).join('|'),
  );
  expect(files.length).toBeGreaterThan(100);
  expect(files.filter((file) => pattern.test(readFileSync(join('src', file), 'utf8')))).toEqual([]);
});
