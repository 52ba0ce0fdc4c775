/**
 * Chooses the branch that a condition like if(normal(q) < 0, c = 1, dn(c) = 0) takes at each node.
 *
 * Where the flow turns, imposing one branch can make the test choose the other, and the node would alternate for ever.
 * So there is hysteresis: a node that is on the first branch stays there for as long as the test holds nearby.
 */

import type { Buffer } from '../../backend/heap.js';
import { RECORD_HEAD } from '../../backend/sweep-plan.js';
import { apply, divide, type Expr, select, sum, ZERO } from '../../expr/graph.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Clock } from '../../integrate/time.js';
import { NodeEquations, weightOf } from '../schemes/node-equations.js';
import { type Program, partOf, type Semidiscretization } from '../semidiscretization.js';
import { own, unknown } from '../symbols.js';
import { FIRST_NEIGHBOUR_COLUMN } from '../tables/neighbourhood.js';
import { branchTest, type Replacement } from './walls.js';

/**
 * The states of a node: the test holds; or it fails, but the values still satisfy the first branch better than the
 * second.
 */
const [HOLDS, WAS_FIRST] = [2, 1];
/**
 * The test must hold within this many nodes. Changing a node's branch affects the test at its neighbour, so one is too
 * few.
 */
const REACH = 2;

function branchState(equations: NodeEquations, replacement: Replacement, test: Expr): Expr {
  const { residual, segment, field } = replacement;
  // The Newton step |B / (∂B/∂u)| measures how far the node's value is from satisfying each branch.
  const [first, second] = residual.operands.slice(1).map((branch) => {
    const { value, partials } = equations.at(branch, segment);
    return apply('abs', divide(value, partials.get(unknown(field)) ?? 1));
  });
  const here = select(equations.at(test, segment).value, HOLDS, select(apply('less', first, second), WAS_FIRST, 0));
  return select(weightOf([replacement]), here, 0);
}

export class Branches {
  readonly exist: boolean;
  private readonly program: () => Program;

  constructor(private readonly discrete: Semidiscretization) {
    const { model, walls } = discrete;
    this.exist = walls.replacements.some(branchTest);
    this.program = discrete.machine.lazy(() => {
      const equations = new NodeEquations(discrete, discrete.edge, () => ZERO);
      const stores = model.fields.map((_, field) => {
        const states = walls.replacements.flatMap((replacement) => {
          const test = branchTest(replacement);
          return test && replacement.field === field ? [branchState(equations, replacement, test)] : [];
        });
        return [own('result', field), sum(states)] as const;
      });
      return discrete.program({ stores });
    });
  }

  /** For each entry, 1 if these values choose the first branch; undefined if the model has no branches. */
  chosenBy(mesh: Mesh, clock: Clock, values: Buffer): Buffer | undefined {
    if (!this.exist) return undefined;
    const { machine, fieldCount, neighbourhood } = this.discrete;
    const [states, result] = [0, 1].map(() => machine.heap.zeros(values.length));
    const width = RECORD_HEAD + neighbourhood.columns.edge;
    for (const part of mesh.parts) {
      const [found, chosen] = [states, result].map((vector) => partOf(vector, mesh, part));
      this.program()({ level: part.level, clock, arrays: { values: partOf(values, mesh, part), result: found } });
      const { nodes, records } = this.discrete.layout(part.level).wall;
      for (let entry = 0; entry < chosen.length; entry++) chosen.values[entry] = Number(found.values[entry] >= HOLDS);
      for (let pass = 0; pass < REACH; pass++) {
        const before = chosen.values.slice();
        nodes.forEach((node, row) => {
          const around = records
            .subarray(row * width + RECORD_HEAD + FIRST_NEIGHBOUR_COLUMN)
            .subarray(0, neighbourhood.boxSize);
          for (let field = 0; field < fieldCount; field++) {
            const isKept =
              found.values[node * fieldCount + field] >= WAS_FIRST &&
              around.some((other) => before[other * fieldCount + field]);
            if (isKept) chosen.values[node * fieldCount + field] = 1;
          }
        });
      }
    }
    return result;
  }
}
