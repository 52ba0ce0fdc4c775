/** Measurements of lugr beside itself. Each gives a table. */
import { CASES } from './cases.js';
import { kernelTable } from './kernels.js';
import { advection, blend, estimate, stiff } from './methods.js';
import { lugr, median, node, pathOf, rounded, type Table, times, uniform } from './process.js';
import { regriddingShare } from './shares.js';
import { checkCost, warnings } from './warnings.js';

const fixedSteps = (count: number, step: number): string[] => [`solve.step=${step}`, `solve.until=${count * step}`];
const HEAT = { 2: 'bench/models/heat-2d.yaml', 3: 'bench/models/heat-3d.yaml' };

function start(repeat: number): Table {
  const rounds = times(10 * repeat, () => [
    node(pathOf('bench/peak-memory.cjs')),
    lugr('brine-gates', ['solve.until=0', 'output=null']),
    lugr('brine-gates', [...fixedSteps(1, 0.1), 'output=null']),
  ]);
  const beyond = (column: number): Table[string] => ({
    'seconds more than an empty program': rounded(
      median(rounds.map((round) => round[column].seconds - round[0].seconds)),
      2,
    ),
  });
  return { 'up to the first step': beyond(1), 'with the first step': beyond(2) };
}

/** Each pair of grids differs tenfold. With a step that goes with h², both are equally stiff, and rkc has the same stages. */
function growth(repeat: number): Table {
  const own = node(pathOf('bench/peak-memory.cjs')).megabytes;
  const pairs = [
    [2, 99, 315],
    [2, 315, 999],
    [3, 20, 44],
    [3, 45, 98],
  ] as const;
  const runs = [
    ['bdf2', 'same step'],
    ['bdf2', 'step with h²'],
    ['rkc', 'step with h²'],
  ] as const;
  return Object.fromEntries(
    runs.flatMap(([method, stepping]) =>
      pairs.map(([dimension, ...sizes]) => {
        const [small, large] = sizes.map((cells) => {
          const nodes = (cells + 1) ** dimension;
          const [step, count] = [
            stepping === 'same step' ? 0.001 : 20 / cells ** 2,
            Math.ceil(Math.min(100, 3e6 / nodes)),
          ];
          const run = (steps: number): ReturnType<typeof lugr> =>
            lugr(
              HEAT[dimension],
              uniform(cells, `solve.method=${method}`, 'solve.threads=1', ...fixedSteps(steps, step)),
            );
          // The difference of two runs leaves out the start.
          const rounds = times(repeat, () => [run(count), run(3 * count)]);
          const seconds =
            median(rounds.map(([short, long]) => long.report.seconds.solve - short.report.seconds.solve)) / (2 * count);
          return { nodes, seconds, megabytes: rounds[0][1].megabytes - own };
        });
        return [
          `${method}, ${stepping}, ${dimension}D, from ${small.nodes} nodes`,
          Object.fromEntries(
            (['nodes', 'seconds', 'megabytes'] as const).map((key) => [
              `${key}, times`,
              rounded(large[key] / small[key]),
            ]),
          ),
        ];
      }),
    ),
  );
}

function iterations(): Table {
  const grids = [
    [2, 32],
    [2, 128],
    [2, 512],
    [3, 16],
    [3, 32],
    [3, 64],
  ] as const;
  return Object.fromEntries(
    grids.map(([dimension, cells]) => [
      `${dimension}D, ${cells} cells`,
      Object.fromEntries(
        ['auto', 'ilu'].map((preconditioner) => {
          const [{ linear, newton }] = lugr(
            HEAT[dimension],
            uniform(cells, `solve.preconditioner=${preconditioner}`, ...fixedSteps(3, 0.05)),
          ).report.levels;
          return [preconditioner, rounded(linear / newton, 2)];
        }),
      ),
    ]),
  );
}

function threads(repeat: number): Table {
  const runs: Record<string, [string, string[]]> = {
    'hot spot, rkc': ['hotspot', uniform(600, 'solve.until=0.05')],
    'heat, bdf2': [HEAT[2], uniform(600, ...fixedSteps(20, 0.01))],
    'Burgers, bdf2': ['burgers', uniform(600, 'solve.maxChange=0.05', 'solve.until=0.5')],
    'brine, bdf2': ['brine-gates', uniform(450, ...fixedSteps(4, 1))],
  };
  return Object.fromEntries(
    Object.entries(runs).map(([name, [model, set]]) => {
      const ratios = times(
        repeat,
        () => lugr(model, [...set, 'solve.threads=1']).seconds / lugr(model, [...set, 'solve.threads=2']).seconds,
      );
      return [name, { 'times faster on two threads': rounded(median(ratios)) }];
    }),
  );
}

function size(): Table {
  const runs = {
    'hot spot, rkc': lugr('hotspot', uniform(2240, ...fixedSteps(3, 1e-5))),
    'Burgers in 3D, bdf2': lugr('burgers-3d', uniform(99, ...fixedSteps(3, 0.01))),
    'brine in 3D, bdf2': lugr('bench/models/brine-3d.yaml', uniform(99, ...fixedSteps(2, 1))),
  };
  return Object.fromEntries(
    Object.entries(runs).map(([name, { report, megabytes }]) => [
      name,
      {
        nodes: report.outputs[0].nodes[0],
        'seconds a step': rounded(report.seconds.solve / report.steps.accepted, 2),
        megabytes: rounded(megabytes, 2),
      },
    ]),
  );
}

/** The uniform grid is that of the finest level used, so the errors are nearly equal. */
function adaptive(): Table {
  const runs = { burgers: 640, hotspot: 320, brine: 160, cube: 40 };
  return Object.fromEntries(
    CASES.filter(({ name }) => name in runs).map(({ name, model, set, accuracy }) => {
      const [refined, whole] = [lugr(model, set), lugr(model, [...set, ...uniform(runs[name as keyof typeof runs])])];
      return [
        name,
        {
          adaptive: accuracy(refined.report),
          uniform: accuracy(whole.report),
          'times faster': rounded(whole.seconds / refined.seconds, 2),
        },
      ];
    }),
  );
}

export const STUDIES: Readonly<Record<string, (repeat: number) => Table>> = {
  start,
  growth,
  iterations,
  threads,
  size,
  adaptive,
  advection,
  stiff,
  blend,
  estimate,
  check: checkCost,
  warnings,
  regridding: () =>
    Object.fromEntries(
      CASES.filter(({ peerName }) => !peerName).map(({ name, model, set }) => [
        name,
        { '% of the solve': Math.round(100 * regriddingShare(model, set)) },
      ]),
    ),
  kernels: () =>
    Object.fromEntries(
      Object.entries({ burgers: 200, 'brine-gates': 80 }).flatMap(([model, cells]) =>
        Object.entries(kernelTable(model, cells)).map(([kernel, row]) => [`${model}: ${kernel}`, row]),
      ),
    ),
};
