/** Makes the pictures in docs/images: `npm run pictures`, or `npm run pictures -- henry.png` for some of them. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type AnimateOptions, animate, plot, readModel } from '../src/node/index.js';

interface Picture extends AnimateOptions {
  /** In examples/. */
  readonly model: string;
  readonly set?: readonly string[];
  /** Makes it the picture of a sweep over these lists. */
  readonly vary?: readonly string[];
}

const FLOW = ['output.values.q=q'];
const SWEPT = ['output.every=0.005', 'solve.levels=2', 'solve.timeTolerance=1e-4'];
const STILL = { size: 560, scale: 1.5 };

const PICTURES: Record<string, Picture> = {
  // At these sizes the finest cells are a whole number of pixels wide.
  'hotspot.gif': { model: 'hotspot', size: 492, grids: 'cells', from: 0.22, time: 0.3, rate: 8 },
  'spill.png': { model: '../assets/starter', ...STILL, size: 720, time: 2 },
  'hotspot.png': { model: 'hotspot', size: 492, scale: 2, time: 0.25, grids: 'cells' },
  'brine-block.png': { model: 'brine-block', ...STILL, field: 'w', time: 20000 },
  'brine-gates.png': { model: 'brine-gates', ...STILL, field: 'w', time: 10000 },
  'brine-zones.png': { model: 'brine-zones', ...STILL, field: 'w', time: 4000 },
  'elder.png': { model: 'elder', ...STILL, size: 720, field: 'c', time: 0.1, set: FLOW, arrows: 'q' },
  'henry.png': { model: 'henry', ...STILL, size: 720, field: 'c', set: FLOW, arrows: 'q' },
  'allen-cahn.png': { model: 'allen-cahn', ...STILL },
  'buckley-leverett.png': { model: 'buckley-leverett', ...STILL, size: 720 },
  'chemotaxis.png': { model: 'chemotaxis', ...STILL, grids: 'off' },
  'five-spot.png': { model: 'five-spot', ...STILL, field: 'S' },
  'flame.png': { model: 'flame', ...STILL, size: 720 },
  'rotation.png': { model: 'rotation', ...STILL },
  'theis.png': { model: 'theis', ...STILL, size: 720, window: { x: [0, 1500] } },
  'sweep.png': { model: 'hotspot', vary: ['R=linspace(4, 8, 5)', 'd=0.1,0.4,0.7'], set: SWEPT },
};

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PICTURES);
const unknown = names.find((name) => !Object.hasOwn(PICTURES, name));
if (unknown) {
  console.error(`there is no picture "${unknown}"; use ${Object.keys(PICTURES).join(', ')}`);
  process.exit(2);
}

function sweep(path: string, vary: readonly string[], set: readonly string[], out: string): void {
  const folder = mkdtempSync(join(tmpdir(), 'lugr-'));
  const words = [...vary.map((list) => `--vary=${list}`), ...set.map((override) => `--set=${override}`)];
  try {
    execFileSync(process.execPath, [inProject('dist/cli/main.js'), 'sweep', path, ...words, '--out', folder]);
    copyFileSync(join(folder, 'sweep.png'), out);
  } finally {
    rmSync(folder, { recursive: true, maxRetries: 10 });
  }
}

for (const name of names) {
  const { model, set = [], vary, ...options } = PICTURES[name];
  const [path, out] = [`examples/${model}.yaml`, `docs/images/${name}`].map(inProject);
  if (vary) sweep(path, vary, set, out);
  else await (name.endsWith('.gif') ? animate : plot)(readModel(path, { set }), { ...options, out });
  console.log(`docs/images/${name}  ${Math.round(statSync(out).size / 1000)} kB`);
}
