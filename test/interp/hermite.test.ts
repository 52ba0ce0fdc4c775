import fc from 'fast-check';
import { expect, it } from 'vitest';
import { baseLevel } from '../../src/grid/domain.js';
import { RunSet } from '../../src/grid/run-set.js';
import { BorderInTime } from '../../src/interp/hermite.js';
import { Prolongation } from '../../src/interp/transfer.js';
import { between, domainOf } from '../support/arbitraries.js';

it('border values and rates are exact for cubics in time, and other nodes are left alone', () => {
  const coarse = baseLevel(domainOf({ cells: [6] }));
  const fine = coarse.refined(RunSet.box([2, 0, 0], [4, 1, 1]));
  const prolongation = new Prolongation(coarse, fine, fine.border, 3);
  const coefficients = fc.tuple(...Array(4).fill(between(-2, 2)));
  fc.assert(
    fc.property(coefficients, between(-1, 1), between(0.1, 2), between(0, 1), ([a, b, c, d], from, step, fraction) => {
      const values = (t, x) => [x * (a + b * t + c * t ** 2 + d * t ** 3), x + t ** 3];
      const rates = (t, x) => [x * (b + 2 * c * t + 3 * d * t ** 2), 3 * t ** 2];
      const onCoarse = (of, t) => Float64Array.from([0, 1, 2, 3, 4, 5, 6].flatMap((x) => of(t, x)));
      const endAt = (time) => ({ time, values: onCoarse(values, time), rates: onCoarse(rates, time) });
      const border = new BorderInTime(prolongation, 2, endAt(from), endAt(from + step));

      const time = from + fraction * step;
      const [foundValues, foundRates] = [new Float64Array(10).fill(9), new Float64Array(10).fill(9)];
      border.setValues(time, foundValues);
      border.setRates(time, foundRates);
      const expected = (of) =>
        [...of(time, 2), ...Array(6).fill(9), ...of(time, 4)].map((value) => expect.closeTo(value, 10));
      expect([...foundValues]).toEqual(expected(values));
      expect([...foundRates]).toEqual(expected(rates));
    }),
  );
});
