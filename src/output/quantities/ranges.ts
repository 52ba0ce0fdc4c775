/** The least and the largest value of each field. */

import { rangeOf } from '../../amr/scales.js';
import { compositeValues } from '../../amr/state.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Quantity } from './quantity.js';

export function ranges(discrete: Semidiscretization): Quantity {
  const { fields } = discrete.model;
  return {
    measure({ levels }) {
      const { values } = compositeValues(discrete, levels);
      return {
        range: Object.fromEntries(fields.map(({ name }, field) => [name, rangeOf(values, fields.length, field)])),
      };
    },
  };
}
