/** The equations of an implicit step on a level: their residual and their exact Jacobian. */

import type { BlockMatrix, BlockShape } from '../backend/block-matrix.js';
import type { Buffer } from '../backend/heap.js';
import { addBlocks } from '../backend/matrix-kernels.js';
import { type Expr, multiply, subtract, ZERO } from '../expr/graph.js';
import { contains } from '../expr/traverse.js';
import type { Mesh, Part } from '../grid/mesh.js';
import type { Clock } from '../integrate/time.js';
import type { Model } from '../model/model.js';
import { Branches } from './boundary/branches.js';
import { isCellMean } from './data/means.js';
import { type Dependence, HangingValues } from './hanging-values.js';
import { type Couplings, findSparsity, type Sparsity } from './jacobian/sparsity.js';
import { atNode, inCell } from './schemes/at-node.js';
import { upwindArrays } from './schemes/limited.js';
import type { Linearized } from './schemes/linearized.js';
import { NodeEquations } from './schemes/node-equations.js';
import type { Stencil } from './schemes/stencil.js';
import { UpwindSlopes } from './schemes/upwind-slopes.js';
import type { Arrays, Call, Program, Sampler, Semidiscretization, Stores } from './semidiscretization.js';
import { callOn } from './semidiscretization.js';
import { CENTRE, input, offsetOf, own, unknown } from './symbols.js';

/** An implicit stage on a grid. In it, dt(Q) stands for weight · (Q - past). */
export interface GridStage {
  readonly clock: Clock;
  readonly weight: number;
  readonly past: Buffer;
  /**
   * For each entry, whether a branching condition takes its first branch. It is fixed so that Newton's method can
   * converge.
   */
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

/** The arrays that a kernel with the equations of a stage must declare. */
export function stageArrays(model: Model): Stores['layouts'] {
  return { past: { width: model.stored.length }, branches: { width: model.fields.length }, ...upwindArrays(model) };
}

export function stageCall(
  mesh: Mesh,
  part: Part,
  { clock, weight, past }: GridStage,
  arrays: Arrays,
  sizes: readonly number[] = [],
): Call {
  return callOn(mesh, part, clock, { ...arrays, past }, [weight, ...sizes]);
}

/**
 * The row of a hanging node is that of the identity, with a residual of zero: its value is given, or follows from its
 * parents'.
 */
export class ImplicitForm {
  /** The arguments of `dt` at every node. */
  readonly stored: Sampler;
  /** For each of them that has data of the cells: its value in each of a node's cells, less that at the node. */
  readonly unevenness: readonly (Sampler | undefined)[];
  readonly branches: Branches;
  readonly slopes: UpwindSlopes;
  readonly hanging: HangingValues;
  private readonly residualProgram: () => Program;
  private readonly jacobianPlan: () => JacobianPlan;
  private readonly sparsities = new WeakMap<Mesh, Sparsity>();

  constructor(private readonly discrete: Semidiscretization) {
    const { model, machine } = discrete;
    this.stored = discrete.sampler(model.stored, (quantity) => discrete.data.stored(quantity));
    this.unevenness = model.stored.map((quantity) => {
      const root = discrete.data.stored(quantity);
      if (!contains(root, isCellMean)) return undefined;
      return discrete.samplerOf(
        discrete.edge.cells.map(() => root),
        (_, stencil, cell) => subtract(atNode(inCell(root, stencil, cell), stencil).value, atNode(root, stencil).value),
      );
    });
    const rowsOn = (stencil: Stencil): Linearized[] => {
      const equations = new NodeEquations(discrete, stencil, stageRate(model), (field) => own('branches', field));
      return model.fields.map((_, field) => equations.row(field));
    };
    const rows = machine.lazy(() => ({ edge: rowsOn(discrete.edge), interior: rowsOn(discrete.interior) }));
    const residualOf = (rows: readonly Linearized[]): Stores => ({
      layouts: stageArrays(model),
      stores: residualStores(rows),
    });
    this.residualProgram = machine.lazy(() => discrete.program(residualOf(rows().edge), residualOf(rows().interior)));
    this.jacobianPlan = machine.lazy(() =>
      planJacobian(discrete, rows().edge, rows().interior, this.hanging.dependences),
    );
    this.hanging = new HangingValues(discrete);
    this.branches = new Branches(discrete);
    this.slopes = new UpwindSlopes(discrete);
  }

  residual(mesh: Mesh, stage: GridStage, values: Buffer, result: Buffer): void {
    this.discrete.machine.heap.scoped(() => {
      const arrays = { ...this.inputsOf(mesh, stage, values), result };
      for (const part of mesh.parts) this.residualProgram()(stageCall(mesh, part, stage, arrays));
    });
    if (stage.forcing) this.discrete.vectors.combine(result, [1, result], [1, stage.forcing]);
    mesh.lump(result.values, this.discrete.fieldCount, this.discrete.replacedOn(mesh));
  }

  /** The residual, and its Jacobian with respect to the fields in units of `sizes`. */
  linearize(mesh: Mesh, stage: GridStage, values: Buffer, result: Buffer, sizes: readonly number[]): BlockMatrix {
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
      const edgeBlocks = heap.allocate(sparsity.recordCount * width);
      mesh.parts.forEach((part, index) => {
        const byRow = { offDiagonal, edgeBlocks: edgeBlocks.part(sparsity.firstRecords[index] * width, 0) };
        program(stageCall(mesh, part, stage, arrays, sizes), { interior: sparsity.interior[index], byRow });
      });
      addBlocks(machine, matrix, sparsity, edgeBlocks);
      this.hanging.addTo(matrix, sparsity, edgeBlocks, mesh, values, sizes);
    });
    if (stage.forcing) this.discrete.vectors.combine(result, [1, result], [1, stage.forcing]);
    mesh.lump(result.values, size, replaced);
    setIdentities(diagonal.values, mesh.hanging.nodes, size);
    return matrix;
  }

  private inputsOf(mesh: Mesh, { clock, branches, blend }: GridStage, values: Buffer): Arrays {
    return {
      values,
      branches: branches ?? this.branches.chosenBy(mesh, clock, values),
      ...this.slopes.arraysOn(mesh, clock, values, blend),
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
  dependences: readonly Dependence[],
): JacobianPlan {
  const size = discrete.fieldCount;
  const { neighbourhood } = discrete;
  const slotOf = (node: Expr): number => neighbourhood.slotOf(offsetOf(node));
  const neighboursIn = ({ partials }: Linearized): Expr[] =>
    [...partials.keys()].filter((node) => node !== unknown(node.indices[0]));
  const ascending = (numbers: number[]): number[] => [...new Set(numbers)].sort((a, b) => a - b);
  const slotsOf = (rows: readonly Linearized[]): number[] => ascending(rows.flatMap(neighboursIn).map(slotOf));
  const coupled = [...edge, ...interior].flatMap((row, index) =>
    // A hanging node's diagonal block is added to blocks off the diagonal, so these need its entries too.
    (discrete.model.settings.coupling === 'conservative' ? [...row.partials.keys()] : neighboursIn(row)).map(
      (node) => node.indices[0] * size + (index % size),
    ),
  );
  const throughHanging = dependences.flatMap(({ pressure, field }) =>
    coupled.flatMap((entry) => (Math.floor(entry / size) === pressure ? [field * size + (entry % size)] : [])),
  );
  const entries = ascending([...coupled, ...throughHanging]);
  const couplings = { edge: slotsOf(edge), interior: slotsOf(interior), isLinkNeeded: dependences.length > 0 };

  const storesFor = (
    rows: readonly Linearized[],
    slots: readonly number[],
    array: 'offDiagonal' | 'edgeBlocks',
  ): Stores => {
    const partial = (entry: number, offset = CENTRE): Expr => {
      const column = Math.floor(entry / size);
      return multiply(input(1 + column), rows[entry % size].partials.get(unknown(column, offset)) ?? ZERO);
    };
    const diagonal = Array.from(
      { length: size * size },
      (_, entry) => [own('diagonal', entry), partial(entry)] as const,
    );
    const offDiagonal = slots.flatMap((slot, place) =>
      entries.map(
        (entry, index) =>
          [own(array, place * entries.length + index), partial(entry, neighbourhood.offsets[slot])] as const,
      ),
    );
    const stride = offDiagonal.length;
    return {
      layouts: {
        ...stageArrays(discrete.model),
        diagonal: { width: size * size },
        // The row of an interior run counts blocks, and that of an edge node counts nodes.
        [array]: { width: array === 'offDiagonal' ? entries.length : stride, stride, isByRow: true },
      },
      stores: [...residualStores(rows), ...diagonal, ...offDiagonal],
    };
  };
  const program = discrete.program(
    storesFor(edge, couplings.edge, 'edgeBlocks'),
    storesFor(interior, couplings.interior, 'offDiagonal'),
  );
  const lower = couplings.interior.filter((slot) => slot < neighbourhood.centre).length;
  return { shape: { size, entries, usual: [lower, couplings.interior.length - lower] }, couplings, program };
}
