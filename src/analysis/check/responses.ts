/**
 * How strongly the integrals and the derived values respond to the fields. That is the size of their terms, which their
 * own values do not show where the terms cancel, as in the speed of still water, or lie on a large constant.
 */

import { median } from 'd3-array';
import type { HierarchyState } from '../../amr/state.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Level } from '../../grid/level.js';

export interface Response {
  /** To a change of the field's departure from its background by all of itself. */
  readonly toShape: number;
  /** To a shift of the field by 1. */
  readonly toShift: number;
  /** Whether it grows both as that departure is stretched and as it is shrunk, as the norm of a misfit does. */
  readonly isLeast: boolean;
}

/** The share by which a field is changed: enough to stand above a value that is all error. */
const CHANGE = 0.5;
/** A shift is this share of the field's range. */
const SHIFT = 0.01;

/** At each node, a number from 0 to 1 that has none of the symmetries of the domain. */
function tiltOn({ nodes, lattice }: Level): Float64Array {
  const tilt = new Float64Array(nodes.size);
  const { cells, dimension } = lattice;
  nodes.eachPoint((i, j, k, node) => {
    tilt[node] = ((i / cells[0]) ** 2 + (j / cells[1]) ** 3 + (k / cells[2]) ** 4) / dimension;
  });
  return tilt;
}

/** For each of the numbers that `measure` gives, by its name, the response to each field. */
export function responsesOf(
  { vectors, machine, fieldCount }: Semidiscretization,
  state: HierarchyState,
  measure: (state: HierarchyState) => ReadonlyMap<string, number>,
): Map<string, Response[]> {
  const own = machine.heap.scoped(() => measure(state));
  const responses = new Map([...own.keys()].map((name): [string, Response[]] => [name, []]));
  if (own.size === 0) return responses;
  const tilts = state.levels.map(({ level }) => tiltOn(level));
  state.extents.forEach(({ low, high }, field) => {
    const measureWith = (changed: (value: number, tilt: number) => number): ReadonlyMap<string, number> =>
      machine.heap.scoped(() => {
        const levels = state.levels.map((level, depth) => {
          const copy = vectors.copy(level.history[0]);
          const { values } = copy;
          for (let node = 0, entry = field; entry < values.length; node++, entry += fieldCount)
            values[entry] = changed(values[entry], tilts[depth][node]);
          return { ...level, history: [copy, ...level.history.slice(1)] };
        });
        return measure({ ...state, levels });
      });
    const background =
      median(state.levels[0].history[0].values.filter((_, entry) => entry % fieldCount === field)) ?? 0;
    const shift = SHIFT * (high - low);
    const [stretched, shrunk, tilted, raised, shifted] = [
      (value: number) => value + CHANGE * (value - background),
      (value: number) => value - CHANGE * (value - background),
      (value: number, tilt: number) => value - CHANGE * tilt * (value - background),
      (value: number) => value + CHANGE * Math.max(background - value, 0),
      (value: number) => value + shift,
    ].map(measureWith);
    for (const [name, value] of own) {
      // A changed field may leave the range in which an expression has a value.
      const changeIn = (other: ReadonlyMap<string, number>): number => {
        const change = Math.abs((other.get(name) as number) - value);
        return Number.isFinite(change) ? change : 0;
      };
      responses.get(name)?.push({
        toShape: Math.max(...[shrunk, tilted, raised].map(changeIn)) / CHANGE,
        toShift: changeIn(shifted) / shift || 0,
        isLeast: [stretched, shrunk].every((other) => (other.get(name) as number) / value > 1),
      });
    }
  });
  return responses;
}
