/** The base grid: a box of cells with boxes removed. */
import { cartesian } from './geometry/cartesian.js';
import { axisymmetric, spherical } from './geometry/radial.js';
import { type CellBox, type Domain, type DomainShape, Lattice } from './lattice.js';
import { Level } from './level.js';
import { RunSet, type Triple } from './run-set.js';
import { difference } from './set-algebra.js';

/** In the order of `metric`. */
const GEOMETRIES = [cartesian, axisymmetric, spherical];

export function createDomain(shape: Omit<DomainShape, 'metric'>, metric = 0): Domain {
  const remove = (cells: RunSet, box: CellBox): RunSet => difference(cells, RunSet.box(box.low, box.high));
  const baseCells = shape.removed.reduce(remove, RunSet.box([0, 0, 0], shape.cells));
  return { ...shape, metric, baseCells, geometry: GEOMETRIES[metric](shape) };
}

export function baseLevel(domain: Domain): Level {
  return new Level(new Lattice(domain, 0), domain.baseCells);
}

/** The nodes where cells touch only by a corner or an edge, with no way between them through faces. */
export function findPinches(base: Level): Triple[] {
  const pinches: Triple[] = [];
  base.edge.eachPoint((i, j, k) => {
    const present = base.cellsAt(i, j, k);
    let reached = present & -present;
    for (let pass = 0; pass < 8; pass++) {
      for (let cell = 0; cell < 8; cell++) {
        if ((reached >> cell) & 1)
          for (const axis of base.lattice.axes) reached |= present & (1 << (cell ^ (1 << axis)));
      }
    }
    if (reached !== present) pinches.push([i, j, k]);
  });
  return pinches;
}
