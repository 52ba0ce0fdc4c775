import type { Recording } from '../../src/output/recording.js';
import { recordingOf } from '../support/models.js';

/** A hill that spreads in a periodic strip with a hole. `root` is not a number over much of it. */
export const HILL = {
  title: 'A hill',
  domain: {
    x: [0, 2],
    y: [0, 1],
    cells: [16, 8],
    periodic: ['x'],
    remove: { hole: { x: [1.25, 1.5], y: [0.25, 0.75] } },
  },
  fields: {
    u: { equation: 'dt(u) = 0.02 * laplace(u)', initial: 'exp(-60 * ((x - 0.4)^2 + (y - 0.5)^2))', scale: 1 },
  },
  boundary: [{ side: 'all', u: 'dn(u) = 0' }],
  // So that probes interpolate as pictures do.
  solve: { until: 0.4, levels: 2, interpolation: 'linear' },
  output: { times: [0.1], probes: { top: [0.4, 0.5] }, values: { root: 'sqrt(u - 0.1)', q: '-grad(u)' } },
};

let hill: Recording | undefined;

export function hillRecording() {
  hill ??= recordingOf(HILL);
  return hill;
}
