/** Carrying the history of the stored quantities from one composite grid to the next. */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import { partOf } from '../../discretize/semidiscretization.js';
import type { CompositeGrid } from '../../grid/mesh.js';
import type { RunSet } from '../../grid/run-set.js';
import type { Clock } from '../../integrate/time.js';
import { Remap } from '../../interp/remap.js';
import { compositeValues, type HierarchyState } from '../state.js';

export interface CarriedDensities {
  readonly densities: readonly Buffer[];
  /** By depth, the nodes near cells that have just been split or merged. */
  readonly remapped: readonly RunSet[];
}

/** `fields` is the history on the new grid. It is made to meet the conditions there, as they are at the `clocks`. */
export function carryDensities(
  { discrete, implicit, valueConditions }: Equations,
  state: HierarchyState,
  mesh: CompositeGrid,
  fields: readonly Buffer[],
  clocks: readonly Clock[],
  keepsAmounts = true,
): CarriedDensities {
  const { model, fieldCount } = discrete;
  const { densities: old, mesh: oldMesh } = state.budget;
  if (mesh.isMadeOf(oldMesh.levels)) return { densities: old, remapped: [] };

  const remap = new Remap(oldMesh, mesh);
  const fixed = new Uint8Array(mesh.size);
  for (const part of mesh.parts) {
    for (const entry of valueConditions.entriesOn(part.level)) {
      if (model.fields[entry % fieldCount].evolves) fixed[part.first + Math.floor(entry / fieldCount)] = 1;
    }
  }
  fields.forEach((vector, age) => {
    for (const part of mesh.parts) valueConditions.impose(part.level, clocks[age], partOf(vector, mesh, part));
    implicit.hanging.fill(mesh, vector);
  });
  const conserved = new Map(
    model.balances.flatMap(({ stored, field }) => (stored ? [[model.stored.indexOf(stored), field]] : [])),
  );
  const hanging = new Set(model.carried.length > 0 ? mesh.hanging.nodes : []);
  const roomIn = (vector: Buffer, field: number): Parameters<Remap['apply']>[5] => {
    if (!model.fields[field].isAdvected) return undefined;
    const [[low, high], { values }] = [discrete.vectors.ranges(vector, fieldCount)[field], vector];
    return (node, isRising) =>
      hanging.has(node) ? 0 : Math.abs((isRising ? high : low) - values[node * fieldCount + field]);
  };
  const densities = old.slice(0, fields.length).map((before, age) => {
    const after = implicit.stored(mesh, state.clocks[age], fields[age]);
    for (const [slot, field] of keepsAmounts ? conserved : []) {
      discrete.machine.heap.scoped(() => {
        const [sampler, clock] = [implicit.unevenness[slot], state.clocks[age]];
        const uneven = sampler && [
          sampler(oldMesh, clock, compositeValues(discrete, state.levels, age)),
          sampler(mesh, clock, fields[age]),
        ];
        const room = roomIn(fields[age], field);
        const unevenness = uneven && { before: uneven[0].values, after: uneven[1].values };
        remap.apply(before.values, after.values, model.stored.length, slot, fixed, room, unevenness);
      });
    }
    return after;
  });
  return { densities, remapped: remap.remapped };
}
