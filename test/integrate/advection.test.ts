import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { Vectors } from '../../src/backend/vectors.js';
import { MULTISTEP, multistep } from '../../src/integrate/methods/multistep/explicit.js';
import { rungeKutta } from '../../src/integrate/methods/runge-kutta/explicit.js';
import { fittedOrder } from '../support/models.js';

const vectors = new Vectors(new Machine());
const { heap } = vectors.machine;
const at = (time) => ({ time, midStep: time });

/** Takes steps for as long as `goesOn` says, and gives the last solution. */
function integrate(stepper, rates, initial, step, count, goesOn = (_values) => true) {
  const system = { vectors, constrain() {}, rhs: ({ time }, { values }, result) => rates(time, values, result.values) };
  return heap.scoped(() => {
    const mark = heap.mark();
    let history = [{ clock: at(0), values: heap.copyOf(Float64Array.from(initial)) }];
    for (let n = 1; n <= count && goesOn(history[0].values.values); n++) {
      const { values } = stepper.step(system, history, at(n * step));
      history = [{ clock: at(n * step), values }, ...history].slice(0, stepper.pastSolutions ?? 1);
      heap.release(
        mark,
        history.map((past) => past.values),
      );
    }
    return [...history[0].values.values];
  });
}

const withStarter = (name, starter) => multistep(name, rungeKutta(starter));

it.each([
  ['euler', 1],
  ['ssprk3', 3],
  ['rk24', 2],
  ['rk25', 2],
  ['rk27', 2],
  ['rk29', 2],
  ['tvb33', 3],
  ['ebdf3', 3],
  ['tvb44', 4],
  ['tvb54', 4],
  ['ebdf4', 4],
])('%s has order %i', (name, order) => {
  const stepper = name in MULTISTEP ? withStarter(name, 'ssprk3') : rungeKutta(name);
  const counts = [80, 160, 320];
  // u = exp(sin t)
  const errors = counts.map((count) =>
    Math.abs(
      integrate(stepper, (t, [u], rates) => rates.set([Math.cos(t) * u]), [1], 2 / count, count)[0] -
        Math.exp(Math.sin(2)),
    ),
  );
  expect(Math.abs(-fittedOrder(counts, errors) - order)).toBeLessThan(0.2);
});

describe('published limits', () => {
  const lastBefore = (fails, first, step) => {
    let value = first;
    while (!fails(value + step)) value += step;
    return value;
  };

  it.each([
    ['rk24', 2 * Math.SQRT2],
    ['rk25', 4],
    ['rk27', 6],
    ['rk29', 8],
  ])('Sommeijer and Kok, Table 3.1: %s is stable on the imaginary axis up to %d', (name, bound) => {
    const grows = (frequency) =>
      Math.hypot(
        ...integrate(rungeKutta(name), (_t, [a, b], rates) => rates.set([-frequency * b, frequency * a]), [1, 0], 1, 1),
      ) >
      1 + 1e-12;
    expect(Math.abs(lastBefore(grows, 0, 0.004) - bound)).toBeLessThan(0.005);
  });

  it.each([
    ['tvb33', 0.53],
    ['tvb44', 0.46],
    ['tvb54', 0.47],
    ['ebdf3', 0.41],
    ['ebdf4', 0.26],
  ])(
    'Ruuth and Hundsdorfer, Tables 7 and 8: %s keeps a step within bounds up to Courant number %d',
    (name, courant) => {
      const upwind = (_t, values, rates) => {
        for (let n = 0; n < 100; n++) rates[n] = (n > 0 ? values[n - 1] : 0) - values[n];
      };
      const slack = name === 'tvb44' ? 1e-12 : 1e-15;
      const isBounded = (values) => values.every((value) => value >= -slack && value <= 1 + slack);
      const escapes = (step) =>
        !isBounded(
          integrate(
            withStarter(name, 'euler'),
            upwind,
            Array.from({ length: 100 }, (_, n) => Number(n < 50)),
            step,
            1000,
            isBounded,
          ),
        );
      expect(Math.abs(lastBefore(escapes, 0.2, 0.01) - courant)).toBeLessThan(0.0101);
    },
  );
});
