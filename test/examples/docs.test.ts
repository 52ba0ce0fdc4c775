import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { solve } from '../../src/index.js';

const pages = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const snippets = (language) =>
  pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => [
      page,
      text,
    ]),
  );

it.each(snippets('ts'))('the program in %s runs', (_page, input) => {
  expect(execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8' })).toMatch(/\d/);
});

it.each(snippets('yaml').filter(([, text]) => /^domain:/m.test(text) && /^solve:/m.test(text)))(
  'the model in %s is solved',
  (_page, text) => {
    expect(solve(parse(text)).report().status).toBe('ok');
  },
);

it.each(pages)('the links in %s lead somewhere', (page) => {
  const targets = [...readFileSync(page, 'utf8').matchAll(/\]\(([^)#:]+)[)#]/g)].map(([, target]) =>
    join(dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
