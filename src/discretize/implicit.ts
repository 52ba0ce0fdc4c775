/** The equations of an implicit step on a level: their residual and their exact Jacobian. */

import type { BlockMatrix, BlockShape } from '../backend/block-matrix.js';
import type { Buffer } from '../backend/heap.js';
import { addBlocks } from '../backend/matrix-kernels.js';
import { type Expr, multiply, subtract, ZERO } from '../expr/graph.js';
import type { Mesh, Part } from '../grid/mesh.js';
import type { Clock } from '../integrate/time.js';
import type { Model } from '../model/model.js';
import { Branches } from './boundary/branches.js';
import { type Couplings, findSparsity, type Sparsity } from './jacobian/sparsity.js';
import type { Linearized } from './schemes/linearized.js';
import { NodeEquations } from './schemes/node-equations.js';
import { CENTRE, input, offsetOf, type Stencil, unknown } from './schemes/stencil.js';
import { UpwindSlopes } from './schemes/upwind-slopes.js';
import type { Arrays, Call, Program, Sampler, Semidiscretization, Stores } from './semidiscretization.js';
import { callOn } from './semidiscretization.js';
import { neighbourOffsets } from './tables/layout.js';
import { own } from './tables/routes.js';

/** In an implicit step, dt(Q) stands for weight · (Q - past). */
export interface Stage {
  readonly clock: Clock;
  readonly weight: number;
  readonly past: Buffer;
  /** For each entry, whether a branching condition takes its first branch. Newton's method needs that to hold still. */
  readonly branches?: Buffer;
  /** Under a blended method, for each node: θ, and then the known part of each field as `upwind` carries it. */
  readonly blend?: Buffer;
  /** Added to the equations. */
  readonly forcing?: Buffer;
}

interface JacobianPlan {
  readonly shape: BlockShape;
  readonly couplings: Couplings;
  readonly program: Program;
}

/** What `dt(quantity)` stands for in a stage. */
export function stageRate({ stored }: Model): (quantity: Expr) => Expr {
  return (quantity) => multiply(input(0), subtract(quantity, own('past', stored.indexOf(quantity))));
}

export function stageCall(
  mesh: Mesh,
  part: Part,
  { clock, weight, past, blend }: Stage,
  arrays: Arrays,
  sizes: readonly number[] = [],
): Call {
  return callOn(mesh, part, clock, { ...arrays, past, blend }, [weight, ...sizes]);
}

/** Hanging nodes have the equation "no change": their values are given, or follow from their parents'. */
export class ImplicitForm {
  /** The arguments of `dt` at every node. */
  readonly stored: Sampler;
  readonly branches: Branches;
  readonly slopes: UpwindSlopes;
  private readonly residualProgram: () => Program;
  private readonly jacobianPlan: () => JacobianPlan;
  private readonly sparsities = new WeakMap<Mesh, Sparsity>();

  constructor(private readonly discrete: Semidiscretization) {
    const { model, machine } = discrete;
    this.stored = discrete.sampler(model.stored);
    const rowsOn = (stencil: Stencil): Linearized[] => {
      const equations = new NodeEquations(discrete, stencil, stageRate(model), (field) => own('branches', field));
      return model.fields.map((_, field) => equations.row(field));
    };
    const rows = machine.lazy(() => ({ edge: rowsOn(discrete.edge), interior: rowsOn(discrete.interior) }));
    this.residualProgram = machine.lazy(() =>
      discrete.program({ stores: residualStores(rows().edge) }, { stores: residualStores(rows().interior) }),
    );
    this.jacobianPlan = machine.lazy(() => planJacobian(discrete, rows().edge, rows().interior));
    this.branches = new Branches(discrete);
    this.slopes = new UpwindSlopes(discrete);
  }

  residual(mesh: Mesh, stage: Stage, values: Buffer, result: Buffer): void {
    this.discrete.machine.heap.scoped(() => {
      const arrays = { ...this.inputsOf(mesh, stage, values), result };
      for (const part of mesh.parts) this.residualProgram()(stageCall(mesh, part, stage, arrays));
    });
    if (stage.forcing) this.discrete.vectors.combine(result, [1, result], [1, stage.forcing]);
    mesh.lump(result.values, this.discrete.fieldCount, this.discrete.replacedOn(mesh));
  }

  /** The residual, and its Jacobian with respect to the fields in units of `sizes`. */
  linearize(mesh: Mesh, stage: Stage, values: Buffer, result: Buffer, sizes: readonly number[]): BlockMatrix {
    const { machine } = this.discrete;
    const { heap } = machine;
    const { shape, couplings, program } = this.jacobianPlan();
    const { size, entries } = shape;
    const replaced = this.discrete.replacedOn(mesh);
    const sparsity =
      this.sparsities.get(mesh) ??
      findSparsity(
        mesh,
        mesh.parts.map(({ level }) => this.discrete.layout(level)),
        couplings,
        replaced,
      );
    this.sparsities.set(mesh, sparsity);
    const diagonal = heap.allocate(mesh.size * size * size);
    const offDiagonal = heap.allocate(sparsity.columns.length * entries.length);
    const matrix = {
      shape,
      rows: mesh.size,
      starts: heap.resident(sparsity.starts),
      columns: heap.resident(sparsity.columns),
      diagonal,
      offDiagonal,
    };

    heap.scoped(() => {
      const width = couplings.edge.length * entries.length;
      const arrays = { ...this.inputsOf(mesh, stage, values), result, diagonal };
      const records = heap.allocate(sparsity.recordCount * width);
      mesh.parts.forEach((part, index) => {
        const call = stageCall(mesh, part, stage, arrays, sizes);
        const edgeRows = records.part(sparsity.firstRecords[index] * width, 0);
        program(
          { ...call, arrays: { ...call.arrays, byRow: offDiagonal } },
          { interior: sparsity.interior[index], edgeRows },
        );
      });
      addBlocks(machine, matrix, sparsity, records);
    });
    if (stage.forcing) this.discrete.vectors.combine(result, [1, result], [1, stage.forcing]);
    mesh.lump(result.values, size, replaced);
    setIdentities(diagonal.values, mesh.hanging.nodes, size);
    return matrix;
  }

  private inputsOf(mesh: Mesh, { clock, branches, blend }: Stage, values: Buffer): Arrays {
    return {
      values,
      branches: branches ?? this.branches.chosenBy(mesh, clock, values),
      slopes: this.slopes.on(mesh, clock, values, blend),
    };
  }
}

function setIdentities(blocks: Float64Array, nodes: Int32Array, size: number): void {
  for (let n = 0; n < nodes.length; n++) {
    for (let entry = 0; entry < size * size; entry++) blocks[nodes[n] * size * size + entry] = 0;
    for (let field = 0; field < size; field++) blocks[nodes[n] * size * size + field * (size + 1)] = 1;
  }
}

function residualStores(rows: readonly Linearized[]): [Expr, Expr][] {
  return rows.map(({ value }, field) => [own('result', field), value]);
}

/** Only the neighbours and the pairs of fields that the model couples get a place in the matrix. */
function planJacobian(
  discrete: Semidiscretization,
  edge: readonly Linearized[],
  interior: readonly Linearized[],
): JacobianPlan {
  const size = discrete.fieldCount;
  const offsets = neighbourOffsets(discrete.model.domain.dimension);
  const slotOf = (node: Expr): number => offsets.findIndex((offset) => String(offset) === String(offsetOf(node)));
  const neighboursIn = ({ slopes }: Linearized): Expr[] =>
    [...slopes.keys()].filter((node) => node !== unknown(node.indices[0]));
  const ascending = (numbers: number[]): number[] => [...new Set(numbers)].sort((a, b) => a - b);
  const slotsOf = (rows: readonly Linearized[]): number[] => ascending(rows.flatMap(neighboursIn).map(slotOf));
  const coupled = [...edge, ...interior].flatMap((row, index) =>
    // Through a hanging node, what couples the fields at one node couples them between two.
    (discrete.model.settings.coupling === 'conservative' ? [...row.slopes.keys()] : neighboursIn(row)).map(
      (node) => node.indices[0] * size + (index % size),
    ),
  );
  const entries = ascending(coupled);
  const couplings = { edge: slotsOf(edge), interior: slotsOf(interior) };

  const storesFor = (rows: readonly Linearized[], slots: readonly number[], runsOfBlocks: boolean): Stores => {
    const slope = (entry: number, offset = CENTRE): Expr => {
      const column = Math.floor(entry / size);
      return multiply(input(1 + column), rows[entry % size].slopes.get(unknown(column, offset)) ?? ZERO);
    };
    const diagonal = Array.from({ length: size * size }, (_, entry) => [own('diagonal', entry), slope(entry)] as const);
    const offDiagonal = slots.flatMap((slot, place) =>
      entries.map(
        (entry, index) => [own('byRow', place * entries.length + index), slope(entry, offsets[slot])] as const,
      ),
    );
    const stride = offDiagonal.length;
    return {
      layouts: {
        diagonal: { width: size * size },
        byRow: { width: runsOfBlocks ? entries.length : stride, stride },
      },
      stores: [...residualStores(rows), ...diagonal, ...offDiagonal],
    };
  };
  const program = discrete.program(
    storesFor(edge, couplings.edge, false),
    storesFor(interior, couplings.interior, true),
  );
  const lower = couplings.interior.filter((slot) => slot < (3 ** discrete.model.domain.dimension) >> 1).length;
  return { shape: { size, entries, usual: [lower, couplings.interior.length - lower] }, couplings, program };
}
