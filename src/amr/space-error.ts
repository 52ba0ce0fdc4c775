/** The source that the shadow in space gets: what the scheme on a mesh misses of the equations. */

import type { Buffer } from '../backend/heap.js';
import { CompositeGrid, type Mesh } from '../grid/mesh.js';
import type { Clock } from '../integrate/time.js';
import { gather, spread } from '../interp/composite.js';
import type { Workshop } from './workshop.js';

/**
 * In a new buffer: the truncation error; and on a composite grid, what the balances lack where levels meet. Hanging
 * nodes are linear means, which acts like a jump across the border; and see `Seams`. Diffusion carries both far.
 */
export function spaceErrorOn(workshop: Workshop, mesh: Mesh, clock: Clock, values: Buffer): Buffer {
  const { discrete, form, hierarchy } = workshop;
  const { vectors, fieldCount, model } = discrete;
  const { heap } = discrete.machine;
  const { error } = workshop.truncation().on(mesh, clock, values);
  // On a line the levels meet in one node; and across a kink or a limited front, no cubic is better than a mean.
  if (
    !(mesh instanceof CompositeGrid) ||
    mesh.parts.length === 1 ||
    model.domain.dimension === 1 ||
    model.zones.width > 0 ||
    hierarchy.isBounded
  )
    return error;
  heap.scoped(() => {
    const { levels } = mesh;
    const byLevel = hierarchy.smoothBorders(levels, spread(heap, mesh, values, fieldCount));
    const smooth = gather(heap, mesh, byLevel, fieldCount);
    const [past, residual] = [heap.zeros(mesh.size * model.stored.length), vectors.like(values)];
    const stage = { clock, weight: 0, past, branches: form.branches.chosenBy(mesh, clock, values) };
    form.residual(mesh, stage, smooth, residual);
    vectors.combine(error, [1, error], [1, residual]);
    form.residual(mesh, stage, values, residual);
    vectors.combine(error, [1, error], [-1, residual]);

    const seams = workshop.seams();
    if (seams.width === 0) return;
    const sampled = levels.map((level, depth) => seams.fluxes(level, clock, byLevel[depth]));
    const fluxes = gather(heap, mesh, hierarchy.smoothBorders(levels, sampled, seams.width), seams.width);
    vectors.combine(error, [1, error], [1, seams.on(mesh, clock, smooth, fluxes)]);
  });
  return error;
}
