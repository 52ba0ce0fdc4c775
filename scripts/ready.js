// Installs and builds what is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const changed = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const npm = (command) => execSync(`npm ${command}`, { cwd: root, stdio: ['ignore', 2, 2] });

const isInstalled = changed('node_modules/typescript') > 0;
if (!isInstalled || changed('node_modules/.package-lock.json') < changed('package-lock.json')) {
  npm('ci --include=dev --ignore-scripts --no-audit --no-fund');
}
const sources = ['src', 'scripts', 'assets', 'examples'].flatMap((folder) =>
  readdirSync(new URL(folder, root), { recursive: true }).map((name) => `${folder}/${name}`),
);
if (sources.some((path) => changed(path) > changed('dist/.built'))) npm('run build');
