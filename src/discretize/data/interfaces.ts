/** The cells that an interface between two media cuts. */
import { apply, type Expr, multiply, select, sum } from '../../expr/graph.js';
import { LOGICAL } from '../../expr/operations.js';
import type { Box } from '../../expr/tape.js';
import { contains, memoized } from '../../expr/traverse.js';
import type { Level } from '../../grid/level.js';
import { RunSet } from '../../grid/run-set.js';
import { union } from '../../grid/set-algebra.js';
import { isZoned } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import { inside } from './boxes.js';
import { type CellRule, CellTable } from './cell-table.js';
import type { PlaceFunction } from './place-function.js';
import type { Roughness } from './roughness.js';

/** In the table of zones, a cell that holds more than one. */
const CUT = -1;

/**
 * Where a level's border crosses a jump of a conductance, a value is interpolated across it, which makes a barrier leak.
 * Past this factor that matters, and the jump is kept inside the finest level. See test/discretize/cell-data.test.ts.
 */
const CONTRAST = 10;

/** The rule for one number in each cell, which is the same in all cells of a box unless it is `CUT` there. */
function ruleOf(isOpaque: boolean, numberIn: (box: Box) => number): CellRule {
  return {
    width: 1,
    forBlock(block) {
      const number = isOpaque ? CUT : numberIn(block);
      return number === CUT ? (cell) => [numberIn(cell)] : number;
    },
  };
}

function hasStrongJump(f: PlaceFunction, box: Box): boolean {
  const [low, high] = f.tape.over(inside(box));
  const [least, most] = [low > 0 ? low : Math.max(0, -high), Math.max(high, -low)];
  return most > CONTRAST * least && f.marginsIn(box).length > 0;
}

/** The outermost conditions in some expressions. */
function testsIn(roots: readonly Expr[]): Expr[] {
  const outermost = memoized<Expr[]>((node, recurse) => {
    if (node.operator === 'sign') return [apply('less', 0, node)];
    return LOGICAL.has(node.operator) ? [node] : [...new Set(node.operands.flatMap(recurse))];
  });
  return [...new Set(roots.flatMap(outermost))];
}

export class Interfaces {
  /** For each cell, the number whose bits are its zones, or a negative one if it is cut. */
  readonly zones: CellTable;
  /** The same for the media that conditions in the conductances tell apart, within zones. */
  readonly media: CellTable;
  private readonly tables: readonly CellTable[];
  private readonly known = new WeakMap<Level, RunSet>();

  /** A raster may jump in every cell, so its jumps are left to the monitor. */
  constructor({ zones, domain }: Model, roughness: Roughness, conductances: readonly Expr[]) {
    const bits = roughness.functionOf(roughness.zoneBits);
    this.zones = new CellTable(ruleOf(bits.isOpaque, (box) => bits.constantIn(box) ?? CUT));
    const tests = testsIn(conductances.filter((root) => !roughness.functionOf(root).readsTable));
    const media = roughness.functionOf(
      sum([roughness.zoneBits, ...tests.map((test, n) => multiply(Math.log(n + 2), select(test, 1, 0)))]),
    );
    this.media = new CellTable(ruleOf(media.isOpaque, (box) => media.constantIn(box) ?? CUT));
    const written = conductances
      .filter((root) => domain.dimension > 1 && roughness.holdsJump(root) && !contains(root, isZoned))
      .map((root) => roughness.functionOf(root))
      .filter(({ readsTable }) => !readsTable);
    this.tables = [
      ...(zones.width > 0 ? [this.zones] : []),
      ...written.map((f) => new CellTable(ruleOf(f.isOpaque, (box) => (hasStrongJump(f, box) ? CUT : 0)))),
    ];
  }

  /** The corners of the level's cells that hold more than one zone, or a strong jump of a conductance. */
  on(level: Level): RunSet {
    if (this.tables.length === 0) return RunSet.EMPTY;
    if (!this.known.has(level)) {
      const cut = this.tables.map((table) =>
        level.nodes.above(
          table.on(level).map((number) => -number),
          0,
        ),
      );
      this.known.set(level, level.lattice.cornersOf(cut.reduce(union)));
    }
    return this.known.get(level) as RunSet;
  }
}
