/** The `zones` key: regions in which parameters have other values. */
import { evaluate } from '../../expr/evaluate.js';
import type { Expr } from '../../expr/graph.js';
import { recursion } from '../../expr/recursion.js';
import { contains } from '../../expr/traverse.js';
import { ModelError, type Path, suggest } from '../errors.js';
import { scalarsIn } from '../language/builtins.js';
import type { Scope } from '../language/scope.js';
import { isTime, isZoned } from '../language/symbols.js';
import type { ZoneDefinition } from '../schema/zones.js';

export interface Zones {
  readonly conditions: readonly Expr[];
  /** How many scalars vary by zone. */
  readonly width: number;
  /** Their values in a cell that lies in these zones; bit n of the number is 1 for zone n. */
  valuesIn(zones: number): number[];
}

/** The set of zones that a cell lies in is stored as the bits of one double. */
const MOST_ZONES = 52;
const MOST_NESTED_CALLS = 3;

/** What a zone gives to one of the scalars that vary by zone. Zone -1 is the outside of all. */
interface Layer {
  readonly slot: number;
  readonly zone: number;
  readonly value: Expr;
  readonly path: Path;
}

function isInZone(zones: number, zone: number): boolean {
  return Math.floor(zones / 2 ** zone) % 2 === 1;
}

export function readZones(scope: Scope, source: readonly ZoneDefinition[], parameterNames: readonly string[]): Zones {
  if (source.length > MOST_ZONES)
    throw new ModelError(
      `may have ${MOST_ZONES} entries at most; join some with "or", or use a raster`,
      ['zones'],
      'key',
    );
  // For each zoned scalar: its own expression, then those of the zones that set it.
  const layers = scope.zoned.map(({ value, path }, slot): Layer[] => [{ slot, zone: -1, value, path }]);
  const conditions = source.map(({ where, ...settings }, zone) => {
    const condition = scope.scalar(where, ['zones', zone, 'where']);
    if (contains(condition, (node) => isTime(node) || isZoned(node) || node.operator === 'point')) {
      throw new ModelError(
        'a zone lies still; its condition may hold only coordinates, rasters and parameters that no zone sets',
        ['zones', zone, 'where'],
      );
    }
    if (Object.keys(settings).length === 0)
      throw new ModelError('this zone sets no parameter; add one, such as "k: 1e-12"', ['zones', zone]);
    for (const [name, given] of Object.entries(settings)) {
      const path: Path = ['zones', zone, name];
      if (!parameterNames.includes(name)) {
        throw new ModelError(
          `"${name}" is not a parameter; ${suggest(name, parameterNames, 'give it a value under "parameters" first')}`,
          path,
          'key',
        );
      }
      const slots = scope.zoned.flatMap((entry, slot) => (entry.path[1] === name ? [slot] : []));
      const values = scalarsIn(scope.material(given ?? '', path));
      if (values.length !== slots.length)
        throw new ModelError(`must have ${slots.length} component(s), like parameters.${name}`, path);
      for (const [index, slot] of slots.entries()) layers[slot].push({ slot, zone, value: values[index], path });
    }
    return condition;
  });

  const valuesIn = (zones: number): number[] => {
    const layerOf = (slot: number, below: number): Layer =>
      layers[slot].findLast(({ zone }) => zone < below && (zone < 0 || isInZone(zones, zone))) ?? layers[slot][0];
    const valueOfLayer = recursion<Layer, number>(
      ({ slot, zone, value, path }, recurse) => {
        const result = evaluate(value, (leaf) => {
          const [index] = leaf.indices;
          // A value that names its own parameter means the one that would hold without its zone.
          return isZoned(leaf) ? recurse(layerOf(index, index === slot ? zone : Infinity)) : scope.parameters[index];
        });
        if (!Number.isFinite(result)) throw new ModelError(`comes out as ${result}; it must be a finite number`, path);
        return result;
      },
      MOST_NESTED_CALLS,
      ([{ path }]) => {
        throw new ModelError('is defined by itself, through another parameter; break the circle', path);
      },
    );
    return layers.map((_, slot) => valueOfLayer(layerOf(slot, Infinity)));
  };
  return { conditions, width: layers.length, valuesIn };
}
