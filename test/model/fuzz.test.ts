/** Whatever a reader is given, it gives a result or a refusal of its own kind. FUZZ=20 tries 20 times as many cases. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { start } from '../../src/index.js';
import { readRaster } from '../../src/model/data/raster.js';
import { readSeries } from '../../src/model/data/series.js';
import { DataError } from '../../src/model/data/table-cells.js';
import { decodeText } from '../../src/model/data/text.js';
import { ModelError } from '../../src/model/errors.js';
import { checkModel } from '../../src/model/model.js';
import { ModelSource } from '../../src/model/schema/source.js';
import { Calendar } from '../../src/model/time/calendar.js';
import { ModelFile } from '../../src/node/model-file.js';
import { decodeCheckpoint } from '../../src/run/checkpoints/checkpoint.js';
import { pack, StoreError, unpack } from '../../src/run/checkpoints/container.js';

const runs = (count: number): { numRuns: number } => ({ numRuns: count * Number(process.env.FUZZ ?? 1) });

const MODEL = `title: All keys
domain: { x: [0, 1], y: [0, 1], cells: [4, 2], remove: { hole: { x: [0, 0.25], y: [0, 0.5] } } }
parameters: { k: &k 0.5, V: [1, 2] }
data: { f: { text: "t,q\\n0,1\\n9,2", column: q } }
zones: [{ where: x > 0.5, k: 2 * k }]
define: { q: -k * grad(u) }
fields:
  u: { equation: dt(u) + div(q) = f(t), exact: x * y, scale: *k }
boundary:
  - { side: all, u: normal(q) = 0 }
  - { side: [top], x: [0, 0.5], u: u = 1 }
solve: { until: 0.01, levels: 2, step: 0.005, estimateError: true, refine: [{ where: x < 0.3, level: 2 }] }
output:
  times: [0.005]
  probes: { p: [0.5, 0.5] }
  integrals: { all: u, out: { of: normal(q), side: top } }
  events: { hot: { when: u > 9 } }
  values: { flux: q }
  fronts: { half: u = 0.5 }
`;
const model = new ModelSource(MODEL).value;

function expectResultOrRefusal(read: () => unknown, ...kinds: (new (...rest: never[]) => Error)[]): void {
  try {
    read();
  } catch (error) {
    if (!kinds.some((kind) => error instanceof kind)) throw error;
    expect((error as Error).message).not.toMatch(/\[object |undefined/);
  }
}

function pathsIn(value: unknown): string[][] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return [];
  return Object.entries(value).flatMap(([key, item]) => [[key], ...pathsIn(item).map((rest) => [key, ...rest])]);
}

/** Copies of a value in which one part is another. */
function mutantsOf(value: unknown, parts: fc.Arbitrary<unknown>): fc.Arbitrary<unknown> {
  const replaced = (holder: unknown, [key, ...rest]: string[], part: unknown): unknown => {
    if (key === undefined) return part;
    const item = replaced(Reflect.get(holder as object, key), rest, part);
    return Array.isArray(holder) ? holder.with(Number(key), item) : { ...(holder as object), [key]: item };
  };
  const paths = pathsIn(value);
  return fc.tuple(fc.noBias(fc.nat(paths.length - 1)), parts).map(([path, part]) => replaced(value, paths[path], part));
}

/** Copies of a text with a few stretches overwritten. */
function editsOf(text: string, pieces: readonly string[]): fc.Arbitrary<string> {
  const edit = fc.tuple(fc.noBias(fc.nat(text.length)), fc.nat(4), fc.constantFrom('', ...pieces));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce((whole, [at, cut, piece]) => whole.slice(0, at) + piece + whole.slice(at + cut), text),
    );
}

const ODD_VALUES = [
  null,
  undefined,
  true,
  0,
  -1,
  0.5,
  3,
  1e9,
  1e308,
  Number.NaN,
  '',
  'x',
  'constructor',
  [],
  [[]],
  [null],
  {},
  { a: null },
];

it('any row of tokens as an equation', () => {
  const tokens =
    'u x t k q V 1 0 2. 1D-3 ( ( ) ) [ ] , + - * / ^ < = · × ² ⁻¹ ∇ ∂ ∆ √ Δu u_t if( dt( dx( div( grad( dot( min( f( exact( point( upwind( 2024-01-31 T12:00 not and . | " 𝑢';
  const rows = fc.array(fc.constantFrom(...tokens.split(' '), ' ', ' '), { maxLength: 9 });
  fc.assert(
    fc.property(rows, (row) => {
      const fields = { u: { equation: `dt(u) = ${row.join('')}`, initial: 0 } };
      expectResultOrRefusal(() => checkModel({ ...(model as object), fields }), ModelError);
    }),
    runs(400),
  );
});

it('any well-formed expression as an equation', () => {
  const { text } = fc.letrec<{ text: string }>((tie) => ({
    text: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom('u', 'x', 't', 'k', 'q', 'V', '0', '2', '[]'),
      fc.tuple(tie('text'), fc.constantFrom(...'+-*/^<·'), tie('text')).map((parts) => `(${parts.join(' ')})`),
      fc
        .tuple(fc.constantFrom(...'dt dx dxy grad div laplace norm point f asin dn ∇'.split(' ')), tie('text'))
        .map(([name, inner]) => `${name}(${inner})`),
      fc
        .tuple(fc.constantFrom('dot', 'upwind', 'max', 'f'), tie('text'), tie('text'))
        .map(([name, ...both]) => `${name}(${both})`),
      fc.tuple(tie('text'), tie('text')).map((both) => `[${both}]`),
    ),
  }));
  fc.assert(
    fc.property(text, (side) => {
      const fields = { u: { equation: `dt(u) = ${side}`, initial: 0 } };
      expectResultOrRefusal(() => checkModel({ ...(model as object), fields }), ModelError);
    }),
    runs(400),
  );
});

it('a model with any value under any key', () => {
  fc.assert(
    fc.property(mutantsOf(model, fc.constantFrom<unknown>(...ODD_VALUES)), (mutant) =>
      expectResultOrRefusal(() => checkModel(mutant), ModelError),
    ),
    runs(400),
  );
});

it('the text of a model with any edits, and the place of its fault', () => {
  const pieces = [...'{}[]:,&*!|>"\'#?-\t\n“”\u00a0\0é', '*k', '<<: ', '---\n', '__proto__', '!!set '];
  fc.assert(
    fc.property(
      editsOf(MODEL, pieces),
      fc.constantFrom<BufferEncoding>('utf8', 'latin1', 'utf16le'),
      (text, encoding) =>
        expectResultOrRefusal(() => {
          const source = new ModelSource(decodeText(Buffer.from(text, encoding)));
          try {
            checkModel(source.value);
          } catch (error) {
            if (error instanceof ModelError) expect(source.locate(error.place)).toHaveProperty('line');
            throw error;
          }
        }, ModelError),
    ),
    runs(200),
  );
});

it('a table with any edits', () => {
  const grid = readFileSync(new URL('../../examples/wellfield-transmissivity.asc', import.meta.url), 'utf8');
  const tables = [grid, 'x,y,k\n0,0,1\n1,0,2.5\n', ';0;1\n0;1,5;2\n1;3;4\n', 'Well\nt q\n0 1\n2 3\n'];
  const edited = fc.oneof(...tables.map((text) => editsOf(text, [...',;"\t\n .-e#|', '1e999', 'nan', '\n\n'])));
  fc.assert(
    fc.property(
      edited,
      fc.constantFrom(readSeries, readRaster),
      fc.constantFrom(undefined, 'k', 2),
      (text, read, column) => expectResultOrRefusal(() => read('f', { text, column }), DataError),
    ),
    runs(1000),
  );
});

it('a dated table with any edits', () => {
  const tables = [
    'Logger;7\nID;Date;Time;well;q\n1;13.01.24;2:30 PM;a;1,5\n2;14.01.24;3:30 PM;a;NA\nTotal;;;;2\n',
    '# year month day q\n2024 1 31 5\n2024 2 1 -9999\n',
    ',when,tz_cd,q,note\n0,2024-01-02T00:00+01:00,EST,1,"a\nb"\n1,1 Jan 2024,EST,2,\n',
    'lugr grid 1\n[[0,1],[0]]\nAACAPwAAAEA=',
  ];
  const edited = fc.oneof(...tables.map((text) => editsOf(text, [...',;"\t\n .-/:#09T', '2024', 'Z', '\n\n', '1e99'])));
  const keys = fc.constantFrom(
    {},
    { column: 'q' },
    { argument: 2 },
    { rows: { well: 'a' } },
    { missing: 'NA' },
    { dates: 'year-first' },
  );
  const calendar = new Calendar({ origin: '2024-01-01', unit: 'day' });
  fc.assert(
    fc.property(edited, keys, fc.constantFrom('time', 'constant', 'other', 2, 3), (text, entry, call) => {
      const read = () =>
        typeof call === 'number'
          ? readRaster('f', { text, ...entry }, call)
          : expect(readSeries('f', { text, ...entry }, call, calendar).range.every(Number.isFinite)).toBe(true);
      expectResultOrRefusal(read, DataError);
    }),
    runs(1500),
  );
});

it('a checkpoint with any value under any key, and a right checksum', () => {
  const run = start(checkModel(model).definition);
  run.advance(0.005);
  const arrays = [new Float64Array(3), new Int32Array(4), Int32Array.of(0, 2 ** 30, 0, 0)];
  const mutants = mutantsOf(unpack('checkpoint', run.checkpoint()), fc.constantFrom<unknown>(...ODD_VALUES, ...arrays));
  fc.assert(
    fc.property(mutants, (mutant) => {
      const resume = pack('checkpoint', mutant);
      expectResultOrRefusal(
        () => start(new ModelFile('model').recall(decodeCheckpoint(resume)), { resume }).report(),
        ModelError,
        StoreError,
      );
    }),
    runs(150),
  );
});
