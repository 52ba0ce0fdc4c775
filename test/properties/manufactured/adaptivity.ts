/** Levels that follow a moving bell are nearly as accurate as the uniform finest grid, and a trusted estimate is right. */

import fc from 'fast-check';
import { solve } from '../../../src/index.js';
import { draws } from '../features/draws.js';
import { controlledSteps, isMultistep, splitsAxes } from '../features/methods.js';
import { Fault, listed, solved } from '../solving.js';
import { errorOf, errorsOf } from './errors.js';
import { problemOf } from './problem.js';

/** By dimension. The base grid has two cells or more across the width of the bell. */
const GRIDS = [
  { cells: 24, levels: 3 },
  { cells: 16, levels: 2 },
  { cells: 8, levels: 2 },
];

/** Errors below this are those of the tolerances in time. */
const FLOOR = 3e-4;

/**
 * The estimate is half the error at the least, and three times it at the most: these bells are barely resolved. Its parts
 * from space and time may cancel, and then it is judged by their size.
 */
function requireRightEstimate(run, problem, model) {
  const { estimate } = run.measure();
  const errors = errorsOf(run, problem);
  problem.fields.forEach(({ name, unit }, field) => {
    const { max, space, time, trusted } = estimate[name];
    const allowed = Math.max(errors[field], (space + time) / unit, FLOOR) / 2;
    const excess = max / unit - errors[field];
    if (trusted && !(-allowed <= excess && excess <= Math.max(allowed, 2 * errors[field])))
      throw new Fault(
        `The trusted estimate of ${name} and its true error are ${listed([max / unit, errors[field]])}.`,
        model,
      );
  });
}

/**
 * Without conservative coupling, a level is solved by itself and passes its own error on to the borders of the next, so no
 * factor can hold. Where the model or its method asks for that, an error of 5% must get a warning.
 */
function isToldOfCoarseLevels(draw, model, error) {
  if (!['injection', 'none'].includes(draw.coupling) && !splitsAxes(draw)) return false;
  return error < 0.05 || solve({ ...model, solve: { ...model.solve, check: true } }).report().warnings.length > 0;
}

function check(draw) {
  // Costly runs are shorter.
  const problem = problemOf(draw, isMultistep(draw) ? 1 / 4 : draw.dimension > 1 ? 1 / 2 : 1);
  const { cells, levels } = GRIDS[draw.dimension - 1];
  const finest = cells * 2 ** (levels - 1);
  const steps = controlledSteps(draw, problem.geometry, finest);
  const model = problem.modelOn(cells, {
    ...steps,
    levels,
    monitor: draw.monitor,
    interpolation: draw.interpolation,
    estimateError: draw.hasEstimate,
  });
  const run = solved(model);
  const [error, uniformError] = [run, solved(problem.modelOn(finest, { ...steps, levels: 1 }))].map((each) =>
    errorOf(each, problem),
  );
  if (!(error <= 3 * Math.max(uniformError, FLOOR)) && !isToldOfCoarseLevels(draw, model, error))
    throw new Fault(
      `The errors of this model and of its uniform finest grid are ${listed([error, uniformError])}.`,
      model,
    );
  if (draw.hasEstimate) requireRightEstimate(run, problem, model);
}

export const adaptivity = {
  draws: (features) => draws({ shape: fc.constant('bell'), pattern: fc.constant('uniform'), ...features }),
  check,
};
