/** Compiles discrete expressions into a sweep over one kind of table, by finding the place in memory of each leaf. */

import type { Buffer } from '../../backend/heap.js';
import { KernelTooLarge, type Machine } from '../../backend/machine.js';
import { compileSweep, type Share, type Sweep } from '../../backend/sweep.js';
import { type ArrayLayout, element, type SweepPlan } from '../../backend/sweep-plan.js';
import type { Lookup } from '../../expr/evaluate.js';
import type { Expr } from '../../expr/graph.js';
import { substitution } from '../../expr/traverse.js';
import type { Triple } from '../../grid/run-set.js';
import { ModelError } from '../../model/errors.js';
import { offsetOf } from '../symbols.js';
import {
  FIRST_NEIGHBOUR_COLUMN,
  type Neighbourhood,
  ROW_COLUMN,
  SELF_COLUMN,
  type TableKind,
} from './neighbourhood.js';

/** An array that a kernel reads or writes. It has a record for each node, unless it is indexed by `ROW_COLUMN`. */
export interface ArrayDeclaration extends ArrayLayout {
  readonly isByRow?: boolean;
}

export interface RoutePlan {
  readonly table: TableKind;
  readonly neighbourhood: Neighbourhood;
  /** The arrays that the expressions may use, by name. */
  readonly layouts: Readonly<Record<string, ArrayDeclaration>>;
  /** The numbers of the quantities that the array `staged` holds, in order. */
  readonly staged?: readonly number[];
  readonly stores: SweepPlan['stores'];
}

/** A `Sweep` that takes its arrays by name. It needs only those that its expressions use. */
export type Route = (
  table: Buffer,
  arrayNamed: (name: string) => Pick<Buffer, 'address'> | undefined,
  uniform: Lookup,
  share?: Share,
) => void;

/** The plan with elements for leaves, and the names of the arrays that it uses, in the order of their numbers. */
function addressed({ table, neighbourhood, layouts, staged = [], stores }: RoutePlan): [SweepPlan, string[]] {
  const names: string[] = [];
  const numberOf = (name: string): number => {
    if (!Object.hasOwn(layouts, name)) throw new Error(`a kernel uses the array "${name}", which it does not declare`);
    if (!names.includes(name)) names.push(name);
    return names.indexOf(name);
  };
  const atOffset = (name: string, component: number, offset: Triple): Expr => {
    const array = numberOf(name);
    if (table === 'points') return element(array, SELF_COLUMN, component);
    if (table === 'cells') return element(array, offset[0] + 2 * offset[1] + 4 * offset[2], component);
    const slot = neighbourhood.slotOf(offset, table === 'interior');
    if (table === 'edge') return element(array, FIRST_NEIGHBOUR_COLUMN + slot, component);
    const along = neighbourhood.placeInRow(slot) * layouts[name].width;
    return element(array, neighbourhood.interiorColumn(slot), along + component);
  };
  const address = substitution((node) => {
    const [component] = node.indices;
    switch (node.kind) {
      case 'unknown':
        return atOffset('values', component, offsetOf(node));
      case 'staged':
        return atOffset('staged', staged.indexOf(component), offsetOf(node));
      case 'neighbour':
        return atOffset(node.array, component, offsetOf(node));
      case 'own':
        return element(numberOf(node.array), layouts[node.array].isByRow ? ROW_COLUMN : SELF_COLUMN, component);
      default:
        return undefined;
    }
  });
  const plan = {
    stores: stores.map(([target, value]) => [address(target), address(value)] as const),
    columns: neighbourhood.columns[table],
    hasSingleNodes: table === 'edge',
  };
  return [{ ...plan, layouts: names.map((name) => layouts[name]) }, names];
}

function compiled(machine: Machine, plan: SweepPlan): Sweep {
  try {
    return compileSweep(machine, plan);
  } catch (error) {
    if (!(error instanceof KernelTooLarge)) throw error;
    throw new ModelError(
      'the expressions are too large to compile; use fewer terms inside div(...), or put tables under "data"',
      [],
    );
  }
}

export function compileRoute(machine: Machine, routePlan: RoutePlan): Route {
  const [plan, names] = addressed(routePlan);
  const sweep = compiled(machine, plan);
  return (table, arrayNamed, uniform, share) => {
    const listed: Pick<Buffer, 'address'>[] = [];
    for (let n = 0; n < names.length; n++) {
      const array = arrayNamed(names[n]);
      if (!array) throw new Error(`a kernel was called without its array "${names[n]}"`);
      listed.push(array);
    }
    sweep(table, listed, uniform, share);
  };
}
