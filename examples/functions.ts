// What a model cannot say: a conductivity from a JavaScript function, and a monitor of one's own.
import { solve } from 'lugr';

const measured = [1, 1.25, 1.5, 1.75, 2];

function conductivity(u: number): number {
  const place = u * (measured.length - 1);
  const below = Math.min(Math.max(Math.floor(place), 0), measured.length - 2);
  return measured[below] + (place - below) * (measured[below + 1] - measured[below]);
}

const run = solve(
  {
    domain: { x: [0, 1], cells: 20 },
    fields: { u: { equation: 'dt(u) = div(conductivity(u) * grad(u))', initial: 0 } },
    boundary: [
      { side: 'left', u: 'u = 1' },
      { side: 'right', u: 'u = 0' },
    ],
    solve: { until: 2 },
  },
  {
    functions: { conductivity },
    // Refine by curvature as usual, and also wherever u is near one half.
    monitor: ({ curvature, values }) => (Math.abs(values.u - 0.5) < 0.1 ? 2 : curvature),
  },
);

console.log(`u in the middle: ${run.sample(0.5).u.toFixed(4)}`);
