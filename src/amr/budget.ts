/** The mass budget of the balance equations: what has come in, gone out and been made since the start. */

import type { Buffer } from '../backend/heap.js';
import { BalanceTerms, type NodeTerms } from '../discretize/balance-terms.js';
import type { Equations } from '../discretize/equations.js';
import type { GridStage } from '../discretize/implicit.js';
import type { Semidiscretization } from '../discretize/semidiscretization.js';
import type { CompositeGrid, Mesh } from '../grid/mesh.js';
import type { StageValue } from '../integrate/method.js';
import type { Term } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import { formatNumber, formatPoint } from '../model/errors.js';
import { SolveFailure } from './failure.js';

/** The amounts, or the rates, of one balance. The flows are by boundary entry; the last is for where no entry holds. */
export interface Account {
  /** The net source, and the part of it that takes away. */
  readonly source: number;
  readonly sink: number;
  readonly inflow: readonly number[];
  readonly outflow: readonly number[];
}

/** An account for each balance. */
export type Accounts = readonly Account[];

/** What conservation and the budget carry from step to step. */
export interface MassBudget {
  /** Under conservative coupling: the history of the stored quantities, on the composite grid `mesh`. */
  readonly densities: readonly Buffer[];
  readonly mesh: CompositeGrid;
  /** The amount that each balance stored at the start. */
  readonly initial: readonly number[];
  /** The history of the terms' totals since the start, newest first. */
  readonly totals: readonly Accounts[];
  /** Their rates at the end of the last step. */
  readonly lastRates?: Accounts;
}

/** A step as the budget sees it. */
export interface BudgetStep {
  /** The budget before the step, on the step's grid. */
  readonly before: MassBudget;
  /** From the method's quadrature: the factors of the past totals, and the weighted sum of the terms over the stages. */
  readonly pastWeights: readonly number[];
  readonly gained: Accounts;
  /** The rates at the end; by default, the mean rates of the step. */
  readonly lastRates?: Accounts;
  /** The new stored quantities, under conservative coupling. */
  readonly densities?: Buffer;
}

export interface GridStageValue extends StageValue {
  readonly stage: GridStage;
}

/**
 * A pressure with only flux conditions has a solution only if its sources and boundary flows add up to zero. Up to this
 * share of their magnitudes, what they leave is taken for the error of the grid.
 */
const MOST_MISMATCH = 0.05;

/** Σ weight · accounts */
export function combineAccounts(...terms: readonly (readonly [weight: number, accounts: Accounts])[]): Accounts {
  return terms[0][1].map(({ inflow }, balance) => {
    const total = (read: (account: Account) => number): number =>
      terms.reduce((sum, [weight, accounts]) => sum + weight * read(accounts[balance]), 0);
    const [inward, outward] = (['inflow', 'outflow'] as const).map((key) =>
      inflow.map((_, entry) => total((account) => account[key][entry])),
    );
    return { source: total(({ source }) => source), sink: total(({ sink }) => sink), inflow: inward, outflow: outward };
  });
}

/** A step that books nothing, as in a replay. */
export function unchanged(before: MassBudget): BudgetStep {
  return { before, pastWeights: [1], gained: combineAccounts([0, before.totals[0]]) };
}

/**
 * The totals follow the same formula as the stored quantities, which is what closes the budget. `extended` puts the
 * newest item before a history.
 */
export function advanceBudget(
  { before, pastWeights, gained, lastRates, densities }: BudgetStep,
  step: number,
  extended: <T>(newest: T, earlier: readonly T[]) => T[],
): MassBudget {
  const { totals } = before;
  const total = combineAccounts(...pastWeights.map((weight, age) => [weight, totals[age]] as const), [1, gained]);
  return {
    ...before,
    densities: densities ? extended(densities, before.densities) : [],
    totals: extended(total, totals),
    lastRates: lastRates ?? combineAccounts([1 / step, total], [-1 / step, totals[0]]),
  };
}

function netAndNegative(
  volumes: Float64Array,
  densities: Float64Array,
  width: number,
  component: number,
): [net: number, negative: number] {
  let net = 0;
  let magnitude = 0;
  for (let node = 0; node < volumes.length; node++) {
    const rate = volumes[node] * densities[node * width + component];
    net += rate;
    magnitude += Math.abs(rate);
  }
  return [net, (magnitude - net) / 2];
}

/** Measures the terms of the budget on a grid. */
export class BudgetTerms {
  private readonly discrete: Semidiscretization;
  private readonly terms: BalanceTerms;

  constructor(private readonly equations: Equations) {
    this.discrete = equations.discrete;
    this.terms = new BalanceTerms(this.discrete, equations.implicit.slopes);
  }

  /** The amount that each balance stores, from the densities of all stored quantities. */
  amounts({ volumes, size }: Mesh, { values: densities }: Buffer): number[] {
    const { balances, stored: slots } = this.discrete.model;
    return balances.map(({ stored }) => {
      let total = 0;
      for (let node = 0, slot = stored ? slots.indexOf(stored) : -1; slot >= 0 && node < size; node++)
        total += volumes[node] * densities[node * slots.length + slot];
      return total;
    });
  }

  /** The terms summed over the stages of an implicit step, and in `rest` what the stages have left of the balances. */
  overStages(mesh: Mesh, stages: readonly GridStageValue[]): { gained: Accounts; lastRates: Accounts; rest: Buffer } {
    const measured = stages.map(({ weight, stage, values }) => {
      const terms = this.terms.measure(mesh, stage, values);
      return { weight, rates: this.accountsOf(mesh, stage.clock, terms), rest: terms.rest };
    });
    return {
      gained: combineAccounts(...measured.map(({ weight, rates }) => [weight, rates] as const)),
      lastRates: measured[measured.length - 1].rates,
      rest: this.discrete.vectors.combine(
        measured[0].rest,
        ...measured.map(({ weight, rest }): Term => [weight, rest]),
      ),
    };
  }

  /** Books the terms at the nodes. It takes the flows where conditions set the values out of `terms.rest`. */
  accountsOf(mesh: Mesh, clock: Clock, terms: NodeTerms): Accounts {
    const { balances } = this.discrete.model;
    const rates = this.blank();
    const nullSpaces = this.equations.nullSpaces.on(mesh);
    // For a balance with a null space: the net rate, and the sum of all magnitudes, at each node.
    const supplies = balances.map(({ field }) =>
      nullSpaces.some((group) => group.field === field) ? new Float64Array(2 * mesh.size) : undefined,
    );
    const supply = (balance: number, node: number, rate: number): void => {
      const list = supplies[balance];
      if (!list) return;
      list[2 * node] += rate;
      list[2 * node + 1] += Math.abs(rate);
    };
    this.terms.book(mesh, terms, {
      sources(balance, densities, width) {
        [rates[balance].source, rates[balance].sink] = netAndNegative(mesh.volumes, densities, width, balance);
        for (let node = 0; supplies[balance] && node < mesh.size; node++)
          supply(balance, node, mesh.volumes[node] * densities[node * width + balance]);
      },
      outflow: (balance, node, segment, rate) => {
        this.book(rates, balance, segment, rate);
        supply(balance, node, -rate);
      },
    });
    for (const { field, nodes } of nullSpaces) {
      const balance = balances.findIndex((candidate) => candidate.field === field);
      const [list, rest] = [supplies[balance] ?? [], terms.rest.values];
      let net = 0;
      let gross = 0;
      let left = 0;
      for (let n = 0; n < nodes.length; n++) {
        net += list[2 * nodes[n]];
        gross += list[2 * nodes[n] + 1];
        left += mesh.volumes[nodes[n]] * rest[nodes[n] * balances.length + balance];
      }
      if (Math.min(Math.abs(net), Math.abs(left)) > MOST_MISMATCH * gross)
        throw this.noSolution(mesh, clock, field, nodes[0], net);
    }
    return rates;
  }

  /** What a jump of the values on the boundary, which changes the stored densities by `change`, brings in. */
  jump(mesh: Mesh, { values: change }: Buffer): Accounts {
    const { model, walls } = this.discrete;
    const accounts = this.blank();
    for (const { level, first } of mesh.parts) {
      const { nodes, data } = this.discrete.layout(level).wall;
      nodes.forEach((local, row) => {
        const cause = walls.replacements.find(({ datum }) => data[row * walls.dataCount + datum] > 0);
        const segment = cause
          ? model.boundary.indexOf(cause.segment)
          : model.boundary.findIndex((_, index) => data[row * walls.dataCount + walls.areaDatum(index)] > 0);
        model.balances.forEach(({ stored }, balance) => {
          if (stored && segment >= 0)
            this.book(
              accounts,
              balance,
              segment,
              -mesh.volumes[first + local] *
                change[(first + local) * model.stored.length + model.stored.indexOf(stored)],
            );
        });
      });
    }
    return accounts;
  }

  private blank(): { source: number; sink: number; inflow: number[]; outflow: number[] }[] {
    const { balances, entrySides } = this.discrete.model;
    const zeros = (): number[] => Array<number>(entrySides.length + 1).fill(0);
    return balances.map(() => ({ source: 0, sink: 0, inflow: zeros(), outflow: zeros() }));
  }

  private book(accounts: ReturnType<BudgetTerms['blank']>, balance: number, segment: number, outward: number): void {
    const { balances, boundary, entrySides } = this.discrete.model;
    const entry = boundary[segment].conditions[balances[balance].field]?.entry ?? entrySides.length;
    accounts[balance][outward > 0 ? 'outflow' : 'inflow'][entry] += Math.abs(outward);
  }

  private noSolution(mesh: Mesh, { time }: Clock, field: number, node: number, net: number): SolveFailure {
    const { name } = this.discrete.model.fields[field];
    const { level, first } = mesh.partOf(node);
    return new SolveFailure(
      `At t = ${formatNumber(time, 3)}, the equation for ${name} has no solution on the part of the domain around ${formatPoint(level.coordinatesOf(node - first))}. ` +
        `No condition there fixes the value of ${name}, so what enters must leave, but sources and boundary flows add up to ${formatNumber(net, 3)}. ` +
        `Balance them, give ${name} a value on some of the boundary, or add storage.`,
      { path: ['fields', name, 'equation'] },
    );
  }
}
