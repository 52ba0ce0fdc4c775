/** The nodes of one system of equations: the grid of a single level, or the composite grid of a hierarchy. */
import { indicesIn, Level } from './level.js';
import { addVolumes, innerShare } from './measure.js';
import type { RunSet } from './run-set.js';
import { difference, intersection } from './set-algebra.js';

/** The cells of a level that no finer one covers. */
export class UncoveredPart extends Level {
  /**
   * Its nodes on the border of the whole level. They are hanging: their values are interpolated from the coarser level.
   */
  readonly hanging: RunSet;

  constructor(
    readonly whole: Level,
    readonly finer: Level | undefined,
  ) {
    super(whole.lattice, finer ? difference(whole.cells, finer.footprint) : whole.cells);
    this.hanging = intersection(whole.border, this.nodes);
  }
}

/** One level's share of a mesh. Its nodes are numbered from `first` on. */
export interface Part<Cells extends Level = Level> {
  readonly level: Cells;
  readonly first: number;
}

/** Hanging node `nodes[n]` is the weighted mean of `parents[starts[n]]` up to `parents[starts[n + 1] - 1]`. */
export interface Hanging {
  readonly nodes: Int32Array;
  readonly starts: Int32Array;
  readonly parents: Int32Array;
  readonly weights: Float64Array;
  /**
   * The part of its balance that goes to each parent. It is the part of its control volume that lies in the parent's,
   * so that a uniform flux cancels. In Cartesian coordinates it equals the weight.
   */
  readonly shares: Float64Array;
}

export abstract class Mesh<Cells extends Level = Level> {
  readonly parts: readonly Part<Cells>[];
  readonly size: number;
  private madeVolumes: Float64Array | undefined;
  private madeHanging: Hanging | undefined;

  protected constructor(levels: readonly Cells[]) {
    let size = 0;
    this.parts = levels.map((level) => {
      size += level.nodes.size;
      return { level, first: size - level.nodes.size };
    });
    this.size = size;
  }

  /**
   * The size of each node's control volume. Where levels meet, each has a node there, with its own part of the volume.
   */
  get volumes(): Float64Array {
    if (this.madeVolumes) return this.madeVolumes;
    const volumes = new Float64Array(this.size);
    for (const { level, first } of this.parts) addVolumes(level, volumes.subarray(first));
    this.madeVolumes = volumes;
    return volumes;
  }

  /** The nodes that have no equation of their own. */
  get hanging(): Hanging {
    this.madeHanging ??= this.findHanging();
    return this.madeHanging;
  }

  partOf(node: number): Part<Cells> {
    return this.parts.findLast(({ first }) => first <= node) as Part<Cells>;
  }

  /** Sets each hanging node to the mean of its parents. */
  fillHanging(values: Float64Array, width: number): void {
    const { nodes, starts, parents, weights } = this.hanging;
    for (let n = 0; n < nodes.length && parents.length > 0; n++) {
      for (let component = 0; component < width; component++) {
        let total = 0;
        for (let link = starts[n]; link < starts[n + 1]; link++)
          total += weights[link] * values[parents[link] * width + component];
        values[nodes[n] * width + component] = total;
      }
    }
  }

  /**
   * Moves each hanging node's amount to its parents, by their `shares`, which keeps the total. The
   * entries are densities: amounts over the nodes' volumes. A parent takes no component whose bit it has in `skipped`.
   */
  lump(densities: Float64Array, width: number, skipped?: Int32Array): void {
    const { nodes, starts, parents, shares } = this.hanging;
    for (let n = 0; n < nodes.length; n++) {
      const from = nodes[n] * width;
      for (let link = starts[n]; link < starts[n + 1]; link++) {
        const factor = (shares[link] * this.volumes[nodes[n]]) / this.volumes[parents[link]];
        const bits = skipped ? skipped[parents[link]] : 0;
        for (let component = 0; component < width; component++) {
          if (!((bits >> component) & 1))
            densities[parents[link] * width + component] += factor * densities[from + component];
        }
      }
      for (let component = 0; component < width; component++) densities[from + component] = 0;
    }
  }

  protected abstract findHanging(): Hanging;
}

/** All nodes of one level. Its border nodes count as hanging, with no parents: a coarser level gives their values. */
export class LevelGrid extends Mesh {
  constructor(readonly level: Level) {
    super([level]);
  }

  protected findHanging(): Hanging {
    const nodes = indicesIn(this.level.nodes, this.level.border);
    const none = new Float64Array();
    return { nodes, starts: new Int32Array(nodes.length + 1), parents: new Int32Array(), weights: none, shares: none };
  }
}

/** The uncovered cells of all levels, from coarse to fine, so that each place of the domain counts once. */
export class CompositeGrid extends Mesh<UncoveredPart> {
  /** The whole levels. */
  readonly levels: readonly Level[];

  constructor(parts: readonly UncoveredPart[]) {
    super(parts);
    this.levels = parts.map(({ whole }) => whole);
  }

  isMadeOf(levels: readonly Level[]): boolean {
    return levels.length === this.levels.length && levels.every((level, depth) => level === this.levels[depth]);
  }

  protected findHanging(): Hanging {
    const [nodes, starts, parents, weights, shares]: number[][] = [[], [0], [], [], []];
    // A parent may hang itself, where the borders of two levels meet.
    const addParents = (depth: number, i: number, j: number, k: number, weight: number, share: number): void => {
      const { level, first } = this.parts[depth];
      const [x, y, z] = [level.lattice.wrap(0, i), level.lattice.wrap(1, j), level.lattice.wrap(2, k)];
      if (!level.whole.border.has(x, y, z)) {
        parents.push(first + level.nodes.indexOf(x, y, z));
        weights.push(weight);
        shares.push(share);
        return;
      }
      const count = 1 << ((x & 1) + (y & 1) + (z & 1));
      const inner = x & 1 ? 2 * innerShare(level.lattice, x) : 1;
      for (let c = z >> 1; c <= (z + 1) >> 1; c++) {
        for (let b = y >> 1; b <= (y + 1) >> 1; b++)
          for (let a = x >> 1; a <= (x + 1) >> 1; a++)
            addParents(depth - 1, a, b, c, weight / count, (share * (2 * a < x ? inner : 2 - inner)) / count);
      }
    };
    this.parts.forEach(({ level, first }, depth) => {
      const indices = indicesIn(level.nodes, level.hanging);
      level.hanging.eachPoint((i, j, k, index) => {
        nodes.push(first + indices[index]);
        addParents(depth, i, j, k, 1, 1);
        starts.push(parents.length);
      });
    });
    return {
      nodes: new Int32Array(nodes),
      starts: new Int32Array(starts),
      parents: new Int32Array(parents),
      weights: new Float64Array(weights),
      shares: new Float64Array(shares),
    };
  }
}

const levelGrids = new WeakMap<Level, LevelGrid>();
const uncoveredParts = new WeakMap<Level, UncoveredPart>();
const composites = new WeakMap<Level, CompositeGrid>();

/** The grid of a level. It is always the same object, so that tables can be cached by it. */
export function meshOf(level: Level): LevelGrid {
  const grid = levelGrids.get(level) ?? new LevelGrid(level);
  levelGrids.set(level, grid);
  return grid;
}

/**
 * The composite grid of these levels. The same levels give the same object, and an unchanged part stays the same object
 * too.
 */
export function compositeOf(levels: readonly Level[]): CompositeGrid {
  const known = composites.get(levels[0]);
  if (known?.isMadeOf(levels)) return known;
  const grid = new CompositeGrid(
    levels.map((level, depth) => {
      const [old, finer] = [uncoveredParts.get(level), levels.at(depth + 1)];
      const part = old && old.finer === finer ? old : new UncoveredPart(level, finer);
      uncoveredParts.set(level, part);
      return part;
    }),
  );
  composites.set(levels[0], grid);
  return grid;
}
