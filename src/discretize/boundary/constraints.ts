/**
 * Imposes the conditions that replace an equation and have no `dt`, outside an implicit solve: at a start, and in
 * explicit stages.
 */

import type { Buffer } from '../../backend/heap.js';
import { add, divide, select, subtract, ZERO } from '../../expr/graph.js';
import type { Level } from '../../grid/level.js';
import type { Clock } from '../../integrate/time.js';
import { fieldOf, isDerivativeJet, jet, jetsIn } from '../../model/language/symbols.js';
import { NodeEquations, weightOf } from '../schemes/node-equations.js';
import type { Program, Semidiscretization } from '../semidiscretization.js';
import { own, unknown } from '../symbols.js';
import { degreeIn } from './closure.js';
import type { Replacement } from './walls.js';

/** Conditions that read their neighbours converge only linearly, so far more sweeps are allowed than Newton's method needs. */
const MOST_SWEEPS = 100;
/** The sweeps end when no value changes by more than this fraction of the largest, which is a few hundred roundings. */
const TOLERANCE = 1e-13;

/** Whether a condition has no derivative and holds its own field, as a Dirichlet condition does. */
export function isValueCondition({ residual, field }: Replacement): boolean {
  const jets = jetsIn(residual);
  return !jets.some(isDerivativeJet) && jets.some((node) => fieldOf(node) === field);
}

export class Constraints {
  private readonly replacements: readonly Replacement[];
  /** Without a forcing, and with one. */
  private readonly programs: readonly (() => Program)[];
  /** Whether one sweep is exact, as for u = g(x, t). */
  readonly isDirect: boolean;
  private readonly entries = new WeakMap<Level, Int32Array>();

  constructor(
    private readonly discrete: Semidiscretization,
    includes: (replacement: Replacement) => boolean = () => true,
  ) {
    const { model, walls } = discrete;
    this.replacements = walls.replacements.filter((replacement) => replacement.isConstraint && includes(replacement));
    this.isDirect = this.replacements.every(
      ({ residual, field }) => jetsIn(residual).length === 1 && degreeIn(residual, (node) => node === jet(field)) === 1,
    );
    // A sweep is one Newton step for each value by itself: u ← u - B / (∂B/∂u).
    const programOf = (isForced: boolean): Program => {
      const equations = new NodeEquations(discrete, discrete.edge, () => ZERO);
      const stores = model.fields.map((_, field) => {
        const constraints = this.replacements.filter((replacement) => replacement.field === field);
        const { value: residual, partials } = equations.conditions(constraints);
        const value = isForced ? add(residual, own('forcing', field)) : residual;
        const change = select(value, divide(value, partials.get(unknown(field)) ?? ZERO), 0);
        return [own('result', field), subtract(unknown(field), select(weightOf(constraints), change, 0))] as const;
      });
      return discrete.program({ layouts: { forcing: { width: model.fields.length } }, stores });
    };
    this.programs = [false, true].map((isForced) => discrete.machine.lazy(() => programOf(isForced)));
  }

  /** The entries of a level's vector that these conditions set. */
  entriesOn(level: Level): Int32Array {
    const known = this.entries.get(level);
    if (known) return known;
    const { fieldCount, walls } = this.discrete;
    const { onBoundary, nodes, data } = this.discrete.layout(level).wall;
    const entries: number[] = [];
    for (const row of onBoundary) {
      const node = nodes[row];
      for (const { field, datum } of this.replacements)
        if (data[row * walls.dataCount + datum] > 0) entries.push(node * fieldCount + field);
    }
    this.entries.set(level, new Int32Array(entries));
    return this.entriesOn(level);
  }

  /**
   * Sets the values in place. A `forcing` is added to the conditions. It gives an entry at which the sweeps did not
   * converge, or -1.
   */
  impose(level: Level, clock: Clock, values: Buffer, forcing?: Buffer): number {
    const entries = this.entriesOn(level);
    let unconverged = -1;
    for (let sweep = 0; sweep < MOST_SWEEPS && entries.length > 0; sweep++) {
      const before = this.isDirect ? undefined : Array.from(entries, (entry) => values.values[entry]);
      this.programs[forcing ? 1 : 0]()({ level, clock, arrays: { values, result: values, forcing } });
      if (!before) break;
      const largest = before.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      unconverged = before.findIndex(
        (value, index) => !(Math.abs(values.values[entries[index]] - value) <= TOLERANCE * largest),
      );
      if (unconverged < 0) break;
    }
    return unconverged < 0 ? -1 : entries[unconverged];
  }
}
