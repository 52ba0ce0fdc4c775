/** What a checkpoint holds. This is format 1: keys may be added as optional ones, and any other change needs a migration. */
import * as z from 'zod/mini';
import { formatPath, ModelError, type Path } from '../../model/errors.js';
import { MOST_BASE_CELLS } from '../../model/read/domain.js';
import type { ModelDefinition } from '../../model/schema/definition.js';
import { checkShape } from '../../model/schema/schema.js';
import type { Report } from '../../output/report.js';
import { damaged, pack, unpack } from './container.js';

const number = z.custom<number>((value) => typeof value === 'number');
const count = z.int().check(z.nonnegative());
// zod's own readonly freezes even a value that it refuses, and throws on a typed array.
const list = <Item extends z.ZodMiniType>(item: Item): z.ZodMiniType<readonly z.output<Item>[]> => z.array(item);
const filled = <Item extends z.ZodMiniType>(item: Item) => list(item).check(z.minLength(1));
const triple = <Item>(item: z.ZodMiniType<Item>): z.ZodMiniType<readonly [Item, Item, Item]> =>
  z.tuple([item, item, item]);
const vector = z.custom<Float64Array>((value) => value instanceof Float64Array);
const runs = z.custom<Int32Array>((value) => value instanceof Int32Array && value.length % 4 === 0);

const domain = z.object({
  dimension: z.int().check(z.gte(1), z.lte(3)),
  low: triple(z.number()),
  high: triple(z.number()),
  cells: triple(count).check(
    z.refine((cells) => !cells.includes(0) && cells[0] * cells[1] * cells[2] <= MOST_BASE_CELLS),
  ),
  periodic: list(z.boolean()),
  metric: count.check(z.lte(2)),
  removed: list(z.object({ low: triple(count), high: triple(count) })),
});

/** A `ControllerState`. */
const pace = z.object({
  step: number,
  attempts: count,
  rejections: count,
  windowStart: number,
  lastGain: number,
  last: z.optional(z.object({ step: number, rate: number, growth: number })),
});

const accounts = list(z.object({ source: number, sink: number, inflow: list(number), outflow: list(number) }));
const place = { ratio: number, time: number, point: list(number) };
const excess = z.optional(z.object(place));
const fieldExcess = z.optional(z.object({ ...place, field: count }));

const levels = filled(
  z.object({
    history: filled(vector),
    own: vector,
    flags: runs,
    needs: runs,
    /** A `LevelStepState`. */
    stride: z.optional(z.object({ pace, spectralRadius: number, damping: z.optional(number), age: count })),
    remapped: z.optional(list(runs)),
    convergence: z.optional(z.object({ size: number, rate: number, age: count })),
  }),
);
/** A `MassBudget`. */
const books = z.object({
  densities: list(vector),
  initial: list(number),
  totals: filled(accounts),
  lastRates: z.optional(accounts),
});
/** A `Companion`. */
const shadow = z.object({ levels, books });

const state = z.object({
  time: z.number(),
  clocks: filled(z.object({ time: z.number(), midStep: z.number() })),
  splits: list(runs),
  levels,
  pace,
  extents: list(z.object({ low: number, high: number, startMagnitude: number })),
  books,
  shadows: z.optional(z.object({ space: shadow, time: shadow })),
  phase: z.enum(['start', 'running', 'switched']),
  kink: z.optional(number),
  /** Whether `books` has the amounts of data that are averaged over cells. Version 0.1.0 sampled those. */
  hasCellMeans: z.optional(z.boolean()),
  refinedSizes: z.optional(list(number)),
  /** A `StabilityState`. */
  stability: z.optional(
    z.object({
      step: number,
      time: number,
      growth: z.optional(z.object({ rate: z.number().check(z.positive()), frequency: z.number(), field: count })),
      isLarge: z.optional(z.boolean()),
      foldings: number,
    }),
  ),
  /** The `Statistics`. */
  tally: z.object({
    levels: z.array(
      z.object({ steps: count, rejected: count, unresolved: count, nodes: count, newton: count, linear: count }),
    ),
    unresolved: excess,
    uncontrolled: excess,
    unstable: excess,
    rough: excess,
    shadowsLost: z.optional(number),
    peclet: fieldExcess,
    backward: fieldExcess,
    counterflow: fieldExcess,
    mismatch: fieldExcess,
  }),
  /** By the name of the diagnostic. Those in `tally` are read from older checkpoints, and no longer written. */
  findings: z.optional(z.record(z.string(), z.optional(z.object({ ...place, field: z.optional(count) })))),
});

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
const named = <Item extends z.ZodMiniType>(item: Item) => z.record(z.string(), item);
const flows = z.looseObject({ boundary: list(z.looseObject({ side: z.string() })) });
/** As deep as summaries and files look into it. */
const output = z.looseObject({
  t: z.number(),
  nodes: list(count),
  range: named(list(number)),
  probes: named(named(number)),
  integrals: named(number),
  error: named(z.looseObject({})),
  budget: named(z.extend(flows, { rates: z.optional(flows) })),
  fronts: z.optional(named(z.looseObject({}))),
  estimate: z.optional(named(z.looseObject({}))),
  errorBars: z.optional(z.object({ probes: named(named(number)), integrals: named(number) })),
});
const report = z.looseObject({
  status: z.string(),
  seconds: z.object({ compile: number, solve: number }),
  notes: z.optional(list(z.string())),
  events: z.custom(isObject),
  outputs: filled(output),
});

const plan = {
  levels: count,
  spaceTolerance: number,
  timeTolerance: number,
  coupling: z.optional(z.literal('conservative')),
};

const checkpoint = z.object({
  /** Its meaning is checked as that of any model is, when it is used. */
  model: z.custom<ModelDefinition>(isObject),
  /** The model file, for messages and for the report page. */
  source: z.optional(z.object({ name: z.string(), text: z.string(), overrides: list(z.string()) })),
  domain,
  fields: filled(z.string()),
  /** What the state was made with, defaults filled in. */
  settings: z.object({ method: z.string(), coupling: z.string(), levels: count, until: number }),
  state,
  report: z.custom<Report>((value) => report.safeParse(value).success),
  /** If not, the report's last output is only that of the time reached. */
  isAtOutput: z.boolean(),
  /** Whether an event or the steady state has ended the run. */
  hasStopped: z.boolean(),
  /** The warnings that do not follow from the state. */
  notes: list(z.string()),
  /** The notes that do not follow from the state. */
  remarks: z.optional(list(z.string())),
  /** What the check has found, and the time and the work of the run when it was made. */
  verdict: z.optional(
    z.object({
      time: number,
      work: number,
      warnings: list(z.string()),
      notes: list(z.string()),
      confirmed: list(z.string()),
    }),
  ),
  /** The last time at which the run was resumed with outputs of another meaning. */
  redefinedAt: z.optional(number),
  /** Under `solve.accuracy`: the settings of this run, and the runs before it. */
  pursuit: z.optional(
    z.object({
      plan: z.object(plan),
      earlier: list(z.object({ ...plan, error: number, space: number, time: number })),
      lastResult: z.optional(vector),
    }),
  ),
  /** The state of each of a program's observers, by its name. */
  observers: z.optional(z.record(z.string(), z.unknown())),
  /** How much of the journal beside it belongs to the run so far. */
  journal: z.optional(z.object({ bytes: count, checksum: count, reel: z.object({ extras: count, motion: number }) })),
});

export type Checkpoint = z.infer<typeof checkpoint>;

export function encodeCheckpoint(content: Checkpoint): Uint8Array {
  return pack('checkpoint', content);
}

/** Throws a `StoreError`. */
export function decodeCheckpoint(bytes: Uint8Array): Checkpoint {
  const result = checkpoint.safeParse(unpack('checkpoint', bytes));
  if (!result.success)
    throw damaged(`${formatPath(result.error.issues[0].path as Path) || 'its header'} is not as it should be`);
  try {
    // The reports of version 0.1.0 have no notes.
    const { notes = [] } = result.data.report;
    return { ...result.data, report: { ...result.data.report, notes }, model: checkShape(result.data.model) };
  } catch (error) {
    throw error instanceof ModelError ? damaged('its model is not as it should be') : error;
  }
}
