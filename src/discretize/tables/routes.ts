/** Turns discrete expressions into sweeps over one kind of table, by saying where in memory each leaf is found. */

import { KernelTooLarge, type Machine } from '../../backend/machine.js';
import { compileSweep, type Sweep } from '../../backend/sweep.js';
import { type ArrayLayout, element } from '../../backend/sweep-plan.js';
import { type Expr, symbol } from '../../expr/graph.js';
import { substitution } from '../../expr/traverse.js';
import type { Triple } from '../../grid/run-set.js';
import { ModelError } from '../../model/errors.js';
import { offsetOf } from '../schemes/stencil.js';
import { columnCounts, FIRST_NEIGHBOUR_COLUMN, neighbourOffsets, ROW_COLUMN, SELF_COLUMN } from './layout.js';

export type Route = keyof ReturnType<typeof columnCounts>;

/** The arrays of every sweep, in order. The first four are read through `unknown`, `datum`, `staged` and `material`.
 * `byRow` is indexed by a record's row, and all others by node. */
export const ARRAYS = [
  'values',
  'data',
  'staged',
  'materials',
  'past',
  'branches',
  'slopes',
  'blend',
  'result',
  'diagonal',
  'sources',
  'rest',
  'byRow',
] as const;
export type ArrayName = (typeof ARRAYS)[number];

/** A component of the node's own record in an array. */
export function own(array: ArrayName, component: number): Expr {
  return symbol('own', ARRAYS.indexOf(array), component);
}

export interface RoutePlan {
  readonly route: Route;
  readonly dimension: number;
  readonly layouts: Partial<Record<ArrayName, ArrayLayout>>;
  /** The quantities that the array `staged` holds, in order. */
  readonly staged?: readonly number[];
  readonly stores: readonly (readonly [target: Expr, value: Expr])[];
}

export function compileRoute(machine: Machine, { route, dimension, layouts, staged = [], stores }: RoutePlan): Sweep {
  const offsets = neighbourOffsets(dimension).map(String);
  const near = (name: ArrayName, component: number, offset: Triple): Expr => {
    const array = ARRAYS.indexOf(name);
    const slot = offsets.indexOf(String(offset));
    if (route === 'points') return element(array, SELF_COLUMN, component);
    if (route === 'cells') return element(array, offset[0] + 2 * offset[1] + 4 * offset[2], component);
    if (route === 'edge') return element(array, FIRST_NEIGHBOUR_COLUMN + slot, component);
    return element(
      array,
      FIRST_NEIGHBOUR_COLUMN + Math.floor(slot / 3),
      (slot % 3) * (layouts[name]?.width ?? 0) + component,
    );
  };
  const address = substitution((node) => {
    const [first, second] = node.indices;
    switch (node.kind) {
      case 'unknown':
        return near('values', first, offsetOf(node));
      case 'staged':
        return near('staged', staged.indexOf(first), offsetOf(node));
      case 'material':
        return near('materials', first, offsetOf(node));
      case 'slope':
        return near('slopes', first, offsetOf(node));
      case 'blend':
        return near('blend', first, offsetOf(node));
      case 'datum':
        return element(ARRAYS.indexOf('data'), ROW_COLUMN, first);
      case 'own':
        return element(first, ARRAYS[first] === 'byRow' ? ROW_COLUMN : SELF_COLUMN, second);
      default:
        return undefined;
    }
  });
  try {
    return compileSweep(machine, {
      columns: columnCounts(dimension)[route],
      hasSingleNodes: route === 'edge',
      layouts: ARRAYS.map((name) => layouts[name] ?? { width: 0 }),
      stores: stores.map(([target, value]) => [address(target), address(value)]),
    });
  } catch (error) {
    if (!(error instanceof KernelTooLarge)) throw error;
    throw new ModelError(
      'the expressions are too large to compile; use fewer terms inside div(...), or put tables under "data"',
      [],
    );
  }
}
