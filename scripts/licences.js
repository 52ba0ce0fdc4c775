// A bundle is passed on, so the notices of the code in it go along.
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const read = (...path) => readFileSync(resolve(root, ...path), 'utf8').replaceAll('\r\n', '\n');

/** The notices for what esbuild has put into its outputs. */
export function licences({ outputs }) {
  const used = Object.values(outputs).flatMap(({ inputs }) =>
    Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0),
  );
  const packages = new Set(used.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = ['.', ...[...packages].sort()].map((folder) => {
    const { name, version, license, main } = JSON.parse(read(folder, 'package.json'));
    const texts = readdirSync(resolve(root, folder))
      .filter((file) => /^(licen[cs]e|notice)/i.test(file))
      .map((file) => read(folder, file));
    // Some packages have their notice only at the head of their code.
    const [head] = texts.length > 0 ? [] : (/^\/\/ \(c\).*\n(\/\/.*\n)+/.exec(read(folder, main)) ?? []);
    if (texts.length === 0 && !head) throw new Error(`${name} is bundled, and has no licence to go with it`);
    return [`${name} ${version} (${license ?? 'see below'})`, ...texts, head ?? ''].join('\n\n').trim();
  });
  return `${notices.join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}
