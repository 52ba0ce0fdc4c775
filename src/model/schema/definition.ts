/** The model as a person writes it: what a model file holds, and what the API takes. See docs/model-file.md. */

import { type BoundaryDefinition, boundaryEntry } from './boundary.js';
import { table } from './data.js';
import { domain } from './domain.js';
import { type FieldDefinition, field } from './fields.js';
import { output } from './output.js';
import { list, type Mapping, mapping, named, optional, type Shape } from './shapes.js';
import { type SolveDefinition, solve } from './solve.js';
import { time } from './time.js';
import { expression, text } from './values.js';
import { zone } from './zones.js';

const MODEL_KEYS = {
  /** The heading of reports and pictures. */
  title: optional(text),
  /** What the model is, for the report page. */
  description: optional(text),
  /** The region and its base grid. */
  domain,
  /** Links t to dates, which may then stand wherever a time does. */
  time: optional(time),
  /** Named constants. They may use one another. */
  parameters: optional(named(expression, 'A constant; a list is a vector.')),
  /** Named tables, called like functions: series as f(t), and rasters as f(x, y). */
  data: optional(named(table, 'A file, or { file, column, interpolation }.')),
  /** Regions in which parameters have other values. Later entries win. */
  zones: optional(list(zone, 'expected a list of zones, each beginning with "- where:"')),
  /** Named expressions, in any order. */
  define: optional(named(expression, 'An expression; a list is a vector.')),
  /** The unknowns, by name. */
  fields: named(field, 'An unknown, with its equation.', 'expected a mapping with an entry for each unknown'),
  /** The boundary conditions. Later entries win, field by field. */
  boundary: optional(list(boundaryEntry, 'expected a list of entries, each beginning with "- side:"')),
  /** The time interval, the method and the tolerances. A model without dt may leave it out. */
  solve: optional(solve),
  /** What is reported, and when. */
  output: optional(output),
};

/** A model whose fields may have any names. */
export type DeclaredModel = Mapping<typeof MODEL_KEYS>;

/** `Field` is the union of the fields' names. It is inferred from `fields`, and checked in `boundary`. */
export interface ModelInput<Field extends string = string> extends Omit<DeclaredModel, 'fields' | 'boundary'> {
  readonly fields: { readonly [Name in Field]: FieldDefinition };
  readonly boundary?: readonly BoundaryDefinition<NoInfer<Field>>[];
}

/** A model that has the key `solve`, as every model has once it is read. */
export interface ModelDefinition<Field extends string = string> extends ModelInput<Field> {
  readonly solve: SolveDefinition;
}

export const MODEL: Shape<ModelInput> = mapping(
  MODEL_KEYS,
  'a setting goes under solve, and a constant under parameters',
);

/** JavaScript functions that expressions may call by name. Each must give the same result for the same arguments. */
export type Functions = Readonly<Record<string, (...values: number[]) => number>>;
