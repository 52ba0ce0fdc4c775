/** The equations solved for the fields' rates of change, for explicit methods. */

import type { Buffer } from '../backend/heap.js';
import { differentiate } from '../expr/differentiate.js';
import type { Operand } from '../expr/graph.js';
import { add, apply, divide, type Expr, multiply, negate, select, sum, symbol, ZERO } from '../expr/graph.js';
import { LOGICAL } from '../expr/operations.js';
import { contains, nodesUnder, substitution } from '../expr/traverse.js';
import type { Mesh } from '../grid/mesh.js';
import { DEFAULT_METHOD } from '../integrate/methods/registry.js';
import type { Clock } from '../integrate/time.js';
import { ModelError, type Path } from '../model/errors.js';
import { fieldOf, isJet, isTime, jet, jetsIn, TIME } from '../model/language/symbols.js';
import { withoutUpwindTerms } from '../model/language/upwind.js';
import type { Model } from '../model/model.js';
import type { NodeTerms } from './balance-terms.js';
import { termStores } from './balance-terms.js';
import { degreeIn } from './boundary/closure.js';
import type { Replacement, Walls } from './boundary/walls.js';
import { upwindArrays } from './schemes/limited.js';
import { NodeEquations, weightOf } from './schemes/node-equations.js';
import type { Stencil } from './schemes/stencil.js';
import type { UpwindSlopes } from './schemes/upwind-slopes.js';
import type { Program, Semidiscretization, Stores } from './semidiscretization.js';
import { callOn } from './semidiscretization.js';
import { own } from './symbols.js';

function rate(field: number): Expr {
  return symbol('rate', field);
}

/** dQ/dt = ∂Q/∂t + Σ ∂Q/∂u · du/dt */
export function rateOf(quantity: Expr): Expr {
  const throughFields = jetsIn(quantity).map((node) => multiply(differentiate(quantity, node), rate(fieldOf(node))));
  return add(differentiate(quantity, TIME), sum(throughFields));
}

/** An order of the fields in which each one's rate follows from those before. It refuses a model that has none. */
function explicitOrder(model: Model, walls: Walls): number[] {
  const refuse = (reason: string, path: Path): never => {
    throw new ModelError(
      `${model.settings.method.name} is explicit, but ${reason}; set solve.method to ${DEFAULT_METHOD.name}`,
      path,
    );
  };
  const withRates = substitution((node) => (node.operator === 'dt' ? rateOf(node.operands[0]) : undefined));
  const needs = model.fields.map(({ name, equation }, field) => {
    const path = ['fields', name, 'equation'];
    const dynamic = walls.replacements.filter(
      (replacement) => replacement.field === field && !replacement.isConstraint,
    );
    const rows = [
      { residual: equation, path },
      ...dynamic.map(({ residual, condition }) => ({ residual, path: condition.path })),
    ];
    for (const row of rows) {
      const root = withRates(row.residual);
      const stored = nodesUnder([row.residual]).filter((node) => node.operator === 'dt');
      if (
        nodesUnder(stored).some(
          (node) =>
            (LOGICAL.has(node.operator) || node.operator === 'sign' || node.external?.pieces) &&
            contains(node, (leaf) => isJet(leaf) || isTime(leaf)),
        )
      ) {
        refuse('what is under dt(...) here can jump', row.path);
      }
      if (!contains(root, (node) => node === rate(field))) refuse(`this has no dt(${name}) to solve for`, row.path);
      if (degreeIn(root, (node) => node.kind === 'rate') > 1)
        refuse('this is not linear in its time derivatives', row.path);
    }
    const fluxes = walls.treatments.flatMap(({ [field]: treatment }) =>
      treatment.kind === 'balance' ? [...treatment.fluxes.values()] : [],
    );
    if (fluxes.some((flux) => degreeIn(withRates(flux), (node) => node.kind === 'rate') > 1)) {
      refuse(`a flux condition for ${name} is not linear in its time derivatives`, ['boundary']);
    }
    const roots = [...rows.map(({ residual }) => residual), ...fluxes].map(withRates);
    return (other: number): boolean =>
      other !== field && roots.some((root) => contains(root, (node) => node === rate(other)));
  });

  const order: number[] = [];
  for (
    let left = model.fields.map((_, field) => field);
    left.length > 0;
    left = left.filter((field) => !order.includes(field))
  ) {
    const ready = left.filter((field) => !left.some(needs[field]));
    if (ready.length === 0)
      refuse('the time derivatives of several fields are tied together here', [
        'fields',
        model.fields[left[0]].name,
        'equation',
      ]);
    order.push(...ready);
  }
  return order;
}

/** The rate of a value that a condition B(u, t) = 0 sets: -B_t / B_u. It is used only to interpolate in time. */
function constrainedRate({ residual, field }: Replacement): Expr {
  const change = negate(divide(differentiate(residual, TIME), differentiate(residual, jet(field))));
  return jetsIn(residual).every((node) => node === jet(field))
    ? select(apply('less', apply('abs', change), Infinity), change, 0)
    : ZERO;
}

export class ExplicitForm {
  /** Each has two variants: without a forcing, and with one. */
  private readonly programs: Record<'plain' | 'withTerms' | 'withoutUpwind', readonly (() => Program)[]>;

  constructor(
    private readonly discrete: Semidiscretization,
    private readonly slopes: UpwindSlopes,
  ) {
    const { model, walls } = discrete;
    const order = explicitOrder(model, walls);
    const storesOn = (stencil: Stencil, isForced: boolean, keptOf?: (flux: Expr) => Expr): Stores => {
      const equations = new NodeEquations(discrete, stencil, rateOf, undefined, keptOf);
      const rates: Expr[] = [];
      for (const field of order) {
        const row = add(equations.row(field).value, isForced ? own('forcing', field) : 0);
        const withKnown = substitution((node) => (node.kind === 'rate' ? (rates[node.indices[0]] ?? ZERO) : undefined));
        const constraints = walls.replacements.filter(
          (other) => other.field === field && other.isConstraint && !stencil.isInterior,
        );
        rates[field] = constraints.reduce(
          (otherwise, constraint) =>
            select(weightOf([constraint]), equations.at(constrainedRate(constraint)).value, otherwise),
          negate(divide(withKnown(row), differentiate(row, rate(field)))),
        );
      }
      return {
        layouts: { forcing: { width: model.fields.length }, ...upwindArrays(model) },
        stores: rates.map((value, field) => [own('result', field), value]),
      };
    };
    const withTerms = (stencil: Stencil, isForced: boolean): Stores => {
      const { layouts: ofRates, stores: rates } = storesOn(stencil, isForced);
      const known = substitution((node) => (node.kind === 'rate' ? rates[node.indices[0]][1] : undefined));
      const { layouts, stores } = termStores(discrete, stencil, new NodeEquations(discrete, stencil, rateOf), false);
      const forcingOf = (target: Expr): Operand =>
        isForced && target === own('rest', target.indices[0])
          ? own('forcing', model.balances[target.indices[0]].field)
          : 0;
      return {
        layouts: { ...ofRates, ...layouts },
        stores: [...rates, ...stores.map(([target, value]) => [target, add(known(value), forcingOf(target))] as const)],
      };
    };
    const lazily = (make: (stencil: Stencil, isForced: boolean) => Stores): (() => Program)[] =>
      [false, true].map((isForced) =>
        discrete.machine.lazy(() => discrete.program(make(discrete.edge, isForced), make(discrete.interior, isForced))),
      );
    this.programs = {
      plain: lazily(storesOn),
      withTerms: lazily(withTerms),
      withoutUpwind: lazily((stencil) => storesOn(stencil, false, withoutUpwindTerms)),
    };
  }

  /**
   * Computes du/dt at each node from the cells of its own part of the mesh. The border of a single level is not
   * written. With `terms`, it fills in those of the balances too. A `forcing` is added to the equations.
   */
  rates(
    mesh: Mesh,
    clock: Clock,
    values: Buffer,
    result: Buffer,
    terms?: Omit<NodeTerms, 'whole'>,
    forcing?: Buffer,
  ): void {
    const { heap } = this.discrete.machine;
    const mark = heap.mark();
    const arrays = {
      values,
      result,
      ...this.slopes.arraysOn(mesh, clock, values),
      rest: terms?.rest,
      sources: terms?.sources,
      forcing,
    };
    const program = this.programs[terms ? 'withTerms' : 'plain'][forcing ? 1 : 0]();
    for (const [index, part] of mesh.parts.entries())
      program(callOn(mesh, part, clock, arrays), { byRow: terms && { flows: terms.flows[index] } });
    heap.release(mark);
  }

  /**
   * The rates without the `upwind` fluxes between nodes. Their limit on the step is found apart, from the Courant
   * number.
   */
  ratesWithoutUpwind(mesh: Mesh, clock: Clock, values: Buffer, result: Buffer): void {
    const program = this.programs[this.discrete.model.carried.length > 0 ? 'withoutUpwind' : 'plain'][0];
    for (const part of mesh.parts) program()(callOn(mesh, part, clock, { values, result }));
  }
}
