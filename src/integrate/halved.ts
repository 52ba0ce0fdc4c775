/** Step halving. */
import type { Method } from './method.js';

/** A one-step method that takes each step in two halves, which leaves 2⁻ᵖ of the error of order p. */
export function halved(method: Method): Method {
  return {
    ...method,
    step(system, past, to) {
      const clock = { ...to, time: (past[0].clock.time + to.time) / 2 };
      const { values } = method.step(system, past, clock);
      return { values: method.step(system, [{ clock, values }], to).values };
    },
  };
}
