/** The methods in time beside each other, and the cost of an error estimate. See docs/choosing-a-method.md. */
import type { Report } from 'lugr';
import { hotspotError } from './cases.js';
import { lugr, median, rounded, type Table, times, uniform } from './process.js';

/** Runs the variants in turn. Each gets its report, and its time over that of the first. */
function inTurn(
  repeat: number,
  model: string,
  variants: readonly (readonly string[])[],
): { report: Report; time: number }[] {
  const rounds = times(repeat, () => variants.map((set) => lugr(model, set)));
  return variants.map((_, index) => ({
    report: rounds[0][index].report,
    time: rounded(median(rounds.map((round) => round[index].seconds / round[0].seconds)), 2),
  }));
}

function compared(
  repeat: number,
  model: string,
  variants: Record<string, string[]>,
  describe: (report: Report) => Table[string],
): Table {
  const runs = inTurn(repeat, model, Object.values(variants));
  return Object.fromEntries(
    Object.keys(variants).map((name, index) => {
      const { report, time } = runs[index];
      return [name, { steps: report.steps.accepted, time, ...describe(report) }];
    }),
  );
}

export function advection(repeat: number): Table {
  const by = (method: string, ...set: string[]): string[] => uniform(80, `solve.method=${method}`, ...set);
  const variants = {
    ssprk3: by('ssprk3'),
    'ssprk3, van-leer': by('ssprk3', 'solve.limiter=van-leer'),
    'ssprk3, first-order': by('ssprk3', 'solve.limiter=first-order'),
    rk24: by('rk24'),
    rk27: by('rk27'),
    tvb33: by('tvb33', 'solve.step=0.0005'),
    ebdf3: by('ebdf3', 'solve.step=0.0004'),
    splitting: by('splitting', 'solve.timeTolerance=1e-3'),
    'theta-bdf2': by('theta-bdf2', 'solve.maxChange=0.1'),
    bdf2: by('bdf2', 'solve.maxChange=0.1'),
  };
  return compared(repeat, 'rotation', variants, ({ outputs }) => ({
    'L1 error': rounded(outputs[outputs.length - 1].integrals.distance),
    least: rounded(Math.min(...outputs.map(({ range }) => range.u[0])), 1),
  }));
}

export function stiff(repeat: number): Table {
  const variants = ['rkc', 'bdf2', 'dirk3', 'ros3p'].map((method) => [
    method,
    [`solve.method=${method}`, 'solve.until=0.25'],
  ]);
  return compared(repeat, 'hotspot', Object.fromEntries(variants), (report) => ({ accuracy: hotspotError(report) }));
}

/** The problems of Hundsdorfer's Tables 6.1 and 6.2. */
export function blend(repeat: number): Table {
  const rows = Object.entries({ linear: ['define.f=S'], 'Buckley-Leverett': [] }).flatMap(([name, flux]) =>
    [50, 100].map((cells) => {
      const [implicit, blended] = inTurn(
        repeat,
        'five-spot',
        ['bdf2', 'theta-bdf2'].map((method) => uniform(cells, `solve.method=${method}`, ...flux)),
      );
      const both = (read: (report: Report) => number): string => `${read(blended.report)} / ${read(implicit.report)}`;
      return [
        `${name}, ${cells} cells`,
        {
          steps: both(({ steps }) => steps.accepted),
          newton: both(({ levels }) => levels[0].newton),
          time: blended.time,
        },
      ];
    }),
  );
  return Object.fromEntries(rows);
}

export function estimate(repeat: number): Table {
  const runs = {
    burgers: ['solve.levels=6', 'solve.spaceTolerance=0.0025', 'solve.maxChange=0.016'],
    'brine-gates': ['solve.levels=3', 'solve.spaceTolerance=0.1'],
    cone: [],
    'coupled-cone': [],
    hotspot: ['solve.until=0.25'],
    'skew-wave': [],
  };
  return Object.fromEntries(
    Object.entries(runs).map(([model, set]) => {
      const plain = ['solve.method=bdf2', ...set];
      const [, { time }] = inTurn(repeat, model, [plain, [...plain, 'solve.estimateError=true']]);
      return [model, { 'time with an estimate': time }];
    }),
  );
}
