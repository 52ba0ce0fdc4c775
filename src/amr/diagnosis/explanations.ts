/** The known ways in which a model fails. Each looks for its own signs, and names the field and the term at fault. */

import { capacityOf, coefficients } from '../../discretize/schemes/coefficients.js';
import { differentiate } from '../../expr/differentiate.js';
import { type Expr, negate, subtract, ZERO } from '../../expr/graph.js';
import { JUMPS } from '../../expr/operations.js';
import { memoized, nodesUnder } from '../../expr/traverse.js';
import { formatNumber, formatPath, type Place } from '../../model/errors.js';
import { holdsField, isDerivativeJet, isTime, jet, jetsIn } from '../../model/language/symbols.js';
import type { Cause } from './cause.js';
import { fieldsIn, isUnknown, type Scene, type Site, withoutTransport } from './scene.js';

export interface Explanation {
  /** The field at fault, which need not be the one in whose equation the failure showed, and its value. */
  readonly field: number;
  readonly value: number;
  readonly fault: string;
  readonly remedy: string;
  readonly place?: Place;
}

/** How the failure came about. */
export interface Circumstances {
  readonly kind: Cause['kind'];
  readonly step: number;
  /** Whether the fields without `dt` still hold their guesses. */
  readonly isAtStart: boolean;
}

type Explain = (scene: Scene, circumstances: Circumstances) => Explanation | undefined;

/** A source is what cuts the step if it grows by this share within it. The tolerances allow a few hundredths. */
const RUNAWAY = 1e-3;
/** A comparison is at its switch if its sides differ by less than this share of their size. */
const AT_SWITCH = 1e-3;
/** A capacity has vanished if a change of its field by this share would more than take it to zero. */
const VANISHED = 1e-2;

function blame(field: number, { values }: Site): Pick<Explanation, 'field' | 'value'> {
  return { field, value: values[field] };
}

/** Of the fields in a term, the failed one if that is among them. */
function fieldIn(scene: Scene, term: Expr): number {
  const fields = fieldsIn(term);
  return fields.includes(scene.field) ? scene.field : (fields[0] ?? scene.field);
}

/** The innermost operation under the roots that makes a value that is not finite out of finite ones. */
export function undefinedIn({ numberOf }: Site, roots: readonly Expr[]): Expr | undefined {
  const [isHidden, hasValue] = [isUnknown(), (node: Expr): boolean => Number.isFinite(numberOf(node))];
  const candidates: Expr[] = [];
  const collect = memoized<void>((node, recurse) => {
    const [test, first, second] = node.operands;
    // The branch that an if(...) does not take may well have no value.
    const isChoice = node.operator === 'select' && !isHidden(test);
    for (const operand of isChoice ? [test, numberOf(test) ? first : second] : node.operands) recurse(operand);
    if (node.operands.length > 0) candidates.push(node);
  });
  roots.forEach(collect);
  return (
    candidates.find((node) => !isHidden(node) && !hasValue(node) && node.operands.every(hasValue)) ??
    candidates.find(
      ({ operator, operands: [, divisor] }) => operator === 'divide' && !isHidden(divisor) && numberOf(divisor) === 0,
    )
  );
}

/** The operation with numbers for its operands, as in "sqrt(-0.01)". */
export function withNumbers({ numberOf }: Site, { operator, operands: given, external }: Expr): string {
  const isHidden = isUnknown();
  const operands = given.map((operand) => (isHidden(operand) ? '...' : formatNumber(numberOf(operand), 3)));
  const sign = ({ divide: '/', power: '^', multiply: '*' } as Record<string, string>)[operator];
  return sign
    ? operands.map((operand) => (operand.startsWith('-') ? `(${operand})` : operand)).join(` ${sign} `)
    : `${external?.name ?? operator}(${operands.join(', ')})`;
}

function guessRemedy(name: string): string {
  return `${name} is under no dt, so its "initial", by default 0, is where Newton's method begins; give one nearer to the solution.`;
}

function remedyForRange(scene: Scene, { operator }: Expr, argument: Expr): string {
  const text = scene.textOf(argument);
  if (!holdsField(argument))
    return operator === 'divide' && !nodesUnder([argument]).some(isTime)
      ? `Guard it with if(...). For an axis at ${text} = 0, set domain.coordinates to axisymmetric or spherical, and use laplace or div.`
      : `Guard it with if(...) or max(...).`;
  const isSlope = jetsIn(argument).some(isDerivativeJet);
  if (operator === 'divide')
    return `Keep the divisor ${text} away from zero${isSlope ? ', by adding a small number to it' : ''}.`;
  if (operator === 'log') return `Keep its argument positive, as with max(${text}, 1e-30).`;
  if (operator === 'sqrt' || operator === 'power')
    return isSlope
      ? `Write abs(${text}) for ${text}.`
      : `Write max(${text}, 0) for ${text} there, if it should not be negative.`;
  return `Keep its argument, ${text}, in range.`;
}

const outOfRange: Explain = (scene, { kind, isAtStart }) => {
  if (kind !== 'nonFinite') return undefined;
  const [found] = scene.residuals.flatMap((residual) =>
    scene.sites.flatMap((site) => {
      const term = undefinedIn(site, [residual]);
      return term ? { term, site } : [];
    }),
  );
  if (!found) return undefined;
  const { term, site } = found;
  // An iteration that has run off to overflow has found no root.
  if (term.operator === 'exp' && isAtStart && scene.model.fields[scene.field].isAlgebraic) return undefined;
  const argument = term.operands[term.operator === 'divide' ? 1 : 0];
  const guessed = isAtStart ? fieldsIn(argument).find((field) => !scene.model.fields[field].evolves) : undefined;
  const [field, place] = [guessed ?? fieldIn(scene, argument), scene.placeOf(term)];
  const written = `${withNumbers(site, term)}${place ? ` in ${formatPath(place.path)}` : ''}, from ${scene.textOf(term)}`;
  return {
    ...blame(field, site),
    fault: `the equation for ${scene.nameOf(scene.field)} has no finite value (${written})`,
    remedy: guessed === undefined ? remedyForRange(scene, term, argument) : guessRemedy(scene.nameOf(field)),
    place,
  };
};

/** A root has a value at zero, but Newton's method needs its slope. */
const infiniteSlope: Explain = (scene, { kind }) => {
  if (!['nonFinite', 'singular', 'linear'].includes(kind)) return undefined;
  const isHidden = isUnknown();
  for (const term of nodesUnder(scene.residuals)) {
    const [base, exponent] = term.operands;
    if (!['sqrt', 'power'].includes(term.operator) || isHidden(term) || !holdsField(base)) continue;
    const site = scene.sites.find(({ numberOf }) => numberOf(base) === 0 && (!exponent || numberOf(exponent) < 1));
    if (!site) continue;
    return {
      ...blame(fieldIn(scene, base), site),
      fault: `${scene.cited(term)} has an infinite slope`,
      remedy: `Add a small number to ${scene.textOf(base)} there.`,
      place: scene.placeOf(term),
    };
  }
  return undefined;
};

/** The terms of a sum, without their signs. */
function termsOf(root: Expr): Expr[] {
  return ['add', 'subtract', 'negate'].includes(root.operator) ? root.operands.flatMap(termsOf) : [root];
}

/** A source, or a flux through a wall, that grows with its own field. */
const runaway: Explain = (scene, { kind, step }) => {
  if (!['error', 'change', 'newton', 'nonFinite'].includes(kind)) return undefined;
  const [site] = scene.sites;
  const { numberOf } = site;
  const { spacing } = scene.cause.level.lattice;
  const growths = scene.model.fields.flatMap(({ equation }, field) => {
    const capacity = numberOf(capacityOf(scene.model, field));
    const ofWalls = scene.conditions
      .filter((condition) => condition.field === field)
      .flatMap(({ residual, path }) =>
        scene.cause.neighbours.map(({ axis, sign }) => {
          // The flux through a wall is a source in the half cell there. The only neighbour along its axis lies inwards.
          const factor =
            numberOf(coefficients(equation, field, axis).diffusivity) /
            numberOf(differentiate(residual, jet(field, axis)));
          return { root: withoutTransport(residual), factor: (-2 * sign * factor) / spacing[axis], place: { path } };
        }),
      );
    return [{ root: withoutTransport(equation), factor: -1, place: undefined }, ...ofWalls].map((source) => {
      const rate = (source.factor * numberOf(differentiate(source.root, jet(field)))) / capacity;
      return { ...source, field, rate: Number.isFinite(rate) ? rate : 0 };
    });
  });
  const { root, field, rate, place: ofWall } = growths.reduce((a, b) => (b.rate > a.rate ? b : a));
  if (!(rate * step > RUNAWAY)) return undefined;
  const steepness = (term: Expr): number => Math.abs(numberOf(differentiate(term, jet(field))));
  const term = termsOf(root).reduce((a, b) => (steepness(b) > steepness(a) ? b : a));
  const name = scene.nameOf(field);
  const place = ofWall ?? scene.placeOf(term) ?? { path: ['fields', name, 'equation'] };
  const sign = site.values[field] < 0 ? ` If ${name} should not be negative, write max(${name}, 0) in it.` : '';
  return {
    ...blame(field, site),
    fault: `the term ${scene.cited(term, place)} makes ${name} blow up: it grows by a factor e in a time of ${formatNumber(1 / rate, 2)}`,
    remedy: `If that is not meant, check the term's sign, or let it use something up.${sign} To end the run before, add an event with stop: true.`,
    place,
  };
};

/** A comparison on the fields that drives them back to its switch from either side. */
const chatter: Explain = (scene, { kind }) => {
  if (!['error', 'change', 'newton'].includes(kind)) return undefined;
  const [isHidden, [site]] = [isUnknown(), scene.sites];
  const term = nodesUnder(scene.residuals).find((node) => {
    if (!JUMPS.has(node.operator) || isHidden(node) || !holdsField(node)) return false;
    const [left, right = ZERO] = node.operands;
    const margins = scene.sites.map(({ numberOf }) => numberOf(subtract(left, right)));
    const size = Math.max(Math.abs(site.numberOf(left)), ...margins.map(Math.abs));
    return Math.abs(margins[0]) <= AT_SWITCH * size || Math.min(...margins) * Math.max(...margins) < 0;
  });
  return (
    term && {
      ...blame(fieldIn(scene, term), site),
      fault: `the jump at ${scene.cited(term)} switches back and forth`,
      remedy: 'Smooth it, as with tanh((a - b) / width) for a comparison of a and b.',
      place: scene.placeOf(term),
    }
  );
};

const noCapacity: Explain = (scene, { kind }) => {
  const {
    field,
    sites: [site],
  } = scene;
  const capacity = capacityOf(scene.model, field);
  const [size, slope] = [capacity, differentiate(capacity, jet(field))].map((root) => Math.abs(site.numberOf(root)));
  if (kind === 'nonFinite' || capacity === ZERO || !(size <= VANISHED * slope * Math.abs(site.values[field])))
    return undefined;
  const name = scene.nameOf(field);
  return {
    ...blame(field, site),
    fault: `the factor of dt(${name}), ${scene.textOf(capacity)}, has come to zero`,
    remedy: `Keep it positive, as with a small storage beside it, or write the equation for what is stored, under one dt(...).`,
  };
};

/** In an equation without `dt`, only diffusion ties a node to its neighbours. */
const noDiffusion: Explain = (scene, { kind, isAtStart }) => {
  const { field, sites, model } = scene;
  const { name, equation, evolves } = model.fields[field];
  if (evolves || !['singular', 'linear', 'newton'].includes(kind)) return undefined;
  const { diffusivity } = coefficients(equation, field, 0);
  if (diffusivity === ZERO || sites[0].numberOf(diffusivity) !== 0) return undefined;
  const isOwn = isAtStart && fieldsIn(diffusivity).includes(field);
  return {
    ...blame(field, sites[0]),
    fault: `the equations do not determine ${name}, since its coefficient ${scene.textOf(negate(diffusivity))} is zero`,
    remedy: isOwn ? guessRemedy(name) : 'Keep that above zero, or take the region out with domain.remove.',
  };
};

/** Central differences let a front that nothing spreads break into wiggles. */
const wiggles: Explain = (scene, { kind }) => {
  const {
    field,
    sites: [site],
    cause: { neighbours, level },
  } = scene;
  const { name, equation, isAdvected } = scene.model.fields[field];
  if (isAdvected || !['error', 'change', 'newton'].includes(kind)) return undefined;
  const isWiggling = level.lattice.axes.some((axis) => {
    const { speed, diffusivity } = coefficients(equation, field, axis);
    const [carried, spread] = [speed, diffusivity].map((root) => Math.abs(site.numberOf(root)));
    const rises = neighbours
      .filter((other) => other.axis === axis)
      .map(({ values }) => values[field] - site.values[field]);
    return (
      carried * level.lattice.spacing[axis] > 2 * spread &&
      Math.max(...rises.map(Math.abs)) > Math.abs(site.values[field]) / 2
    );
  });
  if (!isWiggling) return undefined;
  return {
    ...blame(field, site),
    fault: `the central differences of the advection of ${name} have broken into wiggles`,
    remedy: `Write it as div(upwind(V, ${name})), or add diffusion.`,
  };
};

/** No step is short enough for an equation or a condition without `dt` that has no root. */
const noRoot: Explain = (scene, { kind, isAtStart }) => {
  const {
    field,
    sites: [site],
  } = scene;
  const { name, isAlgebraic, evolves } = scene.model.fields[field];
  const condition = scene.conditions.find(
    ({ field: own, residual }) =>
      own === field && withoutTransport(residual) === residual && holdsField(differentiate(residual, jet(field))),
  );
  if (!['newton', 'condition', 'nonFinite'].includes(kind) || !(condition || isAlgebraic)) return undefined;
  const path = condition?.path ?? ['fields', name, 'equation'];
  return {
    ...blame(field, site),
    fault: `Newton's method finds no ${name} that satisfies ${formatPath(path)}`,
    remedy: isAtStart
      ? `It may have no solution with these parameters.${evolves ? '' : ` If it has, ${guessRemedy(name)} Or add a term dt(${name}), with solve.until: steady.`}`
      : 'Its solution seems to end here, as at a fold or where a root would have to be complex.',
    place: { path },
  };
};

/** The first that fits is given. */
export const EXPLANATIONS: readonly Explain[] = [
  outOfRange,
  infiniteSlope,
  noDiffusion,
  runaway,
  noCapacity,
  chatter,
  noRoot,
  wiggles,
];
