/** The keys of `output`. */

import { SIDE_KEYS, type SideDefinition } from './boundary.js';
import { either, flag, type Mapping, mapping, named, optional, type Shape, string } from './shapes.js';
import { condition, expression, scalar, scalars } from './values.js';

const ALONG_BOUNDARY_KEYS = {
  /** The expression to integrate along the boundary. */
  of: scalar,
};
interface BoundaryIntegral extends Mapping<typeof ALONG_BOUNDARY_KEYS>, SideDefinition {}
const alongBoundary: Shape<BoundaryIntegral> = mapping({ ...ALONG_BOUNDARY_KEYS, ...SIDE_KEYS });
const integral = either(scalar, alongBoundary, 'expected an expression, or { of, side }');

const event = mapping({
  /** A condition, such as u > 1.5. */
  when: condition,
  /** The point to watch. Without it, the condition may hold anywhere. */
  at: optional(scalars),
  /** Whether the run ends at the event. Default: false. */
  stop: optional(flag),
});

const OUTPUT_KEYS = {
  /** The output times. The end time is always one. */
  times: optional(scalars),
  /** An interval between outputs, from the start time on. */
  every: optional(scalar),
  /** Named points at which all fields are reported. */
  probes: optional(named(scalars, 'A point, such as [0.5, 0.5].')),
  /** Named integrals. */
  integrals: optional(named(integral, 'An expression over the domain, or { of, side } along the boundary.')),
  /** Named conditions, whose first times are reported. */
  events: optional(named(event, '{ when, at, stop }')),
  /** Named values, saved beside the fields. */
  values: optional(named(expression, 'An expression, such as -k * grad(p).')),
  /** The units of fields and values, by name. They label the NetCDF file, and convert nothing. */
  units: optional(named(scalar, 'A unit, such as kg/m3.')),
  /** The level of the NetCDF grid. Default: the finest with at most 300,000 nodes. */
  uniformLevel: optional(scalar),
  /** Named level sets to track and measure. */
  fronts: optional(named(string('expected a level set, such as "u = 0.5"'), 'EXPRESSION = LEVEL, such as u = 0.5.')),
};

export interface OutputDefinition extends Mapping<typeof OUTPUT_KEYS> {}
export const output: Shape<OutputDefinition> = mapping(OUTPUT_KEYS);
