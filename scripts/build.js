// Compiles src/ into dist/, writes the JSON Schema, and bundles the types, the pages and the command.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const root = new URL('..', import.meta.url);
const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');

// On Windows a virus scanner may still hold a file of the last build.
rmSync(new URL('dist', root), { recursive: true, force: true, maxRetries: 10 });
execFileSync(process.execPath, [compiler], { cwd: root, stdio: 'inherit' });
for (const step of ['schema', 'types', 'viewer', 'embed', 'playground', 'command']) await import(`./${step}.js`);
writeFileSync(new URL('dist/.built', root), '');
