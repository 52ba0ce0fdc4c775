/**
 * Approximate factorization of a level's Jacobian by axes: A ≈ (D + A₁) D⁻¹ (D + A₂) D⁻¹ (D + A₃).
 * Aₐ has the blocks that join nodes along axis a, with a diagonal that makes its rows add up to zero. D has the sums
 * of A's rows, which are the terms without differences. A row that a boundary condition replaces holds in every factor.
 */

import type { BlockMatrix } from '../../backend/block-matrix.js';
import type { Buffer } from '../../backend/heap.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Linearization } from '../../integrate/newton.js';
import type { Semidiscretization } from '../semidiscretization.js';
import { linearSystem } from './linear-system.js';

const known = new WeakMap<Mesh, Int8Array>();

/** For each block off the diagonal: the axis along which its two nodes lie, or -1 if they lie across a corner. */
function axesOfBlocks(mesh: Mesh, { rows, starts, columns }: BlockMatrix): Int8Array {
  const cached = known.get(mesh);
  if (cached) return cached;
  const points = new Int32Array(3 * rows);
  mesh.parts[0].level.nodes.eachPoint((i, j, k, node) => points.set([i, j, k], 3 * node));
  const [firsts, others] = [starts.integers, columns.integers];
  const axes = new Int8Array(firsts[2 * rows]);
  for (let row = 0; row < rows; row++) {
    for (let block = firsts[2 * row]; block < firsts[2 * row + 2]; block++) {
      let differing = 0;
      for (let axis = 0; axis < 3; axis++)
        if (points[3 * row + axis] !== points[3 * others[block] + axis]) differing |= 1 << axis;
      axes[block] = [1, 2, 4].indexOf(differing);
    }
  }
  known.set(mesh, axes);
  return axes;
}

/** D + Aₐ; or D alone, for an `axis` of undefined. */
function factorAlong(discrete: Semidiscretization, mesh: Mesh, matrix: BlockMatrix, axis?: number): BlockMatrix {
  const { size, entries } = matrix.shape;
  const factor = {
    ...matrix,
    diagonal: discrete.vectors.copy(matrix.diagonal),
    offDiagonal: discrete.vectors.copy(matrix.offDiagonal),
  };
  const [axes, replaced, firsts] = [axesOfBlocks(mesh, matrix), discrete.replacedOn(mesh), matrix.starts.integers];
  const [diagonal, blocks] = [factor.diagonal.values, factor.offDiagonal.values];
  for (let row = 0; row < matrix.rows; row++) {
    for (let block = firsts[2 * row]; block < firsts[2 * row + 2]; block++) {
      for (let n = 0; axes[block] !== axis && n < entries.length; n++) {
        if ((replaced[row] >> (entries[n] % size)) & 1) continue;
        diagonal[row * size * size + entries[n]] += blocks[block * entries.length + n];
        blocks[block * entries.length + n] = 0;
      }
    }
  }
  return factor;
}

/** Overwrites `rightSide` with D x, except in the rows of conditions. */
function multiplyLocally(
  { shape: { size }, diagonal }: BlockMatrix,
  replaced: Int32Array,
  x: Buffer,
  rightSide: Buffer,
): void {
  const [blocks, from, to] = [diagonal.values, x.values, rightSide.values];
  for (let node = 0; node < replaced.length; node++) {
    for (let field = 0; field < size; field++) {
      if ((replaced[node] >> field) & 1) continue;
      let total = 0;
      for (let column = 0; column < size; column++)
        total += blocks[(node * size + column) * size + field] * from[node * size + column];
      to[node * size + field] = total;
    }
  }
}

/** Each factor is a set of independent lines. Its incomplete factorization is exact on them, but for periodic ones. */
export function axisFactors(discrete: Semidiscretization, mesh: Mesh, matrix: BlockMatrix): Linearization {
  const { vectors, model } = discrete;
  const local = factorAlong(discrete, mesh, matrix);
  const factors = model.base.lattice.axes.map((axis) =>
    linearSystem(discrete, mesh, factorAlong(discrete, mesh, matrix, axis), [], 'ilu'),
  );
  return {
    singularEntry: () => Math.max(...factors.map((factor) => factor.singularEntry())),
    solve: (given, result, stopping) =>
      vectors.machine.heap.scoped(() => {
        const rightSide = vectors.copy(given);
        let iterations = 0;
        for (const [axis, factor] of factors.entries()) {
          if (axis > 0) multiplyLocally(local, discrete.replacedOn(mesh), result, rightSide);
          const outcome = factor.solve(rightSide, result, stopping);
          iterations += outcome.iterations;
          if (!outcome.converged) return { converged: false, iterations };
        }
        return { converged: true, iterations };
      }),
  };
}
