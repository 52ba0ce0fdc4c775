// A solver of one's own on lugr/grid: explicit Euler for the Nagumo equation u_t = D Δu + u (1 - u) (u - a).
import type { Grid, GridFunction } from 'lugr/grid';
import { baseGrid, compositeVolumes, inject, interpolate, interpolateBorder, refine, tag } from 'lugr/grid';

const [D, a] = [1e-4, 0.25];
const [LEVELS, TOLERANCE, END, STEPS] = [4, 0.01, 50, 2000];

/** A straight front that crosses the square obliquely. It gives the first values and those on the boundary. */
function exact({ coordinates: [x, y] }: Grid, node: number, t: number): number {
  const ahead = 0.8 * x[node] + 0.6 * y[node] - 0.4;
  return 1 / (1 + Math.exp(ahead / Math.sqrt(2 * D) - (0.5 - a) * t));
}

function initial(grid: Grid): Float64Array {
  return new Float64Array(grid.nodeCount).map((_, node) => exact(grid, node, 0));
}

/** h² Δu at the interior nodes, and zero at the others. */
function differences({ grid, values: u }: GridFunction): Float64Array {
  const [west, east] = [grid.neighbours([-1, 0]), grid.neighbours([1, 0])];
  const [south, north] = [grid.neighbours([0, -1]), grid.neighbours([0, 1])];
  const result = new Float64Array(grid.nodeCount);
  for (const n of grid.interior) result[n] = u[west[n]] + u[east[n]] + u[south[n]] + u[north[n]] - 4 * u[n];
  return result;
}

/** Each level takes the same step, from coarse to fine. Then the fine values replace the coarse ones. */
function advance(levels: GridFunction[], t: number, step: number): void {
  for (const level of levels) {
    const { grid, values: u } = level;
    const [change, factor] = [differences(level), D / grid.spacing[0] ** 2];
    for (const n of grid.interior) u[n] += step * (factor * change[n] + u[n] * (1 - u[n]) * (u[n] - a));
    for (const n of grid.boundary) u[n] = exact(grid, n, t + step);
    if (grid.depth > 0) interpolateBorder(levels[grid.depth - 1], level);
  }
  for (let depth = levels.length - 1; depth > 0; depth--) inject(levels[depth], levels[depth - 1]);
}

/** New finer levels around the steep parts. They keep the values of the old ones where they can. */
function regrid(old: GridFunction[], isStart: boolean): GridFunction[] {
  const levels = [old[0]];
  while (levels.length < LEVELS) {
    const [coarse, previous] = [levels[levels.length - 1], old.at(levels.length)];
    const monitor = differences(coarse).map((value) => Math.abs(value) / TOLERANCE);
    const grid = refine(coarse, tag(coarse, monitor, { previous }), { previous });
    if (!grid) break;
    levels.push({ grid, values: isStart ? initial(grid) : interpolate(coarse, grid, { previous }) });
  }
  return levels;
}

const base = baseGrid({ x: [0, 1], y: [0, 1], cells: 32 });
let levels: GridFunction[] = [{ grid: base, values: initial(base) }];
for (let n = 0; n < STEPS; n++) {
  if (n % 20 === 0) levels = regrid(levels, n === 0);
  advance(levels, (n * END) / STEPS, END / STEPS);
}

let [burnt, error] = [0, 0];
for (const [depth, volumes] of compositeVolumes(levels).entries()) {
  const { grid, values } = levels[depth];
  volumes.forEach((volume, node) => {
    burnt += volume * values[node];
    if (volume > 0) error = Math.max(error, Math.abs(values[node] - exact(grid, node, END)));
  });
}
const share = levels.reduce((total, { grid }) => total + grid.nodeCount, 0) / (32 * 2 ** (LEVELS - 1) + 1) ** 2;
console.log(`area behind the front: ${burnt.toFixed(5)}, largest error: ${error.toFixed(5)}`);
console.log(`nodes, as a share of the uniform finest grid: ${share.toFixed(2)}`);
