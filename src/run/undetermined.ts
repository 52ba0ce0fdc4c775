/**
 * Tells whether the equations determine the fields without `dt`. A Krylov solver gives some solution of a singular system
 * without complaint, and a factorization divides by a rounding error, so Newton's method does not tell.
 */

import { SolveFailure } from '../amr/failure.js';
import { newtonTolerances } from '../amr/scales.js';
import type { HierarchyState } from '../amr/state.js';
import { extremeAt } from '../amr/statistics.js';
import { NewtonSystem } from '../amr/systems/newton-system.js';
import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import { removeMean } from '../discretize/jacobian/null-space.js';
import { contains } from '../expr/traverse.js';
import { meshOf } from '../grid/mesh.js';
import { fillRoughly } from '../integrate/spectral-radius.js';
import { worstEntry } from '../integrate/system.js';
import { isNullVector, nullVector } from '../linear/null-vector.js';
import { formatPoint } from '../model/errors.js';
import { jet } from '../model/language/symbols.js';
import type { Model } from '../model/model.js';
import type { Finding } from './state.js';

const MOST_ITERATIONS = 200;

/** A single balance that holds only the derivatives of its field, as that of a pressure, has no null space but the known one. */
function isPlain({ fields, balances }: Model): boolean {
  const [field, other] = [...fields.keys()].filter((index) => !fields[index].evolves);
  if (field === undefined) return true;
  const isBalance = balances.some((balance) => balance.field === field);
  return other === undefined && isBalance && !contains(fields[field].equation, (node) => node === jet(field));
}

/**
 * Looks for a null vector on the base grid, in a step of length `instant` from the first values. `solved` has the
 * consistent ones, if they were found. The finding tells where the null vector is largest; its `ratio` is the least
 * magnitude of that field in it over the largest, which is 1 for a constant. With a failure, there is no solution.
 */
export function findUndetermined(
  equations: Equations,
  guessed: HierarchyState,
  solved: HierarchyState | undefined,
  instant: number,
): { finding: Finding; failure?: SolveFailure } | undefined {
  const { model, vectors, fieldCount, machine } = equations.discrete;
  if (isPlain(model)) return undefined;
  const [{ level, own: guess }] = guessed.levels;
  const [values, mesh, [clock]] = [solved?.levels[0].own ?? guess, meshOf(level), guessed.clocks];
  return machine.heap.scoped(() => {
    const system = new NewtonSystem(equations, mesh, newtonTolerances(model, (solved ?? guessed).extents));
    const stage = { clock, weight: 1 / instant, past: equations.storedIn(mesh, { clock, values }) };
    const matrix = system.matrix(stage, values, vectors.like(values));
    // A mean beside the noise gives the start a large part in any smooth null vector.
    const start = vectors.like(values);
    const ones = model.fields.map(() => 1);
    fillRoughly(start.values, ones);
    start.values.set(start.values.map((value, entry) => (model.fields[entry % fieldCount].evolves ? 0 : 1 + value)));
    const withoutMeans = (vector: Buffer): void => {
      for (const space of equations.nullSpaces.on(mesh))
        removeMean(mesh, space, space.nodes, vector.values, fieldCount);
    };
    const found = nullVector(
      vectors,
      matrix,
      start,
      (shifted) => {
        const { solve } = system.solverFor(shifted);
        return (rightSide, solution, reduction) =>
          solve(rightSide, solution, { target: (first) => reduction * first, mostIterations: MOST_ITERATIONS });
      },
      withoutMeans,
    );
    if (!found) return undefined;

    const entry = worstEntry(found);
    const field = entry % fieldCount;
    const [low, high] = vectors.ranges(found, fieldCount)[field];
    const evenness = Math.max(0, Math.min(low / high, high / low) || 0);
    const finding = { ...extremeAt(evenness, clock.time, level, Math.floor(entry / fieldCount)), field };
    // Where there is no solution, Newton's method adds a null vector so large that the residual drowns in its rounding.
    const added = system.inTolerances(vectors.combine(vectors.like(values), [1, values], [-1, guess]));
    if (solved && !isNullVector(vectors, matrix, added)) return { finding };
    const { name } = model.fields[field];
    const message = `${undeterminedText(model, finding)} No solution was found, so the data may contradict one another as well. ${remedyFor(name)}`;
    return { finding, failure: new SolveFailure(message, { path: ['fields', name, 'equation'] }) };
  });
}

/** For the report's notes: the fields that are known to float, as a pressure does in a closed box. */
export function floatingFields({ nullSpaces, discrete: { model } }: Equations): string[] {
  const floating = new Set(nullSpaces.on(meshOf(model.base)).map(({ field }) => model.fields[field].name));
  return [...floating].map(
    (name) => `The equations determine ${name} only up to a constant, so it keeps the mean of its "initial".`,
  );
}

/** A null vector whose least entry is this share of its largest is called a constant. */
const EVEN = 0.99;

export function undeterminedText({ fields }: Model, { field = 0, ratio, point }: Finding): string {
  const free = ratio > EVEN ? 'any constant' : `any multiple of a pattern that is largest near ${formatPoint(point)}`;
  return `The equations do not determine ${fields[field].name}: ${free} can be added to it.`;
}

export function remedyFor(name: string): string {
  return `Give ${name} a value on some of the boundary, or another equation; a condition on its slope fixes nothing where the equation's coefficient is zero.`;
}
