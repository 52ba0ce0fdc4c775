/** The errors of the fields that have an exact solution. */

import { meshOfLevels } from '../../amr/state.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import { subtract } from '../../expr/graph.js';
import { jet } from '../../model/language/symbols.js';
import { compositeSampler, normsOf } from './composite.js';
import type { Quantity } from './quantity.js';

export function trueErrors(discrete: Semidiscretization): Quantity {
  const known = discrete.model.fields.flatMap(({ name, exact }, field) =>
    exact ? [{ name, error: subtract(jet(field), exact) }] : [],
  );
  const sampler = compositeSampler(
    discrete,
    known.map(({ error }) => error),
  );
  return {
    measure(state) {
      const [mesh, errors] = [meshOfLevels(state.levels), sampler(state)];
      return { error: Object.fromEntries(known.map(({ name }, index) => [name, normsOf(mesh, errors, index)])) };
    },
  };
}
