/**
 * Makes integrals along a side agree with the budget. Where a condition replaces a balance, the flux through the side is
 * what closes the balance of the node. An integrand takes the normal derivative that gives this flux, in place of a
 * one-sided difference, which is wrong beside a jump of the conductance or a thin boundary layer.
 */
import { compositeValues, type HierarchyState, meshOfLevels } from '../../amr/state.js';
import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import { rateOf } from '../../discretize/explicit.js';
import { upwindArrays } from '../../discretize/schemes/limited.js';
import { NodeEquations } from '../../discretize/schemes/node-equations.js';
import { callOn, type Program } from '../../discretize/semidiscretization.js';
import { own } from '../../discretize/symbols.js';
import { differentiate } from '../../expr/differentiate.js';
import { add, divide, type Expr, multiply, ONE, select, subtract, sum, ZERO } from '../../expr/graph.js';
import { substitution } from '../../expr/traverse.js';
import { gather } from '../../interp/composite.js';
import type { Balance } from '../../model/language/balances.js';
import { jet } from '../../model/language/symbols.js';
import { withPlainFluxes } from '../../model/language/upwind.js';
import { clockOf } from './composite.js';
import { FieldRates } from './fronts/field-rates.js';

/** A balance that a condition replaces on a segment, with its outward flux there. */
interface Replaced {
  readonly balance: number;
  readonly flux: Expr;
  /** The field's derivative across the segment. */
  readonly slope: Expr;
}

export class SideFlows {
  /** For each balance, per unit of volume: what is left of it with the one-sided fluxes, and the area that they cross. */
  private readonly defects: Program;
  private readonly program: Program;

  constructor(private readonly equations: Equations) {
    const { discrete } = equations;
    const { model, walls, edge } = discrete;
    const { balances, boundary, output } = model;
    const withRates = substitution((node) => (node.kind === 'rate' ? own('rates', node.indices[0]) : undefined));
    const atEdge = new NodeEquations(discrete, edge, (quantity) => withRates(rateOf(quantity)));
    const replacedOn = boundary.map(({ axis, sign }, segment) =>
      balances.flatMap(({ field, div }, balance): Replaced[] => {
        const flux = walls.closures[segment].observed(multiply(sign, withPlainFluxes(div.operands[axis])));
        return walls.treatments[segment][field].kind === 'balance' ? [] : [{ balance, flux, slope: jet(field, axis) }];
      }),
    );
    const over = (balance: number, integrand: (one: Replaced) => Expr): Expr =>
      sum(
        replacedOn.flatMap((list, segment) =>
          list
            .filter((one) => one.balance === balance)
            .map((one) => atEdge.alongSegment(integrand(one), segment).value),
        ),
      );
    const defectOf = ({ field }: Balance, balance: number): [Expr, Expr][] => [
      [
        own('defects', 2 * balance),
        add(
          atEdge.equation(field).value,
          over(balance, ({ flux }) => flux),
        ),
      ],
      [own('defects', 2 * balance + 1), over(balance, () => ONE)],
    ];
    const defects = { width: 2 * balances.length };
    this.defects = discrete.program({
      layouts: { defects, rates: { width: model.fields.length }, ...upwindArrays(model) },
      stores: balances.flatMap(defectOf),
    });
    const gainOf = ({ name, of }: (typeof output.integrals)[number]): Expr[] =>
      boundary.flatMap(({ integrals }, segment) => {
        if (!integrals.includes(name)) return [];
        const integrand = walls.closures[segment].observed(of);
        const terms = changesOf(replacedOn[segment]).map(([slope, change]) =>
          multiply(differentiate(integrand, slope), change),
        );
        return [atEdge.alongSegment(sum(terms), segment).value];
      });
    this.program = discrete.program({
      layouts: { defects, result: { width: output.integrals.length } },
      stores: output.integrals.map((one, index) => [own('result', index), sum(one.isAlongBoundary ? gainOf(one) : [])]),
    });
  }

  /** In a new buffer, what each integrand gains at the nodes of the composite grid. */
  gains(state: HierarchyState): Buffer {
    const { discrete, implicit } = this.equations;
    const { model, machine, fieldCount } = discrete;
    const [mesh, clock] = [meshOfLevels(state.levels), clockOf(state)];
    const result = machine.heap.zeros(mesh.size * model.output.integrals.length);
    const width = 2 * model.balances.length;
    const byLevel = width > 0 ? new FieldRates(this.equations).in(state) : undefined;
    // At the start the rates are unknown, unless nothing is stored.
    if (width === 0 || (!byLevel && model.balances.some(({ stored }) => stored))) return result;
    const [values, defects] = [compositeValues(discrete, state.levels), machine.heap.zeros(mesh.size * width)];
    const rates = byLevel ? gather(machine.heap, mesh, byLevel, fieldCount) : machine.heap.zeros(values.length);
    const arrays = { values, rates, defects, result, ...implicit.slopes.arraysOn(mesh, clock, values) };
    for (const part of mesh.parts) this.defects(callOn(mesh, part, clock, arrays));
    const entries = defects.values;
    mesh.lump(entries, width);
    for (let entry = 0; entry < entries.length; entry += 2)
      entries[entry] = entries[entry + 1] > 0 ? -entries[entry] / entries[entry + 1] : 0;
    mesh.fillHanging(entries, width);
    for (const part of mesh.parts) this.program(callOn(mesh, part, clock, arrays));
    return result;
  }
}

/**
 * Pairs of a slope, and its change that gives its flux the gain in `defects`. A flux may hold the slopes of other fields,
 * as that of a solute holds the pressure's, so those with fewer come first.
 */
function changesOf(replaced: readonly Replaced[]): [slope: Expr, change: Expr][] {
  const slopesIn = ({ flux }: Replaced): number =>
    replaced.filter(({ slope }) => differentiate(flux, slope) !== ZERO).length;
  const changes: [Expr, Expr][] = [];
  for (const { balance, flux, slope } of replaced.toSorted((a, b) => slopesIn(a) - slopesIn(b))) {
    const gained = sum(changes.map(([other, change]) => multiply(differentiate(flux, other), change)));
    const factor = differentiate(flux, slope);
    changes.push([slope, select(factor, divide(subtract(own('defects', 2 * balance), gained), factor), 0)]);
  }
  return changes;
}
