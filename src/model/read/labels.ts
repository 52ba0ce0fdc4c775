/** The keys that label results for other tools: `domain.unit`, `domain.crs` and `output.units`. They change no number. */

import { ModelError, suggest } from '../errors.js';
import type { ModelDefinition } from '../schema/definition.js';
import { errorColumn, type OutputPlan } from './output.js';

/** A projected coordinate reference system, by its EPSG code or as well-known text. */
export type Crs = { readonly epsg: number } | { readonly wkt: string };

/** The journal stores this, so its keys are part of that format. */
export interface Labels {
  readonly lengthUnit?: string;
  readonly crs?: Crs;
  /** By the name of a field, of its estimated error, or of a scalar or a component of `output.values`. */
  readonly units: Readonly<Record<string, string>>;
}

/** Latitude and longitude on WGS 84. */
const WGS_84 = 4326;

function readCrs({ crs, y, coordinates = 'cartesian' }: ModelDefinition['domain']): Crs | undefined {
  if (crs === undefined) return undefined;
  const refuse = (reason: string): never => {
    throw new ModelError(reason, ['domain', 'crs']);
  };
  if (!y || coordinates !== 'cartesian')
    refuse('places x and y on a map, so it needs both, and cartesian coordinates; remove this key');
  const text = crs.trim();
  const epsg = Number(/^EPSG: ?(\d{4,6})$/i.exec(text)?.[1]);
  if (epsg === WGS_84 || /^GEO(GCS|GCRS|DCRS)\s*\[/i.test(text))
    refuse('is in degrees, and x and y are lengths; give a projected system, such as the UTM zone of the site');
  if (epsg) return { epsg };
  return /^[A-Z_]+\s*\[.*\]$/is.test(text)
    ? { wkt: text }
    : refuse('expected an EPSG code, such as EPSG:32631, or well-known text, as a .prj file has it');
}

export function readLabels({ domain, fields, output }: ModelDefinition, { values, vectors }: OutputPlan): Labels {
  // A vector comes before its components, so that a component's own unit prevails.
  const columnsByName = new Map<string, readonly string[]>([
    ...Object.keys(fields).map((name) => [name, [name]] as const),
    ...vectors.map(({ name, columns }) => [name, columns] as const),
    ...values.map(({ name }) => [name, [name]] as const),
  ]);
  const given = new Map(Object.entries(output?.units ?? {}));
  for (const name of given.keys()) {
    if (columnsByName.has(name)) continue;
    const remedy = suggest(name, [...columnsByName.keys()]);
    throw new ModelError(
      `"${name}" is no field, and none of output.values; ${remedy}`,
      ['output', 'units', name],
      'key',
    );
  }
  for (const name of Object.keys(fields))
    if (!columnsByName.has(errorColumn(name))) columnsByName.set(name, [name, errorColumn(name)]);
  const units = [...columnsByName].flatMap(([name, columns]) =>
    given.has(name) ? columns.map((column) => [column, String(given.get(name))]) : [],
  );
  return { lengthUnit: domain.unit, crs: readCrs(domain), units: Object.fromEntries(units) };
}
