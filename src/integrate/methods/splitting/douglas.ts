/**
 * The alternating direction implicit method of Douglas, with θ = 1/2 and linearized at the start of the step:
 *
 *   (I - τ/2 J₁) (I - τ/2 J₂) (I - τ/2 J₃) (u⁺ - u) = τ/2 (f(t, u) + f(t + τ, u))
 *
 * Each factor is solved along the lines of one axis. Terms that the factors leave out, which are mixed derivatives
 * and the limiter of `upwind`, are explicit and have order one.
 */

import { implicitLocalError } from '../../error-estimates.js';
import type { Method } from '../../method.js';

const THETA = 1 / 2;

export const douglas: Method<'douglas'> = {
  name: 'douglas',
  order: 2,
  needs: ['linearize', 'split:axis'],
  step(system, past, to) {
    const [{ vectors }, [start]] = [system, past];
    // With dQ/dt = 0 in both stages, their residuals are -f.
    const stage = { clock: to, weight: 1 / (THETA * (to.time - start.clock.time)), past: system.stored(start) };
    const { residual, jacobian } = system.linearize(
      { ...stage, clock: { ...to, time: start.clock.time } },
      start.values,
    );
    const change = jacobian.solveByAxes(
      vectors.combine(residual, [-1, residual], [-1, system.residual(stage, start.values)]),
    );
    const values = vectors.combine(change, [1, start.values], [1, change]);
    system.constrain(to, values);
    return { values, error: () => implicitLocalError(system, past, { clock: to, values }, jacobian, THETA) };
  },
};
