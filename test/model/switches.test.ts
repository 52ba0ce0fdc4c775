import { describe, expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { nextSwitch } from '../../src/model/switches.js';
import { plate } from './plate.js';

/** All switches between t = 0 and 1. */
function switchesOf(...overrides: string[]): number[] {
  const { switches, parameterValue } = plate(...overrides);
  const after = (time: number): number | undefined => nextSwitch(switches, time, 1, () => 1e-13, parameterValue)?.time;
  const times: number[] = [];
  for (let time = after(0); time !== undefined; time = after(time)) times.push(time);
  return times;
}

function near(times: readonly number[]): unknown[] {
  return times.map((time) => expect.closeTo(time, 12));
}

describe('the times of switches', () => {
  it.each([
    ['if(t > kappa, 1, 0)', [0.5]],
    ['if(t >= 0.3 and t < 0.3 + 1e-9, 1, 0)', [0.3, 0.3 + 1e-9]],
    ['if(x < 0.5 and 0.25 < t, u, 0)', [0.25]],
    ['if((t - 0.4)^2 < 1e-8, 1, 0)', [0.3999, 0.4001]],
    ['if(exp(t) > 2, 1, 0)', [Math.LN2]],
    ['sign(sin(10 * t))', [0.1, 0.2, 0.3].map((share) => share * Math.PI)],
    ['max(0, t - 0.6) + abs(t - 0.2)', [0.2, 0.6]],
    ['if(t > 2, 1, 0)', []],
    ['if(u > 0.5, sin(t), 0)', []],
  ])('%s', (source, times) => {
    expect(switchesOf(`fields.u.equation=dt(u) = laplace(u) + ${source}`)).toEqual(near(times));
  });

  it('are found in conditions, and through definitions', () => {
    expect(switchesOf('define.open=t > 0.125', 'boundary[0].u=dn(u) = if(open, 1, 0)')).toEqual(near([0.125]));
  });
});

describe.each(['bdf2', 'implicit-euler', 'rkc'] as const)('with %s, a short pulse is not stepped over', (method) => {
  it.each([
    ['by a controlled step', {}],
    ['by a fixed step', { step: 0.25 }],
  ])('%s', (_, control) => {
    const run = solve({
      domain: { x: [0, 1], cells: 4 },
      fields: { u: { equation: 'dt(u) = if(t > 0.6 and t < 0.6 + 1e-6, 3e6, 0)', initial: 1, scale: 1 } },
      solve: { until: 1, levels: 1, method, ...control },
    });
    expect(run.sample(0.5).u).toBeCloseTo(4, 6);
  });
});
