/** The report of a run. See docs/command.md. */
import type { Place } from '../model/errors.js';
import type { TimeDefinition } from '../model/schema/time.js';

/** What `run.steps()` gives after each step of the base grid. */
export interface Progress {
  readonly t: number;
  /** The size of the step; or 0, where `solve.accuracy` has made the run begin again. */
  readonly step: number;
  /** The nodes of each level, coarse to fine. */
  readonly nodes: readonly number[];
}

/** What enters and leaves a balance: as amounts, or as rates. */
export interface Flows {
  readonly inflow: number;
  readonly outflow: number;
  /** The net source, and the part of it that takes away, as a positive number. */
  readonly source: number;
  readonly sink: number;
  /** The flows by boundary entry, counted from 0; `entry` is null for where the field has no condition. */
  readonly boundary: readonly {
    readonly entry: number | null;
    readonly side: string;
    readonly inflow: number;
    readonly outflow: number;
  }[];
}

/** The terms of a balance equation, as totals since the start. */
export interface Budget extends Flows {
  /** The gain in the amount stored. */
  readonly stored: number;
  /** stored - (inflow - outflow + source) */
  readonly imbalance: number;
  /** The same flows per unit of time, at the end of the last step; not there before the first. */
  readonly rates?: Flows;
}

/** A level set. In axisymmetric and spherical coordinates its measures are those of the body of revolution. */
export interface Front {
  /** Its own measure: a count of points, a length or a surface area. */
  readonly length: number;
  /** The length, area or volume of where the expression exceeds the level. */
  readonly area: number;
  /** (d area / dt) / length. Null if there is no front, and before the first step of an implicit method. */
  readonly speed: number | null;
  /** In one dimension: its points, ascending. */
  readonly positions?: readonly number[];
  /** In two and three dimensions: how far it reaches along x, y and z. Null if there is no front. */
  readonly box?: Readonly<Record<string, readonly [low: number, high: number]>> | null;
}

/** The estimated error of a field, computed minus exact. */
export interface Estimate {
  readonly max: number;
  /** The root mean square over the domain. */
  readonly l2: number;
  /** The largest sizes of its two parts. */
  readonly space: number;
  readonly time: number;
  /** If false, a note says why. */
  readonly trusted: boolean;
}

/** A run under `solve.accuracy`: its settings, and its largest estimated errors as fractions of `scale`. */
export interface Attempt {
  readonly levels: number;
  readonly spaceTolerance: number;
  readonly timeTolerance: number;
  /** Given where it has taken the place of the default, injection. */
  readonly coupling?: 'conservative';
  /** Not finite if the run or its estimate broke down. */
  readonly error: number;
  readonly space: number;
  readonly time: number;
}

export interface Accuracy {
  readonly asked: number;
  readonly reached: number;
  readonly met: boolean;
  /** Why a run that has ended has not met it. */
  readonly reason?: string;
  /** The last is the one that the report is of. */
  readonly attempts: readonly Attempt[];
}

/** The composite solution at one time. */
export interface Output<Field extends string = string> {
  readonly t: number;
  /** The date at `t` in ISO 8601, if the model has the key `time`. */
  readonly date?: string;
  /** The nodes of each level, coarse to fine. */
  readonly nodes: readonly number[];
  readonly range: Readonly<Record<Field, readonly [low: number, high: number]>>;
  readonly probes: Readonly<Record<string, Readonly<Record<Field, number>>>>;
  readonly integrals: Readonly<Record<string, number>>;
  /** For fields with `exact`. `l2` is the root mean square over the domain. */
  readonly error: Readonly<Partial<Record<Field, { readonly max: number; readonly l2: number }>>>;
  /** For fields whose equation is a balance. */
  readonly budget: Readonly<Partial<Record<Field, Budget>>>;
  /** Only if the model has `output.fronts`. */
  readonly fronts?: Readonly<Record<string, Front>>;
  /** Only if a program has given `observers`: the values of each, by its name. */
  readonly observed?: Readonly<Record<string, Readonly<Record<string, number>>>>;
  /** These two only under `solve.estimateError`. At the start, a field without `dt` has no estimate yet. */
  readonly estimate?: Readonly<Partial<Record<Field, Estimate>>>;
  /** The sizes of the errors from space and from time, added. */
  readonly errorBars?: Pick<Output<Field>, 'probes' | 'integrals'>;
}

export interface LevelReport {
  readonly steps: number;
  readonly meanNodes: number;
  /** Iterations, those of rejected steps included. */
  readonly newton: number;
  readonly linear: number;
}

export interface Report<Field extends string = string> {
  /** A run that has not reached its end, for whatever reason but a failure, is `interrupted`. */
  readonly status: 'ok' | 'failed' | 'interrupted';
  readonly message?: string;
  /** The part of the model that a failure points to. */
  readonly place?: Place;
  readonly time: number;
  /** True if a run to the steady state has ended there. */
  readonly steady?: true;
  /** Accepted steps of the base grid, and rejected steps of any level. */
  readonly steps: { readonly accepted: number; readonly rejected: number };
  /** Coarse to fine. */
  readonly levels: readonly LevelReport[];
  /** The size that each field's tolerances referred to at the end. */
  readonly scales: Readonly<Record<Field, number>>;
  /** `check` is the time that the run has spent on its check, or waited for it. */
  readonly seconds: { readonly compile: number; readonly solve: number; readonly check?: number };
  readonly accuracy?: Accuracy;
  /** What the user should act on. */
  readonly warnings: readonly string[];
  /** What else is worth knowing, such as how much a coarser grid changes the results. */
  readonly notes: readonly string[];
  /** The time of each event; null if it has not come. */
  readonly events: Readonly<Record<string, number | null>>;
  /** These three only if the model has the key `time`: that key, and the dates of `time` and `events` in ISO 8601. */
  readonly calendar?: TimeDefinition;
  readonly date?: string;
  readonly eventDates?: Readonly<Record<string, string | null>>;
  readonly outputs: readonly Output<Field>[];
}
