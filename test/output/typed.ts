// Only type-checked, by api.test.ts: each marked line must be an error.
import { solve } from 'lugr';

const domain = { x: [0, 1], cells: 10 };
const fields = { heat: { equation: 'dt(heat) = laplace(heat)', initial: 0 } };
const run = solve({ domain, fields, boundary: [{ side: 'all', heat: 'heat = 1' }], solve: { until: 1 } });

export const known: number = run.sample(0.5).heat + run.measure().range.heat[0];
// @ts-expect-error: there is no such field
export const unknown = run.sample(0.5).haet;
// @ts-expect-error: there is no such field
solve({ domain, fields, boundary: [{ side: 'all', haet: 'heat = 1' }], solve: { until: 1 } });
// @ts-expect-error: there is no such method
solve({ domain, fields, solve: { until: 1, method: 'bdf3' } });
// @ts-expect-error: there is no such key
solve({ domain, fields, solve: { until: 1, level: 2 } });
// @ts-expect-error: an integral along the boundary needs its side
solve({ domain, fields, solve: { until: 1 }, output: { integrals: { lost: { of: 'dn(heat)' } } } });
// @ts-expect-error: the fields are missing
solve({ domain, solve: { until: 1 } });
