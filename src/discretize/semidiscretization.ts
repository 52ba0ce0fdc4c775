/**
 * A model discretized in space. It holds what all its kernels share: the scheme, the boundary, and each level's tables.
 * From expressions it makes programs, which compute them at every node of a level.
 */

import type { Buffer } from '../backend/heap.js';
import type { Machine } from '../backend/machine.js';
import type { Share } from '../backend/sweep.js';
import { Vectors } from '../backend/vectors.js';
import type { Lookup } from '../expr/evaluate.js';
import type { Expr } from '../expr/graph.js';
import { nodesUnder } from '../expr/traverse.js';
import type { Level } from '../grid/level.js';
import { Mesh, meshOf, type Part } from '../grid/mesh.js';
import type { Clock } from '../integrate/time.js';
import { isDerivativeJet } from '../model/language/symbols.js';
import type { Model } from '../model/model.js';
import { Walls } from './boundary/walls.js';
import { CellData } from './data/cell-data.js';
import { isCellMean } from './data/means.js';
import { holdsDerivative } from './data/products.js';
import { atNode } from './schemes/at-node.js';
import { secondOrderScheme } from './schemes/second-order.js';
import type { SpatialScheme } from './schemes/spatial-scheme.js';
import { Stencil } from './schemes/stencil.js';
import { own } from './symbols.js';
import type { EdgeTable } from './tables/edge-table.js';
import { LevelTables } from './tables/layout.js';
import { Neighbourhood, type TableKind } from './tables/neighbourhood.js';
import { compileRoute, type Route, type RoutePlan } from './tables/routes.js';
import { slabsOf } from './tables/slabs.js';

/** A kernel's arrays, by the names under which it declares them. */
export type Arrays = Readonly<Record<string, Buffer | undefined>>;

/** One run of a program on a level. `inputs` are the values of the symbols `input(n)`. */
export interface Call {
  readonly level: Level;
  readonly clock: Clock;
  readonly arrays: Arrays;
  readonly inputs?: readonly number[];
}

/** What a program stores at one kind of node, interior or edge. */
export interface Stores {
  /** The arrays that it uses. `values` and `result` have one entry for each field, unless they are declared here. */
  readonly layouts?: RoutePlan['layouts'];
  /** Pairs of a target, which is a symbol `own`, and its value. */
  readonly stores: RoutePlan['stores'];
}

export interface Extras {
  /** Takes the place of the level's table of interior runs. */
  readonly interior?: Int32Array;
  /** The arrays that are indexed by row, which `callOn` cannot cut into parts. */
  readonly byRow?: Arrays;
  /** Whether to visit the border too, where a coarser level gives the values. */
  readonly withBorder?: boolean;
}

/** Up to three kernels that run in turn: for the staged quantities of the cells, the interior nodes and the edge nodes. */
export type Program = (call: Call, extras?: Extras) => void;

/** Computes expressions at every node of a level or a mesh, into a new buffer. */
export type Sampler = (grid: Level | Mesh, clock: Clock, values?: Buffer) => Buffer;

/** Whether an expression is a leaf that has its values in the cells, so that a node takes the mean over its own. */
export function belongsToCells(node: Expr): boolean {
  return isCellMean(node) || node.operator === 'point';
}

/** The range of a vector on the mesh that belongs to one part. */
export function partOf(vector: Buffer, mesh: Mesh, { level, first }: Part): Buffer {
  const width = vector.length / mesh.size;
  return vector.part(first * width, level.nodes.size * width);
}

/** The call of a program on one part of a mesh, from arrays that have a record for each node of the whole mesh. */
export function callOn(mesh: Mesh, part: Part, clock: Clock, whole: Arrays, inputs?: readonly number[]): Call {
  if (mesh.parts.length === 1) return { level: part.level, clock, arrays: whole, inputs };
  const arrays = { ...whole };
  for (const name in whole) {
    const vector = whole[name];
    if (vector) arrays[name] = partOf(vector, mesh, part);
  }
  return { level: part.level, clock, arrays, inputs };
}

export class Semidiscretization {
  readonly vectors: Vectors;
  readonly walls: Walls;
  readonly neighbourhood: Neighbourhood;
  readonly data: CellData;
  readonly interior: Stencil;
  readonly edge: Stencil;
  readonly fieldCount: number;
  /** The time from which the clocks of the calls count. It is zero, except within steps that are too short for that. */
  epoch = 0;
  private readonly replaced = new WeakMap<Mesh, Int32Array>();
  private readonly layouts = new WeakMap<Level, LevelTables>();

  constructor(
    readonly model: Model,
    readonly machine: Machine,
    readonly scheme: SpatialScheme = secondOrderScheme(model),
  ) {
    this.vectors = new Vectors(machine);
    this.walls = new Walls(model);
    this.data = new CellData(model);
    this.neighbourhood = new Neighbourhood(model.domain.dimension, scheme.radius);
    this.interior = new Stencil(model.domain, scheme, this.data, true);
    this.edge = new Stencil(model.domain, scheme, this.data, false);
    this.fieldCount = model.fields.length;
  }

  layout(level: Level): LevelTables {
    if (!this.layouts.has(level)) this.layouts.set(level, new LevelTables(level, this.neighbourhood, this.walls));
    return this.layouts.get(level) as LevelTables;
  }

  /** A program over the nodes that have equations. Without `interior`, it visits only the edge nodes. */
  program(edge: Stores, interior?: Stores): Program {
    const { machine, scheme } = this;
    const values = [...edge.stores, ...(interior?.stores ?? [])].map(([, value]) => value);
    const staged = [
      ...new Set(nodesUnder(values).flatMap((node) => (node.kind === 'staged' ? [node.indices[0]] : []))),
    ].sort((a, b) => a - b);
    const cellStores = staged.map((quantity, slot) => [own('staged', slot), scheme.staged[quantity]] as const);
    const onCells = this.route('cells', { ...edge, stores: cellStores }, staged);
    const onInterior = interior && this.route('interior', interior, staged);
    const onEdge = this.route('edge', edge, staged);

    const { heap } = machine;
    return (call, extras = {}) => {
      const { level, arrays } = call;
      const [layout, uniform, mark] = [this.layout(level), this.uniforms(call), heap.mark()];
      let edgeData: Buffer | undefined;
      let ofCells: Pick<Buffer, 'address'> | undefined;
      const buffers = (name: string): Pick<Buffer, 'address'> | undefined => {
        if (name === 'edgeData') return edgeData;
        if (name === 'staged') return ofCells;
        const means = this.data.on(level, name);
        return means ? heap.resident(means) : (extras.byRow?.[name] ?? arrays[name]);
      };
      const runEdge = ({ records, data }: EdgeTable, share: Share): void => {
        if (share.nodes === 0) return;
        edgeData = heap.resident(data);
        // A program that works in place reads what other nodes write, so it gets one thread.
        onEdge()(heap.resident(records), buffers, uniform, arrays.values === arrays.result ? undefined : share);
      };
      for (const { firstNode, endNode, cells, interior: inner, wall } of slabsOf(layout, staged.length)) {
        if (staged.length > 0) {
          // Only the slab's range of the array exists. Its base may be a negative address, which wraps around in 32
          // bits.
          const { address } = heap.allocate((endNode - firstNode + 2) * staged.length);
          ofCells = { address: (address - 8 * firstNode * staged.length) >>> 0 };
          onCells()(heap.resident(layout.cells), buffers, uniform, cells);
        }
        if (inner.nodes > 0) onInterior?.()(heap.resident(extras.interior ?? layout.interior), buffers, uniform, inner);
        runEdge(layout.wall, wall);
        heap.release(mark);
      }
      if (extras.withBorder) runEdge(layout.border, { nodes: layout.border.count });
    };
  }

  /** An expression as it is put out at a node. One with a derivative has the means that the equations have. */
  readonly asValue = (root: Expr): Expr => (holdsDerivative(root) ? this.data.inVolume(root) : this.data.atPoint(root));

  /**
   * A sampler of expressions of the model. They must have no `dt` and no `div`. `withMeans` says which of their data
   * stand for means over cells; by default only zoned parameters do.
   */
  sampler(given: readonly Expr[], withMeans = (root: Expr) => this.data.atPoint(root)): Sampler {
    const roots = given.map((root) => withMeans(root));
    const needsCells = nodesUnder(roots).some((node) => isDerivativeJet(node) || belongsToCells(node));
    return this.samplerOf(roots, (root, stencil) => atNode(root, stencil).value, needsCells);
  }

  /** A sampler of what `valueAt` makes of each expression. Unless that `needsCells`, it reads only the node itself. */
  samplerOf(
    roots: readonly Expr[],
    valueAt: (root: Expr, stencil: Stencil, index: number) => Expr,
    needsCells = true,
  ): Sampler {
    const { heap } = this.machine;
    const storesOn = (stencil: Stencil): Stores => ({
      layouts: { result: { width: roots.length } },
      stores: roots.map((root, index) => [own('result', index), valueAt(root, stencil, index)]),
    });
    const program = this.machine.lazy((): Program => {
      if (needsCells) return this.program(storesOn(this.edge), storesOn(this.interior));
      const sweep = this.route('points', storesOn(this.interior), []);
      return (call) =>
        sweep()(heap.resident(this.layout(call.level).points), (name) => call.arrays[name], this.uniforms(call), {
          nodes: call.level.nodes.size,
        });
    });
    return (grid, clock, values) => {
      const mesh = grid instanceof Mesh ? grid : meshOf(grid);
      const result = heap.allocate(mesh.size * roots.length);
      for (const part of roots.length > 0 ? mesh.parts : []) {
        const arrays = { values: values && partOf(values, mesh, part), result: partOf(result, mesh, part) };
        program()({ level: part.level, clock, arrays }, { withBorder: true });
      }
      return result;
    };
  }

  /** The values of the symbols that are the same at all nodes. */
  uniforms({ level: { lattice }, clock, inputs = [] }: Omit<Call, 'arrays'>): Lookup {
    return (leaf) => {
      const { kind } = leaf;
      const index = leaf.indices[0];
      if (kind === 'parameter' || kind === 'zoned') return this.model.parameterValue(leaf);
      if (kind === 'spacing') return lattice.spacing[index];
      if (kind === 'cellCount') return lattice.cells[index];
      if (kind === 'input') return inputs[index];
      return this.epoch + (kind === 'time' ? clock.time : clock.midStep);
    };
  }

  /** For each node of a mesh, a bit for each field whose equation a condition replaces there. */
  replacedOn(mesh: Mesh): Int32Array {
    const known = this.replaced.get(mesh);
    if (known) return known;
    const bits = new Int32Array(mesh.size);
    for (const { level, first } of mesh.parts) {
      const { nodes, data, onBoundary } = this.layout(level).wall;
      for (const { field, datum } of this.walls.replacements) {
        for (const row of onBoundary)
          if (data[row * this.walls.dataCount + datum] > 0) bits[first + nodes[row]] |= 1 << field;
      }
    }
    this.replaced.set(mesh, bits);
    return bits;
  }

  private route(table: TableKind, { layouts: declared, stores }: Stores, staged: readonly number[]): () => Route {
    const { machine, neighbourhood } = this;
    const layouts = {
      values: { width: this.fieldCount },
      result: { width: this.fieldCount },
      ...declared,
      // A program provides these itself.
      edgeData: { width: this.walls.dataCount, isByRow: true },
      staged: { width: staged.length },
    };
    return machine.lazy(() =>
      compileRoute(machine, { table, neighbourhood, layouts: { ...layouts, ...this.data.layouts }, staged, stores }),
    );
  }
}
