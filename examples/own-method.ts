// A method of one's own on the hot spot: the two-stage, L-stable SDIRK method of order two.
import { fileURLToPath } from 'node:url';
import { type Method, solve } from 'lugr';
import { readModel } from 'lugr/node';

const GAMMA = 1 - Math.SQRT1_2;

const sdirk2: Method = {
  name: 'sdirk2',
  order: 2,
  needs: ['solve'],
  step(system, [start], to) {
    const { vectors } = system;
    const step = to.time - start.clock.time;
    // In a stage, dQ/dt stands for weight * (Q - past).
    const [weight, stored] = [1 / (GAMMA * step), system.stored(start)];
    const first = { clock: { ...to, time: start.clock.time + GAMMA * step }, weight, past: stored };
    const middle = system.solve(first, start.values).values;
    const gained = system.stored({ clock: first.clock, values: middle });
    const second = { clock: to, weight, past: vectors.fromDifferences(stored, 1, [[(1 - GAMMA) / GAMMA, gained]]) };
    const { values } = system.solve(second, middle);
    // With the weights of its stages, the mass budget closes.
    const stages = [
      { weight: (1 - GAMMA) * step, stage: first, values: middle },
      { weight: GAMMA * step, stage: second, values },
    ];
    return { values, quadrature: { stages } };
  },
};

const model = readModel(fileURLToPath(new URL('hotspot.yaml', import.meta.url)));
const report = solve({ ...model, solve: { until: 0.245, levels: 3, timeTolerance: 2e-6, method: sdirk2 } }).report();
console.log(`ignition at t = ${report.events.ignition?.toFixed(5)}`);
console.log(`heat at the end: ${report.outputs.at(-1)?.integrals.heat.toFixed(4)}`);
