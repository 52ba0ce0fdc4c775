/** `lugr/ode`: the methods of time integration, on plain ordinary differential equations. See docs/ode.md. */

import type { Method } from './integrate/method.js';
import { METHODS } from './integrate/methods/registry.js';

export type { OdeFunction, OdeProblem } from './integrate/ode/problem.js';
export { OdeError, type OdeSolution, solveOde } from './integrate/ode/solve-ode.js';
export type * from './integrate/public-types.js';

/** All built-in methods. `solveOde` and a model's `solve.method` take their names. */
export const methods: readonly Method[] = Object.freeze([...METHODS]);
