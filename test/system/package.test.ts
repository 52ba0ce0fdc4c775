/** The package as its users get it: built from the files under git, and installed into empty projects. */
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchBrowser, watchedPage } from './browser.js';

const INSTALLING = 600_000;
const TSC = resolve('node_modules/typescript/bin/tsc');
const top = mkdtempSync(join(tmpdir(), 'lugr-package-'));
const source = join(top, 'source');

/** npm lends this project's tools to its scripts, and a user has none of them. */
const PATH = process.env.PATH?.split(':')
  .filter((folder) => !folder.includes('node_modules'))
  .join(':');

async function run(cwd: string, program: string, ...words: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, words, { cwd, env: { ...process.env, PATH } })).stdout;
  } catch (error) {
    throw new Error(`${(error as Error).message}${(error as { stdout?: string }).stdout ?? ''}`);
  }
}

beforeAll(async () => {
  const files = await run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0').filter(existsSync)) cpSync(file, join(source, file));
  await run(source, 'git', 'init');
  await run(source, 'git', 'add', '.');
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  await run(source, 'git', ...author, 'commit', '--no-verify', '--message', 'All files');
});
afterAll(() => rmSync(top, { recursive: true, force: true }));

async function packed(): Promise<string> {
  symlinkSync(resolve('node_modules'), join(source, 'node_modules'));
  await run(source, 'npm', 'pack');
  return join(source, readdirSync(source).find((name) => name.endsWith('.tgz')) ?? '');
}

const ORIGINS = { file: packed, git: async () => `git+${pathToFileURL(source)}` };

/** Its middle decays to exp(-π² / 10) = 0.3727. */
const ROD = `{
  domain: { x: [0, 1], cells: 40 },
  fields: { u: { equation: 'dt(u) = laplace(u)', initial: 'sin(pi * x)' } },
  boundary: [{ side: 'all', u: 'u = 0' }],
  solve: { until: 0.1 },
}`;
const MIDDLE = Math.exp(-(Math.PI ** 2) / 10);

/** Large enough for threads. */
const PLATE = `
domain: { x: [0, 1], y: [0, 1], cells: 330 }
fields: { u: { equation: dt(u) = laplace(u), initial: x * y } }
boundary: [{ side: all, u: u = 0 }]
solve: { until: 0.1, step: 0.1, levels: 1, threads: 2 }`;

/** Preloaded, these tell of threads that start or fail, and of what becomes of the bytecode. */
const WATCH_THREADS = `process.on('worker', (worker) => {
  console.log('thread started');
  worker.on('error', () => console.log('thread failed'));
});
setTimeout(() => {}, 1000);`;
const WATCH_BYTECODE = `const vm = require('node:vm');
vm.Script = class extends vm.Script {
  constructor(...given) {
    super(...given);
    console.log('bytecode', { true: 'rejected', false: 'used', undefined: 'not offered' }[this.cachedDataRejected]);
  }
};`;

const TYPED = `import { ModelError, type Report, Run, solve, start } from 'lugr';
const run = solve(${ROD});
export const middle: number = run.sample(0.5).u;
export const report: Report<'u'> = run.report();
export const placeOf = (error: unknown) => (error instanceof ModelError ? error.place.path : []);
// @ts-expect-error It is only a type.
run instanceof Run;
// @ts-expect-error The model has no such field.
run.sample(0.5).v;
// @ts-expect-error There is no such method.
start({ domain: { x: [0, 1], cells: 4 }, fields: {}, solve: { until: 1, method: 'guess' } });`;
const TYPED_FOR_NODE = `import { start } from 'lugr';
import { plot, readModel, writeResults } from 'lugr/node';
const run = start(readModel('model.yaml'));
export const time: number = (await writeResults(run, 'results')).time;
export const picture: Uint8Array = await plot(run, { grids: 'cells' });`;
const TYPED_ODE = `import type { ModelDefinition } from 'lugr';
import { type Method, methods, solveOde } from 'lugr/ode';
const own: Method = { name: 'own', order: 1, needs: ['rhs'], step: (_system, [start]) => ({ values: start.values }) };
export const y: Float64Array = solveOde({ f: () => {}, y0: [1], until: 1, method: methods[0].name }).y;
export const settings: ModelDefinition['solve'] = { until: 1, method: own };
// @ts-expect-error There is no such method.
export const wrong: ModelDefinition['solve'] = { until: 1, method: 'bdf9' };`;
const TYPED_GRID = `import { baseGrid, type Grid, interpolate, refine } from 'lugr/grid';
const base = baseGrid({ x: [0, 1], cells: 4 });
export const fine: Grid | undefined = refine(base, [0], { previous: undefined });
// @ts-expect-error There is no such degree.
interpolate({ grid: base, values: new Float64Array(5) }, base, { degree: 2 });`;

describe.each(Object.entries(ORIGINS))('installed from %s', (name, origin) => {
  const project = join(top, name);
  const installed = join(project, 'node_modules/lugr');
  const save = (file: string, text: string) => writeFile(join(project, file), text);
  const read = (file: string): string => readFileSync(join(project, file), 'latin1');
  const node = (...words: string[]) => run(project, process.execPath, ...words);
  const lugr = (line: string) => run(project, 'npx', '--no', 'lugr', ...line.split(' '));
  const COMMAND = 'node_modules/.bin/lugr';

  beforeAll(async () => {
    mkdirSync(project);
    await save('package.json', '{ "private": true, "type": "module" }');
    const allowed = name === 'git' ? ['--allow-git=all'] : [];
    await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...allowed, await origin());
  }, INSTALLING);

  it('starts, solves and draws an example by command, and writes the playground', async () => {
    expect(await lugr('init wellfield')).toContain('npx lugr run wellfield.yaml --out results');
    const { status, outputs } = JSON.parse(await lugr('run wellfield.yaml --out results --json'));
    expect(status).toBe('ok');
    expect(outputs.at(-1).budget.h.sink).toBeCloseTo(20000, 0);
    expect(read('results/report.html')).toContain('Two wells beside a river');
    await lugr('plot results --out wells.png');
    expect(read('wells.png')).toMatch(/^.PNG/);
    await lugr('serve --out site');
    expect(readdirSync(join(project, 'site'))).toEqual(expect.arrayContaining(['index.html', 'worker.js']));
    expect(await lugr('init')).toContain('model.yaml');
  });

  it('solves, writes and draws by API', async () => {
    await save(
      'api.js',
      `import { solve, start } from 'lugr';
      import { plot, readModel, writeResults } from 'lugr/node';
      const { status } = await writeResults(start(readModel('node_modules/lugr/examples/theis.yaml')), 'theis');
      await plot('theis', { out: 'theis.png' });
      const schema = import.meta.resolve('lugr/model.schema.json');
      console.log(JSON.stringify({ status, schema, middle: solve(${ROD}).sample(0.5).u }));`,
    );
    const { status, schema, middle } = JSON.parse(await node('api.js'));
    expect(status).toBe('ok');
    expect(middle).toBeCloseTo(MIDDLE, 2);
    expect(read('theis.png')).toMatch(/^.PNG/);
    expect(JSON.parse(readFileSync(new URL(schema), 'utf8')).title).toBe('lugr model');
  });

  it('refines a grid without a model', async () => {
    await save(
      'grid.js',
      `import { baseGrid, refine } from 'lugr/grid';
      console.log(refine(baseGrid({ x: [0, 8], cells: 8 }), [0]).coordinates[0].join());`,
    );
    expect((await node('grid.js')).trim()).toBe('0,0.5,1,1.5,2');
  });

  it('starts threads, by command and by API', async () => {
    await save('plate.yaml', PLATE);
    await save('threads.cjs', WATCH_THREADS);
    await save(
      'plate.js',
      "import { solve } from 'lugr'; import { readModel } from 'lugr/node'; solve(readModel('plate.yaml'));",
    );
    for (const words of [[COMMAND, 'run', 'plate.yaml'], ['plate.js']]) {
      const output = await node('--require', './threads.cjs', ...words);
      expect(output).toContain('thread started');
      expect(output).not.toContain('thread failed');
    }
  });

  it.each([
    ['the Node that built it', '', [], 'used'],
    ['another version', "Object.defineProperty(process, 'version', { value: 'v99.0.0' });", [], 'not offered'],
    ['another processor', "Object.defineProperty(process, 'arch', { value: 'other' });", [], 'not offered'],
    ['other options for V8', '', ['--no-opt'], 'rejected'],
  ])('solves under %s', async (_case, disguise, options, fate) => {
    await save('bytecode.cjs', disguise + WATCH_BYTECODE);
    await save('rod.yaml', ROD);
    const output = await node(...options, '--require', './bytecode.cjs', COMMAND, 'run', 'rod.yaml');
    expect(output).toContain(`bytecode ${fate}`);
    expect(output).toContain('Reached t = 0.1');
  });

  it.each([
    ['NodeNext', 'NodeNext'],
    ['Bundler', 'ESNext'],
  ])('has types under %s resolution, with neither those of Node nor of the DOM', async (moduleResolution, module) => {
    await save('typed.ts', TYPED);
    await save('typed-for-node.ts', TYPED_FOR_NODE);
    await save('typed-grid.ts', TYPED_GRID);
    await save('typed-ode.ts', TYPED_ODE);
    const strictest = { strict: true, exactOptionalPropertyTypes: true, skipLibCheck: false, types: [] };
    const compilerOptions = { ...strictest, module, moduleResolution, target: 'ES2022', lib: ['ES2022'], noEmit: true };
    await save('tsconfig.json', JSON.stringify({ compilerOptions, include: ['typed*.ts'] }));
    expect(await node(TSC)).toBe('');
  });

  it('is bundled for a browser, and solves there', async () => {
    const contents = `import { solve } from 'lugr'; document.title = solve(${ROD}).sample(0.5).u;`;
    const { warnings } = await build({
      stdin: { contents, resolveDir: project },
      outfile: join(project, 'page.js'),
      bundle: true,
      minify: true,
      platform: 'browser',
    });
    expect(warnings).toEqual([]);
    await save('page.html', '<!doctype html><meta charset="utf-8"><script src="page.js"></script>');
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const { page, errors } = await watchedPage(browser);
    await page.goto(pathToFileURL(join(project, 'page.html')).href);
    expect(errors).toEqual([]);
    expect(Number(await page.title())).toBeCloseTo(MIDDLE, 2);
  });

  it('depends on just what its entries import', async () => {
    const { metafile } = await build({
      stdin: {
        contents:
          "export * from './dist/node/library.js'; export * from './dist/node/index.js'; import './dist/node/decoder-process.js';",
        resolveDir: installed,
      },
      bundle: true,
      platform: 'node',
      format: 'esm',
      packages: 'external',
      metafile: true,
      write: false,
    });
    const imported = Object.values(metafile.inputs)
      .flatMap(({ imports }) => imports.filter(({ external, path }) => external && !/^(node:|<)/.test(path)))
      .map(({ path }) => /^(@[^/]+\/)?[^/]+/.exec(path)?.[0]);
    const { dependencies } = JSON.parse(read('node_modules/lugr/package.json'));
    expect(new Set(imported)).toEqual(new Set(Object.keys(dependencies)));
  });

  it('holds no sources, and no path of the machine that built it', () => {
    const contents = ['LICENSE', 'README.md', 'assets', 'dist', 'docs', 'examples', 'package.json'];
    expect(readdirSync(installed).sort()).toEqual(contents);
    const files = readdirSync(join(installed, 'dist'), { recursive: true, encoding: 'utf8' });
    expect(files.filter((file) => /\.ts$|\.map$|^viewer\/|^\./.test(file)).sort()).toEqual([
      'grid-api/index.d.ts',
      'index.d.ts',
      'node/index.d.ts',
      'ode.d.ts',
      'shared.d.ts',
      'shared2.d.ts',
      'viewer/report-page.bundle.js',
    ]);
    const bytecode = files.find((file) => file.endsWith('.bytecode'));
    expect(read(`node_modules/lugr/dist/${bytecode}`).includes(source)).toBe(false);
  });
});
