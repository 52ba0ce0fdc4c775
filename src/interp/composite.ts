/** Moving vectors between the levels of a hierarchy and its composite grid. */

import type { Buffer, Heap } from '../backend/heap.js';
import { eachRunIn } from '../grid/level.js';
import { copyRange } from '../grid/lists.js';
import type { CompositeGrid } from '../grid/mesh.js';
import { inject } from './transfer.js';

function eachRun(
  mesh: CompositeGrid,
  depth: number,
  width: number,
  copy: (onLevel: number, onMesh: number, length: number) => void,
): void {
  const { level, first } = mesh.parts[depth];
  let next = first * width;
  eachRunIn(level.whole.nodes, level.nodes, (node, count) => {
    copy(node * width, next, count * width);
    next += count * width;
  });
}

/** The vector on the composite grid, from one for each level. */
export function gather(heap: Heap, mesh: CompositeGrid, vectors: readonly Buffer[], width: number): Buffer {
  const result = heap.allocate(mesh.size * width);
  const to = result.values;
  vectors.forEach(({ values: from }, depth) => {
    eachRun(mesh, depth, width, (onLevel, onMesh, length) => copyRange(from, onLevel, to, onMesh, length));
  });
  return result;
}

/** A vector for each level, from that on the composite grid. Covered nodes get the values of the finer level. */
export function spread(heap: Heap, mesh: CompositeGrid, vector: Buffer, width: number): Buffer[] {
  const { levels } = mesh;
  const results = levels.map(({ nodes }) => heap.allocate(nodes.size * width));
  for (let depth = levels.length - 1; depth >= 0; depth--) {
    const [from, to] = [vector.values, results[depth].values];
    if (depth + 1 < levels.length) inject(levels[depth + 1], results[depth + 1].values, levels[depth], to, width);
    eachRun(mesh, depth, width, (onLevel, onMesh, length) => copyRange(from, onMesh, to, onLevel, length));
  }
  return results;
}
