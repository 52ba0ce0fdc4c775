/** What all kernels of one model share, and the programs that compute something at every node of a level. */

import type { Buffer } from '../backend/heap.js';
import type { Machine } from '../backend/machine.js';
import type { Share, Sweep } from '../backend/sweep.js';
import { Vectors } from '../backend/vectors.js';
import type { Lookup } from '../expr/evaluate.js';
import type { Expr } from '../expr/graph.js';
import { nodesUnder } from '../expr/traverse.js';
import type { Level } from '../grid/level.js';
import { Mesh, meshOf, type Part } from '../grid/mesh.js';
import type { Clock } from '../integrate/time.js';
import { isDerivativeJet, isZoned } from '../model/language/symbols.js';
import type { Model } from '../model/model.js';
import { Walls } from './boundary/walls.js';
import { atNode } from './schemes/at-node.js';
import { Fluxes } from './schemes/fluxes.js';
import { slopeCount } from './schemes/limited.js';
import { Stencil } from './schemes/stencil.js';
import type { EdgeTable } from './tables/layout.js';
import { LevelTables } from './tables/layout.js';
import { Materials } from './tables/materials.js';
import { ARRAYS, type ArrayName, compileRoute, own, type Route, type RoutePlan } from './tables/routes.js';
import { slabsOf } from './tables/slabs.js';

export type Arrays = Partial<Record<ArrayName, Buffer>>;

/** One run of a program on a level. `inputs` are the values of the symbols `input(n)`. */
export interface Call {
  readonly level: Level;
  readonly clock: Clock;
  readonly arrays: Arrays;
  readonly inputs?: readonly number[];
}

/** What a program stores at one kind of node. */
export type Stores = Pick<RoutePlan, 'stores'> & Partial<Pick<RoutePlan, 'layouts'>>;

/** A program's variations on a call: another table of the interior, another `byRow` for the edge, or the border too. */
export interface Extras {
  readonly interior?: Int32Array;
  readonly edgeRows?: Buffer;
  readonly withBorder?: boolean;
}

export type Program = (call: Call, extras?: Extras) => void;

/** Computes expressions at every node of a level or a mesh, into a new buffer. */
export type Sampler = (grid: Level | Mesh, clock: Clock, values?: Buffer) => Buffer;

/** Whether the node is a leaf whose value at a node depends on which cells that has. */
export function belongsToCells(node: Expr): boolean {
  return isZoned(node) || node.operator === 'point';
}

/** A part's stretch of a vector on the mesh. */
export function partOf(vector: Buffer, mesh: Mesh, { level, first }: Part): Buffer {
  const width = vector.length / mesh.size;
  return vector.part(first * width, level.nodes.size * width);
}

const [DATA, STAGED, MATERIALS, BY_ROW] = (['data', 'staged', 'materials', 'byRow'] as const).map((name) =>
  ARRAYS.indexOf(name),
);

/** In the order of `ARRAYS`. */
function listed(arrays: Arrays): (Pick<Buffer, 'address'> | undefined)[] {
  const { values, data, staged, materials, past, branches, slopes, blend, result, diagonal, sources, rest, byRow } =
    arrays;
  return [values, data, staged, materials, past, branches, slopes, blend, result, diagonal, sources, rest, byRow];
}

/** A program's call for one part of a mesh. The arrays are those of the whole mesh. */
export function callOn(mesh: Mesh, part: Part, clock: Clock, whole: Arrays, inputs?: readonly number[]): Call {
  const arrays = mesh.parts.length > 1 ? { ...whole } : whole;
  for (const name of arrays === whole ? [] : ARRAYS) {
    const vector = whole[name];
    if (vector) arrays[name] = partOf(vector, mesh, part);
  }
  return { level: part.level, clock, arrays, inputs };
}

export class Semidiscretization {
  readonly vectors: Vectors;
  readonly walls: Walls;
  readonly fluxes: Fluxes;
  readonly materials: Materials;
  readonly interior: Stencil;
  readonly edge: Stencil;
  readonly fieldCount: number;
  private readonly replaced = new WeakMap<Mesh, Int32Array>();
  private readonly layouts = new WeakMap<Level, LevelTables>();

  constructor(
    readonly model: Model,
    readonly machine: Machine,
  ) {
    this.vectors = new Vectors(machine);
    this.walls = new Walls(model);
    this.materials = new Materials(model, machine);
    this.fluxes = new Fluxes(model);
    this.interior = new Stencil(model.domain, true);
    this.edge = new Stencil(model.domain, false);
    this.fieldCount = model.fields.length;
  }

  layout(level: Level): LevelTables {
    if (!this.layouts.has(level)) this.layouts.set(level, new LevelTables(level, this.walls));
    return this.layouts.get(level) as LevelTables;
  }

  /** A program over the nodes that are solved for. Without `interior`, it visits only those off the interior. */
  program(edge: Stores, interior?: Stores): Program {
    const { machine, fluxes } = this;
    const values = [...edge.stores, ...(interior?.stores ?? [])].map(([, value]) => value);
    const staged = [
      ...new Set(nodesUnder(values).flatMap((node) => (node.kind === 'staged' ? [node.indices[0]] : []))),
    ].sort((a, b) => a - b);
    const cellStores = staged.map((quantity, slot) => [own('staged', slot), fluxes.quantities[quantity]] as const);
    const onCells = this.sweep('cells', { ...edge, stores: cellStores }, staged);
    const onInterior = interior && this.sweep('interior', interior, staged);
    const onEdge = this.sweep('edge', edge, staged);

    const { heap } = machine;
    return (call, extras = {}) => {
      const { level, arrays } = call;
      const [layout, uniform, mark] = [this.layout(level), this.uniforms(call), heap.mark()];
      const buffers = listed(arrays);
      if (this.model.zones.width > 0) buffers[MATERIALS] = heap.resident(this.materials.on(level));
      const runEdge = ({ records, data }: EdgeTable, share: Share): void => {
        if (share.nodes === 0) return;
        [buffers[DATA], buffers[BY_ROW]] = [heap.resident(data), extras.edgeRows];
        // Conditions that are imposed in place read what their neighbours write, so they get one thread.
        onEdge()(heap.resident(records), buffers, uniform, arrays.values === arrays.result ? undefined : share);
      };
      for (const { firstNode, endNode, cells, interior: inner, wall } of slabsOf(layout, staged.length)) {
        if (staged.length > 0) {
          // Addresses wrap around, so the array may seem to begin before the memory does.
          const { address } = heap.allocate((endNode - firstNode + 2) * staged.length);
          buffers[STAGED] = { address: (address - 8 * firstNode * staged.length) >>> 0 };
          onCells()(heap.resident(layout.cells), buffers, uniform, cells);
        }
        buffers[BY_ROW] = arrays.byRow;
        if (inner.nodes > 0) onInterior?.()(heap.resident(extras.interior ?? layout.interior), buffers, uniform, inner);
        runEdge(layout.wall, wall);
        heap.release(mark);
      }
      if (extras.withBorder) runEdge(layout.border, { nodes: layout.border.count });
    };
  }

  /** For expressions of the model that are free of markers. */
  sampler(roots: readonly Expr[]): Sampler {
    const { heap } = this.machine;
    const storesOn = (stencil: Stencil): Stores => ({
      layouts: { result: { width: roots.length } },
      stores: roots.map((root, index) => [own('result', index), atNode(root, stencil).value]),
    });
    const program = this.machine.lazy((): Program => {
      if (nodesUnder(roots).some((node) => isDerivativeJet(node) || belongsToCells(node)))
        return this.program(storesOn(this.edge), storesOn(this.interior));
      const sweep = this.sweep('points', storesOn(this.interior), []);
      return (call) =>
        sweep()(heap.resident(this.layout(call.level).points), listed(call.arrays), this.uniforms(call), {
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
      return kind === 'time' ? clock.time : clock.midStep;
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

  private sweep(route: Route, { layouts, stores }: Stores, staged: readonly number[]): () => Sweep {
    const common = {
      values: { width: this.fieldCount },
      result: { width: this.fieldCount },
      past: { width: this.model.stored.length },
      branches: { width: this.fieldCount },
      slopes: { width: slopeCount(this.model) },
      blend: { width: 1 + this.fieldCount },
      data: { width: this.walls.dataCount },
      staged: { width: staged.length },
      materials: { width: this.model.zones.width },
    };
    const { dimension } = this.model.domain;
    return this.machine.lazy(() =>
      compileRoute(this.machine, { route, dimension, layouts: { ...common, ...layouts }, staged, stores }),
    );
  }
}
