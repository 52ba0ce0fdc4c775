// Leaves only the declarations that the entries export. Those of the internals would need the DOM's types.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { root } from './licences.js';

const ENTRIES = ['index', 'ode', 'node/index', 'grid-api/index'];

const dir = join(root, 'dist');
const bundle = await rollup({
  input: Object.fromEntries(ENTRIES.map((entry) => [entry, join(dir, `${entry}.d.ts`)])),
  plugins: [dts()],
  treeshake: { moduleSideEffects: false },
  onwarn({ code, message }) {
    if (code === 'UNRESOLVED_IMPORT') throw new Error(`The public types do not stand alone: ${message}`);
  },
});
for (const name of readdirSync(dir, { recursive: true })) if (name.endsWith('.d.ts')) rmSync(join(dir, name));
await bundle.write({ dir, entryFileNames: '[name].d.ts', chunkFileNames: 'shared.d.ts', minifyInternalExports: false });

// The bundler takes a class that is exported only as a type for a value, which a program could then try to import.
const main = join(dir, 'index.d.ts');
const values = await import('../dist/index.js');
const marked = (name) => (name in values ? name : `type ${name}`);
const declarations = readFileSync(main, 'utf8');
writeFileSync(
  main,
  declarations.replace(/(?<=^export \{ ).*(?= \})/gm, (names) => names.replace(/\w+/g, marked)),
);
