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
  /** In `axisymmetric` and `spherical` coordinates x is the radius. */
  readonly coordinates?: (typeof COORDINATES)[number];
}

/** In the order of the power of the radius in their volume elements. */
export const COORDINATES = ['cartesian', 'axisymmetric', 'spherical'] as const;

/** A table: a series, called as `f(t)`, or a raster, called as `f(x, y)`. */
export interface DataDefinition {
  /** A CSV file or an ESRI ASCII grid, relative to the model file. */
  readonly file?: string;
  /** The table itself. `readModel` fills this in from `file`. */
  readonly text?: string;
  /** The column of values, by heading or by number from 1, if there are several. */
  readonly column?: string | number;
  readonly interpolation?: 'linear' | 'step';
}

/** A region, and the values that parameters have in it. Later zones win. */
export interface ZoneDefinition {
  readonly where: string;
  readonly [parameter: string]: Expression | undefined;
}

/** A part of the boundary. */
export interface SideDefinition {
  readonly side: string | readonly string[];
  readonly x?: Range | readonly Range[];
  readonly y?: Range | readonly Range[];
  readonly z?: Range | readonly Range[];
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
export type BoundaryDefinition<Field extends string = string> = SideDefinition &
  (string extends Field ? { readonly [field: string]: Expression | undefined } : { readonly [Name in Field]?: string });

/** Each with its kind. A blended method is implicit, but for some or all of the advection. */
export const METHODS = {
  bdf2: 'implicit',
  'implicit-euler': 'implicit',
  dirk3: 'implicit',
  ros3p: 'implicit',
  'theta-bdf2': 'blended',
  splitting: 'blended',
  rkc: 'explicit',
  euler: 'explicit',
  ssprk3: 'explicit',
  rk24: 'explicit',
  rk25: 'explicit',
  rk27: 'explicit',
  rk29: 'explicit',
  tvb33: 'multistep',
  tvb44: 'multistep',
  tvb54: 'multistep',
  ebdf3: 'multistep',
  ebdf4: 'multistep',
} as const;
export type Method = keyof typeof METHODS;

export function isExplicit(method: Method): boolean {
  return METHODS[method] === 'explicit' || METHODS[method] === 'multistep';
}

/** The order in time. That of the blend is only so where the Courant number is small. */
export function orderOf(method: Method): number {
  if (['implicit-euler', 'euler', 'splitting'].includes(method)) return 1;
  if (['dirk3', 'ros3p', 'ssprk3', 'tvb33', 'ebdf3'].includes(method)) return 3;
  return ['tvb44', 'tvb54', 'ebdf4'].includes(method) ? 4 : 2;
}

export const MONITORS = ['curvature', 'error'] as const;
export const STARTERS = ['ssprk3', 'euler'] as const;
export const LIMITERS = ['koren', 'van-leer', 'first-order'] as const;
export const LINEAR_SOLVERS = ['bicgstab', 'gmresr'] as const;
export const PRECONDITIONERS = ['auto', 'multigrid', 'ilu'] as const;
export const INTERPOLATIONS = ['linear', 'cubic'] as const;
export const COUPLINGS = ['conservative', 'injection', 'none'] as const;

export interface SolveDefinition {
  readonly from?: Scalar;
  /** A time, or `steady`. */
  readonly until: Scalar;
  /** The checkpoint of another run, to take the initial fields from. `readModel` puts its bytes in place of a path. */
  readonly start?: string | Uint8Array;
  readonly method?: Method;
  /** What takes the first steps of a multistep method. */
  readonly starter?: (typeof STARTERS)[number];
  /** For `upwind`. */
  readonly limiter?: (typeof LIMITERS)[number];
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
  /** Whether to refine every cell that holds more than one zone. */
  readonly refineInterfaces?: boolean;
  readonly coupling?: (typeof COUPLINGS)[number];
  /** What refinement follows. */
  readonly monitor?: (typeof MONITORS)[number];
  /** Whether to estimate the error of the result. */
  readonly estimateError?: boolean;
  /** The largest error wanted, as a fraction of `scale`. It chooses the levels and the tolerances. */
  readonly accuracy?: Scalar;
  readonly linearSolver?: (typeof LINEAR_SOLVERS)[number];
  readonly preconditioner?: (typeof PRECONDITIONERS)[number];
  readonly threads?: Scalar;
  /** The most memory for grid data, in GiB. */
  readonly memoryLimit?: Scalar;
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
  /** Over the domain, or along a part of the boundary. */
  readonly integrals?: Readonly<Record<string, Scalar | (SideDefinition & { readonly of: Scalar })>>;
  readonly events?: Readonly<Record<string, EventDefinition>>;
  /** Scalars and vectors that are saved beside the fields. */
  readonly values?: Readonly<Record<string, Expression>>;
  /** Level sets, each `EXPRESSION = LEVEL`. */
  readonly fronts?: Readonly<Record<string, string>>;
  /** The level whose uniform grid the NetCDF file has. */
  readonly uniformLevel?: Scalar;
}

export interface ModelDefinition<Field extends string = string> {
  readonly title?: string;
  readonly description?: string;
  readonly domain: DomainDefinition;
  readonly parameters?: Readonly<Record<string, Expression>>;
  readonly data?: Readonly<Record<string, string | DataDefinition>>;
  readonly zones?: readonly ZoneDefinition[];
  readonly define?: Readonly<Record<string, Expression>>;
  readonly fields: { readonly [Name in Field]: FieldDefinition };
  readonly boundary?: readonly BoundaryDefinition<NoInfer<Field>>[];
  readonly solve: SolveDefinition;
  readonly output?: OutputDefinition;
}

/** JavaScript functions that expressions may call by name. Each must give the same result for the same arguments. */
export type Functions = Readonly<Record<string, (...values: number[]) => number>>;
