// Makes the library in dist fit to be bundled into a user's program.
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build } from 'esbuild';
import { licences, read, root } from './licences.js';

const dist = join(root, 'dist');
const notice = (text) => `/*!\n${text.replaceAll('*/', '* /')}*/\n`;

// A bundle cannot find files by the place of a module, so their texts become code.
const assets = Object.entries(await import('../dist/node/assets.js')).map(
  ([name, textOf]) => `export const ${name} = () => ${JSON.stringify(textOf())};\n`,
);
writeFileSync(join(dist, 'node/assets.js'), assets.join('') + notice(read('assets/glyphs-license.txt')));

// Under Node the package yaml is CommonJS that requires Node's own modules, which fails in a bundle of ES modules.
// Its build for browsers is the same parser without those calls, and no import can select it, so dist gets a copy.
const yaml = join(dist, 'yaml.js');
const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  stdin: { contents: "export * from 'yaml';", resolveDir: root },
  outfile: yaml,
  bundle: true,
  format: 'esm',
  platform: 'browser',
  legalComments: 'none',
  metafile: true,
  write: false,
  logLevel: 'warning',
});
for (const name of readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.js'))) {
  const [path, code] = [join(dist, name), read('dist', name)];
  const specifier = `./${relative(dirname(path), yaml).replaceAll('\\', '/')}`;
  const redirected = code.replaceAll(/^(import .* from )'yaml';$/gm, `$1'${specifier}';`);
  if (redirected !== code) writeFileSync(path, redirected);
}
writeFileSync(yaml, outputFiles[0].text + notice(licences(metafile)));
