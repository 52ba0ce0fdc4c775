/** The equations of an implicit step on a level: their residual and their exact Jacobian. */
import { type Expr, multiply, subtract, ZERO } from '../expr/graph.js';
import { indicesIn, type Level } from '../grid/level.js';
import type { BlockMatrix, BlockShape } from '../linear/block-matrix.js';
import type { Buffer } from '../wasm/heap.js';
import { neighbourOffsets } from './layout.js';
import type { Linearized } from './linearized.js';
import { NodeEquations } from './node-equations.js';
import { own } from './routes.js';
import type { Call, Clock, Program, Sampler, Scheme, Stores } from './scheme.js';
import { type Couplings, findSparsity, type Sparsity } from './sparsity.js';
import { CENTRE, input, offsetOf, type Stencil, unknown } from './stencil.js';

/** In an implicit step, dt(Q) stands for weight · (Q - past). */
export interface Stage {
  readonly clock: Clock;
  readonly weight: number;
  readonly past: Buffer;
}

interface JacobianPlan {
  readonly shape: BlockShape;
  readonly couplings: Couplings;
  readonly program: Program;
}

/** Border nodes have the equation "no change". */
export class ImplicitForm {
  /** The arguments of `dt` at every node. */
  readonly stored: Sampler;
  private readonly residualProgram: () => Program;
  private readonly jacobianPlan: () => JacobianPlan;
  private readonly sparsities = new WeakMap<Level, Sparsity & { border: Int32Array }>();

  constructor(private readonly scheme: Scheme) {
    const { model, machine } = scheme;
    this.stored = scheme.sampler(model.stored);
    const rateOf = (quantity: Expr): Expr =>
      multiply(input(0), subtract(quantity, own('past', model.stored.indexOf(quantity))));
    const rowsOn = (stencil: Stencil): Linearized[] => {
      const equations = new NodeEquations(model, scheme.walls, scheme.fluxes, stencil, rateOf);
      return model.fields.map((_, field) => equations.row(field));
    };
    const rows = machine.lazy(() => ({ edge: rowsOn(scheme.edge), interior: rowsOn(scheme.interior) }));
    this.residualProgram = machine.lazy(() =>
      scheme.program({ stores: residualStores(rows().edge) }, { stores: residualStores(rows().interior) }),
    );
    this.jacobianPlan = machine.lazy(() => planJacobian(scheme, rows().edge, rows().interior));
  }

  residual(level: Level, stage: Stage, values: Buffer, result: Buffer): void {
    result.values.fill(0);
    this.residualProgram()(callFor(level, stage, { values, result }, []));
  }

  /** The residual, and its Jacobian with respect to the fields in units of `sizes`. */
  linearize(level: Level, stage: Stage, values: Buffer, result: Buffer, sizes: readonly number[]): BlockMatrix {
    const { heap } = this.scheme.machine;
    const { shape, couplings, program } = this.jacobianPlan();
    const { size, entries } = shape;
    const sparsity = this.sparsityOf(level, couplings);
    const diagonal = heap.allocate(level.nodes.size * size * size);
    const offDiagonal = heap.allocate(sparsity.columns.length * entries.length);
    heap.scoped(() => {
      const wallBlocks = heap.allocate(sparsity.targets.length * entries.length);
      result.values.fill(0);
      program(callFor(level, stage, { values, result, diagonal, offDiagonal }, sizes), {
        interior: sparsity.interior,
        edgeArrays: { offDiagonal: wallBlocks },
      });
      scatter(wallBlocks.values, sparsity.targets, shape, diagonal.values, offDiagonal.values);
    });
    const blocks = diagonal.values;
    for (const node of sparsity.border) {
      for (let entry = 0; entry < size * size; entry++)
        blocks[node * size * size + entry] = Number(entry % (size + 1) === 0);
    }
    const [starts, columns] = [sparsity.starts, sparsity.columns].map((integers) => heap.resident(integers));
    return { shape, rows: level.nodes.size, starts, columns, diagonal, offDiagonal };
  }

  private sparsityOf(level: Level, couplings: Couplings): Sparsity & { border: Int32Array } {
    const sparsity = this.sparsities.get(level) ?? {
      ...findSparsity(this.scheme.layout(level), couplings),
      border: indicesIn(level.nodes, level.border),
    };
    this.sparsities.set(level, sparsity);
    return sparsity;
  }
}

function callFor(level: Level, { clock, weight, past }: Stage, arrays: Call['arrays'], sizes: readonly number[]): Call {
  return { level, clock, arrays: { ...arrays, past }, inputs: [weight, ...sizes] };
}

function residualStores(rows: readonly Linearized[]): [Expr, Expr][] {
  return rows.map(({ value }, field) => [own('result', field), value]);
}

/** Only the neighbours and the pairs of fields that the model couples get a place in the matrix. */
function planJacobian(scheme: Scheme, edge: readonly Linearized[], interior: readonly Linearized[]): JacobianPlan {
  const size = scheme.fieldCount;
  const offsets = neighbourOffsets(scheme.model.domain.dimension);
  const slotOf = (node: Expr): number => offsets.findIndex((offset) => String(offset) === String(offsetOf(node)));
  const neighboursIn = ({ slopes }: Linearized): Expr[] =>
    [...slopes.keys()].filter((node) => node !== unknown(node.indices[0]));
  const ascending = (numbers: number[]): number[] => [...new Set(numbers)].sort((a, b) => a - b);
  const slotsOf = (rows: readonly Linearized[]): number[] => ascending(rows.flatMap(neighboursIn).map(slotOf));
  const entries = ascending(
    [...edge, ...interior].flatMap((row, index) =>
      neighboursIn(row).map((node) => node.indices[0] * size + (index % size)),
    ),
  );
  const couplings = { edge: slotsOf(edge), interior: slotsOf(interior) };

  const storesFor = (rows: readonly Linearized[], slots: readonly number[], runsOfBlocks: boolean): Stores => {
    const slope = (entry: number, offset = CENTRE): Expr => {
      const column = Math.floor(entry / size);
      return multiply(input(1 + column), rows[entry % size].slopes.get(unknown(column, offset)) ?? ZERO);
    };
    const diagonal = Array.from({ length: size * size }, (_, entry) => [own('diagonal', entry), slope(entry)] as const);
    const offDiagonal = slots.flatMap((slot, place) =>
      entries.map(
        (entry, index) => [own('offDiagonal', place * entries.length + index), slope(entry, offsets[slot])] as const,
      ),
    );
    const stride = offDiagonal.length;
    return {
      layouts: {
        diagonal: { width: size * size },
        offDiagonal: { width: runsOfBlocks ? entries.length : stride, stride },
      },
      stores: [...residualStores(rows), ...diagonal, ...offDiagonal],
    };
  };
  const program = scheme.program(storesFor(edge, couplings.edge, false), storesFor(interior, couplings.interior, true));
  return { shape: { size, entries }, couplings, program };
}

/** Adds the blocks of the wall nodes to their places. Across a short periodic axis, several share one. */
function scatter(
  blocks: Float64Array,
  targets: Int32Array,
  { size, entries }: BlockShape,
  diagonal: Float64Array,
  offDiagonal: Float64Array,
): void {
  const width = entries.length;
  for (const target of targets) {
    if (target >= 0) for (let slot = 0; slot < width; slot++) offDiagonal[target * width + slot] = 0;
  }
  for (let block = 0; block < targets.length; block++) {
    const target = targets[block];
    for (let slot = 0; slot < width; slot++) {
      if (target >= 0) offDiagonal[target * width + slot] += blocks[block * width + slot];
      else diagonal[(-1 - target) * size * size + entries[slot]] += blocks[block * width + slot];
    }
  }
}
