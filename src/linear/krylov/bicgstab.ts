/** BiCGSTAB (van der Vorst, 1992). */

import type { Buffer } from '../../backend/heap.js';
import type { PassPlan } from '../../backend/pass-plan.js';
import type { Term } from '../../backend/vectors.js';
import { upTo } from '../../expr/counting.js';
import type { KrylovSolver } from './krylov.js';

/**
 * The method restarts if the cosine between the residual and the shadow residual is below this: ρ is then mostly
 * rounding.
 */
const BREAKDOWN = 1e-12;
/** The solve is given up if the residual grows by this factor, since too few digits would then be left to converge. */
const DIVERGENCE = 1e10;

/** ‖r‖∞ and r · r */
const SIZES: PassPlan = {
  key: 'sizes',
  body({ read, norm, sum, multiply }) {
    norm(read(0));
    sum(multiply(read(0), read(0)));
  },
};

/** s = r - α v, and ‖s‖∞ */
const HALF_STEP: PassPlan = {
  key: 'half step',
  body: ({ read, write, scalar, norm, subtract, multiply }) =>
    norm(write(0, subtract(read(1), multiply(scalar(0), read(2))))),
};

/** t · s and t · t */
const PROJECTION: PassPlan = {
  key: 'projection',
  body({ read, sum, multiply }) {
    for (const other of [1, 0]) sum(multiply(read(0), read(other)));
  },
};

/** r = s - ω t, with ‖r‖∞ and its product with the shadow residual */
const FULL_STEP: PassPlan = {
  key: 'full step',
  body({ read, write, scalar, norm, sum, subtract, multiply }) {
    const residual = write(0, subtract(read(1), multiply(scalar(0), read(2))));
    norm(residual);
    sum(multiply(residual, read(3)));
  },
};

export const bicgstab: KrylovSolver = (
  vectors,
  multiply,
  precondition,
  rightSide,
  solution,
  { target, mostIterations },
) =>
  vectors.machine.heap.scoped(() => {
    const operate = (vector: Buffer, result: Buffer): void => {
      multiply(vector, result);
      precondition(result, result);
    };
    const shadow = vectors.like(rightSide);
    precondition(rightSide, shadow);
    let [size, shadowSquare] = vectors.pass(SIZES, [shadow]);
    const first = size;
    let goal = target(first, 0);
    // Most solves take one iteration or none. So vectors are not cleared or copied, and the solution is kept as a list
    // of terms until a second iteration needs their buffers.
    let [residual, direction, rho, iterations] = [shadow, shadow, shadowSquare, 0];
    let terms: Term[] = [];
    const [halfway, image, stabilizer, ownResidual, ownDirection] =
      size > goal ? upTo(5).map(() => vectors.like(rightSide)) : [];

    while (size > goal && size < DIVERGENCE * first && iterations < mostIterations) {
      goal = target(first, ++iterations);
      operate(direction, image);
      const alpha = rho / vectors.dot(shadow, image);
      [size] = vectors.pass(HALF_STEP, [halfway, residual, image], [alpha]);
      terms.push([alpha, direction]);
      residual = halfway;
      if (!(size > goal)) break;

      operate(halfway, stabilizer);
      const [overlap, square] = vectors.pass(PROJECTION, [stabilizer, halfway]);
      const [omega, previous] = [overlap / square, rho];
      [size, rho] = vectors.pass(FULL_STEP, [ownResidual, halfway, stabilizer, shadow], [omega]);
      terms.push([omega, halfway]);
      residual = ownResidual;
      if (!(size > goal)) break;

      terms = [[1, vectors.combine(solution, ...terms)]];
      if (omega === 0 || Math.abs(rho) <= BREAKDOWN * size * Math.sqrt(shadowSquare)) {
        direction = vectors.copy(residual, shadow);
        shadowSquare = vectors.dot(shadow, shadow);
        rho = shadowSquare;
      } else {
        const beta = (rho / previous) * (alpha / omega);
        direction = vectors.combine(ownDirection, [1, residual], [beta, direction], [-beta * omega, image]);
      }
    }
    // The preconditioned residual estimates the remaining error, so adding it is one more step of iteration at no cost.
    vectors.combine(solution, ...terms, [1, residual]);
    return { converged: size <= goal, iterations };
  });
