/** A one-step method that takes each step in two halves. Its distance from the plain method shows that one's error. */

import type { ExplicitStepper, OneStepMethod, Snapshot } from './system.js';
import type { Clock } from './time.js';

function midway({ clock }: Snapshot, to: Clock): Clock {
  return { ...to, time: (clock.time + to.time) / 2 };
}

export function halvedImplicit(method: OneStepMethod): OneStepMethod {
  return (stepping, start, densities, to) => {
    const clock = midway(start, to);
    const first = method(stepping, start, densities, clock);
    if ('kind' in first) return first;
    const middle = { clock, values: first.values };
    return method(stepping, middle, stepping.stored(middle), to);
  };
}

export function halvedExplicit(stepper: ExplicitStepper): ExplicitStepper {
  return {
    ...stepper,
    step(vectors, system, history, to, spectrum) {
      const clock = midway(history[0], to);
      const { values } = stepper.step(vectors, system, history, clock, spectrum);
      return stepper.step(vectors, system, [{ clock, values }], to, spectrum);
    },
  };
}
