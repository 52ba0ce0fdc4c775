/** A small valid model, which the tests of the reader change one key at a time. */
import { ModelError } from '../../src/model/errors.js';
import { checkModel, type Model } from '../../src/model/model.js';
import { ModelSource } from '../../src/model/schema/source.js';

export const PLATE = `domain:
  x: [0, 1]
  y: [0, 1]
  cells: [4, 4]
parameters:
  kappa: 0.5
fields:
  u:
    equation: dt(u) = kappa * laplace(u)
    initial: x * y
boundary:
  - side: all
    u: u = 0
solve:
  until: 1
`;

export function plate(...overrides: string[]): Model {
  return checkModel(new ModelSource(PLATE, overrides).value);
}

export function refusalOf(read: () => unknown): ModelError {
  try {
    read();
  } catch (error) {
    if (error instanceof ModelError) return error;
    throw error;
  }
  throw new Error('the model was accepted');
}
