/**
 * The values of zoned parameters in the cells of a level. The zones' conditions are evaluated at the centres of the
 * finest cells, and a coarser cell has the mean over those.
 */

import type { Machine } from '../../backend/machine.js';
import { multiply, select, sum } from '../../expr/graph.js';
import { substitution } from '../../expr/traverse.js';
import { Lattice } from '../../grid/lattice.js';
import type { Level } from '../../grid/level.js';
import { RunSet } from '../../grid/run-set.js';
import { coarsenCells, cornerOffsets, difference, intersection, union } from '../../grid/set-algebra.js';
import { formatNumber, ModelError } from '../../model/errors.js';
import type { Model } from '../../model/model.js';
import { own } from '../symbols.js';
import { Neighbourhood } from './neighbourhood.js';
import { compileRoute } from './routes.js';

/** Every cell of the uniform finest grid is visited once. This many take several seconds. */
const MOST_FINEST_CELLS = 5e8;

/** One material: the cells that lie in the same set of zones, and the values of the zoned parameters there. */
export interface Soil {
  /** Bit n is 1 for zone n. */
  readonly zones: number;
  readonly values: readonly number[];
  /** By depth: the cells that hold any of it. */
  readonly cells: readonly RunSet[];
}

function findSoils(model: Model, machine: Machine): Soil[] {
  const { domain, zones, settings } = model;
  const lattice = new Lattice(domain, settings.levels - 1);
  const [columns, rows, layers] = lattice.cells;
  if (columns * rows * layers > MOST_FINEST_CELLS) {
    throw new ModelError(
      `zones are judged in every cell of the finest level, and that would have more than ${formatNumber(MOST_FINEST_CELLS)}; use fewer levels`,
      ['solve', 'levels'],
    );
  }
  const atCentre = substitution((node) =>
    node.kind === 'coordinate' ? domain.geometry.position(node.indices[0], [0.5, 0.5, 0.5]) : undefined,
  );
  const bits = sum(zones.conditions.map((condition, zone) => multiply(2 ** zone, select(atCentre(condition), 1, 0))));
  const sweep = compileRoute(machine, {
    table: 'points',
    neighbourhood: new Neighbourhood(domain.dimension, 0),
    layouts: { result: { width: 1 } },
    stores: [[own('result', 0), bits]],
  });

  // For each set of zones, triples of row, begin and end.
  const runs = new Map<number, number[]>();
  machine.heap.scoped(() => {
    const [table, result] = [machine.heap.allocate(3), machine.heap.allocate(columns)];
    const arrays = { result };
    for (let row = 0; row < rows * layers; row++) {
      table.integers.set([columns, 0, row % rows, Math.floor(row / rows), 0]);
      sweep(
        table,
        () => arrays.result,
        (leaf) => (leaf.kind === 'cellCount' ? lattice.cells[leaf.indices[0]] : model.parameterValue(leaf)),
      );
      const { values } = result;
      for (let begin = 0, end = 1; begin < columns; end++) {
        if (end < columns && values[end] === values[begin]) continue;
        if (!runs.has(values[begin])) runs.set(values[begin], []);
        runs.get(values[begin])?.push(row, begin, end);
        begin = end;
      }
    }
  });

  return [...runs].flatMap(([key, list]) => {
    let next = 0;
    const finest = RunSet.build({ jLow: 0, jHigh: rows, kLow: 0, kHigh: layers }, (writer, j, k) => {
      for (; list[next] === k * rows + j; next += 3) writer.add(list[next + 1], list[next + 2]);
    });
    const cells = [lattice.clipToDomain(finest).trimmed()];
    while (cells.length < settings.levels) cells.unshift(coarsenCells(cells[0], domain.dimension));
    return cells[0].size > 0 ? [{ zones: key, values: zones.valuesIn(key), cells }] : [];
  });
}

export class Materials {
  readonly soils: readonly Soil[];
  /** By depth: the cells that hold more than one soil. */
  readonly mixed: readonly RunSet[];
  private readonly tables = new WeakMap<Level, Float64Array>();

  constructor(
    private readonly model: Model,
    machine: Machine,
  ) {
    this.soils = model.zones.width > 0 ? findSoils(model, machine) : [];
    this.mixed = Array.from({ length: model.settings.levels }, (_, depth) => {
      let [seen, twice] = [RunSet.EMPTY, RunSet.EMPTY];
      for (const { cells } of this.soils)
        [seen, twice] = [union(seen, cells[depth]), union(twice, intersection(cells[depth], seen))];
      return twice.trimmed();
    });
  }

  /** A record for each node: the values in the cell that has it as its lowest corner. */
  on(level: Level): Float64Array {
    const known = this.tables.get(level);
    if (known) return known;
    const { width } = this.model.zones;
    const { nodes, cells, lattice } = level;
    const table = new Float64Array(nodes.size * width);
    const pure = difference(cells, this.mixed[lattice.depth]);
    for (const soil of this.soils) {
      intersection(pure, soil.cells[lattice.depth]).eachRun((begin, end, j, k) => {
        const first = nodes.indexOf(begin, j, k) * width;
        for (let entry = 0; entry < (end - begin) * width; entry++) table[first + entry] = soil.values[entry % width];
      });
    }
    difference(cells, pure).eachPoint((i, j, k) =>
      table.set(this.meanIn(lattice.depth, i, j, k), nodes.indexOf(i, j, k) * width),
    );
    this.tables.set(level, table);
    return table;
  }

  private meanIn(depth: number, i: number, j: number, k: number): readonly number[] {
    if (!this.mixed[depth].has(i, j, k))
      return (this.soils.find(({ cells }) => cells[depth].has(i, j, k)) as Soil).values;
    const parts = cornerOffsets(this.model.domain.dimension).map(([di, dj, dk]) =>
      this.meanIn(depth + 1, 2 * i + di, 2 * j + dj, 2 * k + dk),
    );
    return parts[0].map((_, index) => parts.reduce((total, part) => total + part[index], 0) / parts.length);
  }
}
