/**
 * Data that depend on the place alone, and that jump or are narrower than a cell: zones, `if`, step rasters, and narrow
 * peaks. A value at a point would say little of them, so the discretization takes their means over parts of the cells.
 */
import { constant, type Expr } from '../../expr/graph.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import type { Lattice } from '../../grid/lattice.js';
import type { Level } from '../../grid/level.js';
import { differencedIn } from '../../model/language/differences.js';
import { isTime, isZoned } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import { type CellRule, CellTable } from './cell-table.js';
import { type MeanOf, withFluxMeans } from './flux-means.js';
import { refusingGaps } from './gaps.js';
import { Interfaces } from './interfaces.js';
import { firstValuesOf, isCellMean, type MeanKind, meanSymbol, meansOf } from './means.js';
import { withNodeMeans } from './node-means.js';
import { type Factored, factored } from './outer-factor.js';
import type { PlaceFunction } from './place-function.js';
import { factorsOf } from './products.js';
import { withCorners } from './raster-corners.js';
import { Roughness } from './roughness.js';

type Rewriting = (root: Expr) => Expr;

export class CellData {
  readonly roughness: Roughness;
  readonly interfaces: Interfaces;
  /** Whether a conductance jumps, so that the solution may have kinks. */
  readonly hasKinks: boolean;
  /** A term of an equation or an integrand, with means over the control volume. */
  readonly inVolume: Rewriting;
  /**
   * The same for what a balance stores. Where amounts are kept as cells are split or merged, a smooth capacity is
   * averaged too: the parts of a cell must hold as much as the whole, or a constant would not stay constant.
   */
  readonly inBalance: Rewriting;
  /** By axis, a flux through a wall across it. */
  readonly onWall: readonly Rewriting[];
  /** By field, for an equation in which rough data multiply a `div`. */
  readonly factored: readonly (Factored | undefined)[];
  private readonly tables = new Map<string, CellTable>();
  private readonly symbols = new Map<string, Expr>();
  private readonly fluxes = new Map<Expr, Expr[]>();

  constructor(private readonly model: Model) {
    const { base, settings, fields } = model;
    const roughness = new Roughness(model);
    this.roughness = roughness;
    const data = new Map<Expr, Expr>();
    const noting: MeanOf = (root, kind, axis) => {
      const symbol = this.meanOf(root, kind, axis);
      if (kind === 'series' || kind === 'lines') data.set(symbol, root);
      return symbol;
    };
    const divs = nodesUnder(fields.map(({ equation }) => equation)).filter(({ operator }) => operator === 'div');
    const fluxes = divs.flatMap(({ operands }) =>
      operands.map((flux, axis) => withFluxMeans(roughness, noting, flux, axis)),
    );
    const inFluxes = [...new Set(nodesUnder(fluxes).flatMap((node) => (isCellMean(node) && data.get(node)) || []))];
    const conductances = new Set(inFluxes.flatMap((root) => factorsOf(root).map(({ node }) => node)));
    this.factored = fields.map(({ equation }) => factored(roughness, base, equation));
    this.hasKinks = model.zones.width > 0 || inFluxes.some(roughness.holdsJump);
    this.interfaces = new Interfaces(model, roughness, inFluxes);
    for (const array of ['zones', 'media'] as const) this.tables.set(array, this.interfaces[array]);

    const inVolume = { kind: 'volume', axis: 0, conductances } as const;
    this.inVolume = withNodeMeans(roughness, this.meanOf, inVolume);
    const isRemapped = settings.coupling === 'conservative' && settings.levels > 1;
    this.inBalance = isRemapped
      ? withNodeMeans(roughness, this.meanOnAllLevels, { ...inVolume, averagesAll: true })
      : this.inVolume;
    this.onWall = base.lattice.axes.map((axis) =>
      withNodeMeans(roughness, this.meanOf, { kind: 'wall', axis, conductances }),
    );
  }

  /** An argument of `dt`, or an expression that is derived from it, such as its rate. */
  stored(quantity: Expr, derived = quantity): Expr {
    return (this.model.balances.some(({ stored }) => stored === quantity) ? this.inBalance : this.inVolume)(derived);
  }

  /** The first values of a field. A smooth front is sampled however steep it is, since refinement will find it. */
  readonly atStart = (initial: Expr): Expr => {
    const { roughness, model } = this;
    const root = substitution((node) => (isTime(node) ? constant(model.settings.from) : undefined))(initial);
    // In grad(depth + bed), the bed is taken at the nodes. So must a depth that is to balance it.
    const atNodes = new Set(nodesUnder([...differencedIn(model.residuals), ...model.carried]));
    const isAveraged =
      !contains(root, (node) => atNodes.has(node) && !isZoned(node) && roughness.holdsRough(node)) &&
      roughness.isStatic(root) &&
      roughness.holdsRough(root) &&
      (roughness.holdsJump(root) || roughness.functionOf(root).hasPeakOn(model.base.lattice));
    if (!isAveraged) return this.atPoint(initial);
    const f = roughness.functionOf(root);
    return this.symbolFor(f, 'volume', 0, 'first', () => firstValuesOf(f));
  };

  /** A component of a flux between nodes. */
  inFlux(flux: Expr, axis: number): Expr {
    if (!this.roughness.holdsRough(flux)) return flux;
    const byAxis = this.fluxes.get(flux) ?? [];
    this.fluxes.set(flux, byAxis);
    // What is left of the zoned parameters stands in differences between nodes.
    byAxis[axis] ??= this.atPoint(withFluxMeans(this.roughness, this.meanOf, flux, axis));
    return byAxis[axis];
  }

  /**
   * A value at the node itself, or on a wall across an axis. Only zoned parameters take means there, since they have no
   * value at a point of an interface.
   */
  atPoint(root: Expr, wall?: number): Expr {
    if (!contains(root, isZoned)) return root;
    const kind = wall === undefined ? 'volume' : 'wall';
    return substitution((node) => {
      if (node.operator === 'dt' || node.operator === 'div') return node;
      return isZoned(node) ? this.meanOf(node, kind, wall ?? 0) : undefined;
    })(root);
  }

  /** The layouts of the arrays that the symbols so far stand for. */
  get layouts(): Record<string, { width: number }> {
    return Object.fromEntries([...this.tables].map(([name, { rule }]) => [name, { width: rule.width }]));
  }

  /** The contents of one of those arrays on a level; undefined for any other name. */
  on(level: Level, array: string): Float64Array | undefined {
    return this.tables.get(array)?.on(level);
  }

  private readonly meanOf: MeanOf = (root, kind, axis) => {
    const f = this.roughness.functionOf(root);
    if (this.roughness.holdsJump(root)) return this.meanOnAllLevels(root, kind, axis);
    const needsMeans = (lattice: Lattice): boolean => f.features.some((feature) => feature.isNarrowOn(lattice));
    return this.symbolFor(f, kind, axis, 'narrow', () => meansOf(f, kind, axis, needsMeans));
  };

  private readonly meanOnAllLevels: MeanOf = (root, kind, axis) => {
    const f = this.roughness.functionOf(root);
    const hasPixels = kind === 'series' && f.readsTable && f.axes.length > 1;
    const ruleOf = (): CellRule => (hasPixels ? withCorners(f, meansOf(f, kind, axis), axis) : meansOf(f, kind, axis));
    return this.symbolFor(f, kind, axis, 'all', ruleOf);
  };

  /** Each table is made once. `use` tells apart those of one kind that are filled by different rules. */
  private symbolFor(f: PlaceFunction, kind: MeanKind, axis: number, use: string, ruleOf: () => CellRule): Expr {
    const { tables, symbols } = this;
    const key = `${f.root.id} ${kind} ${axis} ${use}`;
    if (!symbols.has(key)) {
      const array = `means${symbols.size}`;
      tables.set(array, new CellTable(refusingGaps(f, ruleOf())));
      symbols.set(key, meanSymbol(array, kind, axis));
    }
    return symbols.get(key) as Expr;
  }
}
