/** The keys of `domain`. */

import { choice, type Mapping, mapping, named, optional, type Shape, string } from './shapes.js';
import { names, range, scalars } from './values.js';

/** In the order of the power of the radius in their volume elements. */
export const COORDINATES = ['cartesian', 'axisymmetric', 'spherical'] as const;

const box = mapping({
  /** [low, high] along x, on lines of the base grid. Default: the whole domain. */
  x: optional(range),
  /** [low, high] along y, on lines of the base grid. Default: the whole domain. */
  y: optional(range),
  /** [low, high] along z, on lines of the base grid. Default: the whole domain. */
  z: optional(range),
});

const DOMAIN_KEYS = {
  /** [low, high] along x. */
  x: range,
  /** [low, high] along y, in two and three dimensions. */
  y: optional(range),
  /** [low, high] along z, in three dimensions. */
  z: optional(range),
  /** The cells of the base grid along each axis, or one number for all. */
  cells: scalars,
  /** Named boxes that are cut out. */
  remove: optional(named(box, 'A box. Its name is a side in boundary entries.')),
  /** The axes along which the domain repeats. */
  periodic: optional(names(['x', 'y', 'z'])),
  /** If they are not cartesian, x is the radius. Default: cartesian. */
  coordinates: optional(choice(COORDINATES)),
  /** The unit of x, y and z, such as m. It labels the NetCDF file, and converts nothing. */
  unit: optional(string('expected a unit of length, such as m')),
  /** The map projection that x and y are in, for the NetCDF file: a code such as EPSG:32631, or well-known text. */
  crs: optional(string('expected an EPSG code, such as EPSG:32631, or well-known text')),
};

export interface DomainDefinition extends Mapping<typeof DOMAIN_KEYS> {}
export const domain: Shape<DomainDefinition> = mapping(DOMAIN_KEYS);
