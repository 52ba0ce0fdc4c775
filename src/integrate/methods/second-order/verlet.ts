/**
 * The Störmer-Verlet method for positions q and velocities p, with q' = g(p) and p' = f(q):
 *
 *   p½ = p + τ/2 f(q),   q⁺ = q + τ g(p½),   p⁺ = p½ + τ/2 f(q⁺)
 *
 * With fixed steps it is symplectic, so the energy does not drift. If g depends on q too, it gets q at the middle of the
 * step, and if f depends on p, as with damping, it gets p extrapolated to the end. That keeps the order at two.
 */

import type { Method } from '../../method.js';

export const verlet: Method<'verlet'> = {
  name: 'verlet',
  order: 2,
  needs: ['rhs', 'split:field'],
  // It is stable up to τ ω = 2 on the imaginary axis, and up to 2 on the real one.
  stableStep: ({ radius, courant, courantBound }) => 1 / (radius / 2 + courant / courantBound),
  step(system, [start], to) {
    const { vectors } = system;
    const [drift, kick] = system.splitByField();
    const step = to.time - start.clock.time;
    const midway = { ...to, time: start.clock.time + step / 2 };
    const [force, velocity, stage] = [0, 1, 2].map(() => vectors.like(start.values));

    kick(start.clock, start.values, force, step / 2);
    system.constrain(midway, vectors.combine(stage, [1, start.values], [step / 2, system.rates(start)]));
    drift(midway, stage, velocity, step);
    const values = vectors.combine(vectors.like(stage), [1, start.values], [step, velocity], [step / 2, force]);
    system.constrain(to, vectors.combine(stage, [1, values], [step / 2, force]));
    kick(to, stage, force, step / 2);
    system.constrain(to, vectors.combine(values, [1, values], [step / 2, force]));
    return { values };
  },
};
