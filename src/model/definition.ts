/** The model as a person writes it: what a model file holds, and what the API takes. See docs/model-file.md. */

/** A number, or the text of an expression. */
export type Scalar = number | string;

/** An expression of any shape; a list is a vector. */
export type Expression = Scalar | readonly Expression[];

/** `[low, high]` */
export type Range = readonly Scalar[];

export interface DomainDefinition {
  readonly x: Range;
  readonly y?: Range;
  readonly z?: Range;
  /** Cells of the base grid along each axis; a single number serves for all. */
  readonly cells: Scalar | readonly Scalar[];
  /** Named boxes on base-grid lines. An axis that is left out spans the whole domain. */
  readonly remove?: Readonly<Record<string, { readonly x?: Range; readonly y?: Range; readonly z?: Range }>>;
  readonly periodic?: string | readonly string[];
}

export interface FieldDefinition {
  readonly equation: string;
  /** By default `exact`. Only a first guess for a field that is under no `dt`. */
  readonly initial?: Scalar;
  readonly exact?: Scalar;
  /** The size that tolerances refer to. By default the widest range that the field has had. */
  readonly scale?: Scalar;
  readonly spaceWeight?: Scalar;
  readonly timeWeight?: Scalar;
}

/** Where on the boundary, and the condition for each field named. Later entries win. */
export type BoundaryDefinition<Field extends string = string> = {
  readonly side: string | readonly string[];
  readonly x?: Range | readonly Range[];
  readonly y?: Range | readonly Range[];
  readonly z?: Range | readonly Range[];
} & (string extends Field
  ? { readonly [field: string]: Expression | undefined }
  : { readonly [Name in Field]?: string });

export const METHODS = ['bdf2', 'implicit-euler', 'rkc'] as const;
export const INTERPOLATIONS = ['linear', 'cubic'] as const;
export const COUPLINGS = ['injection', 'none'] as const;

export interface SolveDefinition {
  readonly from?: Scalar;
  readonly until: Scalar;
  readonly method?: (typeof METHODS)[number];
  /** The most grid levels, the base grid included. */
  readonly levels?: Scalar;
  /** The curvature h²|u''| above which a level is refined, as a fraction of `scale`. */
  readonly spaceTolerance?: Scalar;
  /** The local time error of a step, as a fraction of `scale`. */
  readonly timeTolerance?: Scalar;
  /** The largest change in a step, as a fraction of `scale`. */
  readonly maxChange?: Scalar;
  /** A fixed step, which overrides `timeTolerance` and `maxChange`. */
  readonly step?: Scalar;
  readonly firstStep?: Scalar;
  readonly minStep?: Scalar;
  readonly maxStep?: Scalar;
  readonly interpolation?: (typeof INTERPOLATIONS)[number];
  /** Forced refinement. */
  readonly refine?: readonly { readonly where: string; readonly level: Scalar }[];
  readonly coupling?: (typeof COUPLINGS)[number];
}

export interface EventDefinition {
  readonly when: string;
  /** The point to watch. Without it, the event comes when the condition holds anywhere. */
  readonly at?: Scalar | readonly Scalar[];
  /** Whether the run ends at the event. */
  readonly stop?: boolean;
}

export interface OutputDefinition {
  readonly times?: Scalar | readonly Scalar[];
  readonly every?: Scalar;
  readonly probes?: Readonly<Record<string, Scalar | readonly Scalar[]>>;
  readonly integrals?: Readonly<Record<string, Scalar>>;
  readonly events?: Readonly<Record<string, EventDefinition>>;
}

export interface ModelDefinition<Field extends string = string> {
  readonly title?: string;
  readonly description?: string;
  readonly domain: DomainDefinition;
  readonly parameters?: Readonly<Record<string, Expression>>;
  readonly define?: Readonly<Record<string, Expression>>;
  readonly fields: { readonly [Name in Field]: FieldDefinition };
  readonly boundary?: readonly BoundaryDefinition<NoInfer<Field>>[];
  readonly solve: SolveDefinition;
  readonly output?: OutputDefinition;
}

/** JavaScript functions that expressions may call by name. Each must give the same result for the same arguments. */
export type Functions = Readonly<Record<string, (...values: number[]) => number>>;
