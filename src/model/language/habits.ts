/** Names from papers and other tools. They count only where the model does not use the name itself. */
import { upTo } from '../../expr/counting.js';
import { quoted } from '../../expr/misspellings.js';
import type { Syntax } from '../../expr/syntax.js';
import { AXES, suggest } from '../errors.js';

/** Functions that we have under another name. */
export const ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ln: 'log',
    arctan: 'atan',
    arctan2: 'atan2',
    arcsin: 'asin',
    arccos: 'acos',
    fabs: 'abs',
    sgn: 'sign',
    laplacian: 'laplace',
    Δ: 'laplace',
    gradient: 'grad',
    divergence: 'div',
  }),
);

/** What to write for functions that we lack, because they are ambiguous or need more than another name. */
const SPELLINGS = new Map(
  Object.entries({
    'dt(v), with a second field for "v = dt(u)"': 'dtt',
    'dt(u), dx(u) or dxx(u)': 'diff D Derivative derivative d',
    'if(a > 0, 1, 0)': 'heaviside Heaviside step H',
    'if(condition, a, b)': 'where ifelse iif IF If Piecewise piecewise merge',
    'point([a, b])': 'delta dirac DiracDelta δ',
    'its components, such as dx(v) - dy(u)': 'curl rot cross',
    'dot(a, b)': 'inner',
    'sqrt(a^2 + b^2)': 'hypot',
    '1 / tan(a)': 'cot',
    '1 / tanh(a)': 'coth',
    'a periodic function, such as sin(2 * pi * t) > 0, or a series under "data"': 'mod floor ceil round fmod',
  }).flatMap(([spelling, names]) => names.split(' ').map((name) => [name, spelling])),
);

/** The names that a model has declared, from which remedies for an unknown name are made. */
export interface Vocabulary {
  readonly dimension: number;
  readonly fields: readonly string[];
  readonly values: readonly string[];
  readonly functions: readonly string[];
}

function call(name: string, operand: Syntax): Syntax {
  return { type: 'call', name, operands: [operand], offset: operand.offset };
}

/** What u_t, u_xx, Δu and π stand for. Only a field has derivatives so, since q_x may as well be a component. */
export function meaningOfHabit(name: string, offset: number, fields: readonly string[]): Syntax | undefined {
  const named = (text: string): Syntax => ({ type: 'name', name: text, offset });
  if (name === 'π') return named('pi');
  if (name[0] === 'Δ' && fields.includes(name.slice(1))) return call('laplace', named(name.slice(1)));
  const [, field, by] = /^(.+)_(t{1,2}|[xyz]{1,2})$/.exec(name) ?? [];
  return fields.includes(field) ? call(`d${by}`, named(field)) : undefined;
}

function missingAxis(dimension: number): string {
  return `the domain has only ${AXES.slice(0, dimension).join(' and ')}`;
}

/** The derivative that du/dt, d2u/dx2, ut, uₓₓ or q_x may mean. `following` is the text after the name. */
function derivativeMeant(name: string, following: string, { fields, values }: Vocabulary): string | undefined {
  const plain = name.normalize('NFKC');
  const [, order, top] = /^d(2?)(.*)$/.exec(plain) ?? [];
  const [, raised, late, by] = /^(²|\^2)?(\p{L}*)\s*\/\s*d([txyzn])/u.exec(following) ?? [];
  if (by && values.includes(top + late)) return `d${by.repeat(order || raised ? 2 : 1)}(${top}${late})`;
  if (fields.includes(top)) return `dt(${top}) or dx(${top})`;
  const [, base, bar, axes] = /^(.+?)(_?)([txyzn]{1,4})$/.exec(plain) ?? [];
  if (!(bar ? values : fields).includes(base)) return undefined;
  if (axes.length > 2) return `a further field, such as "w = dxx(${base})", and derivatives of that`;
  return `d${axes}(${base})${fields.includes(base) ? '' : `; for a component, dot(${base}, [1, 0])`}`;
}

export function remedyForName(name: string, following: string, vocabulary: Vocabulary): string {
  const { values, functions, dimension } = vocabulary;
  if (/^[yz]$/.test(name)) return missingAxis(dimension);
  const derivative = derivativeMeant(name, following, vocabulary);
  if (derivative) return `for a derivative, write ${derivative}`;
  if (functions.includes(ALIASES.get(name) ?? name)) return `"${name}" is a function; write ${name}(...)`;
  const declare = 'add it under "parameters" or "define", with a value';
  if (/[ʰ-˿ᴬ-ᵡᵸᶛ-ᶿⁱⁿ]/.test(name)) return 'write a power with ^, as in u^n or exp(x)';
  if (name[0] === 'Δ' && values.includes(name.slice(1)) && !/^Δ[txyz]$/.test(name))
    return `write laplace(${name.slice(1)}), or ${declare}`;
  if (name === 'e') return `write exp(1), and exp(a) for e^a; or ${declare}`;
  if (/^(nan|inf|infinity)$/i.test(name)) return `write a finite number, or ${declare}`;
  if (/^(true|false)$/i.test(name)) return 'write 1 for true and 0 for false';
  const cut = upTo(Math.min(name.length, 20)).find(
    (place) => values.includes(name.slice(0, place)) && values.includes(name.slice(place)),
  );
  if (!cut) return suggest(name, values, declare);
  const [first, second] = [name.slice(0, cut), name.slice(cut)];
  return `${first === second ? `did you mean "${first}"? For` : 'for'} a product, write ${first} * ${second}; else ${declare}`;
}

export function remedyForFunction(name: string, { functions, dimension }: Vocabulary): string {
  if (/^d[xyz]{1,2}$/.test(name)) return missingAxis(dimension);
  if (/^d[xyz]{3,}$/.test(name)) return 'add a field for the inner derivatives, such as "w = dxx(u)"';
  const spelling = SPELLINGS.get(name);
  return spelling ? `write ${spelling}` : suggest(name, functions, 'docs/model-file.md lists the functions');
}

/** Fortran's 2D-3 is also what a paper prints for 2 * D - 3. With a point, as in 2.0D-3, it is surely a number. */
export function doubtAboutNumber(text: string, isDeclared: (name: string) => boolean): string | undefined {
  const [, factor, letter, rest] = /^(\d+)([dD])([-+−–]\d+)$/.exec(text) ?? [];
  return letter && isDeclared(letter)
    ? `${quoted(text)} can be read in two ways, since the model has a ${letter}; write ${factor}e${rest} or ${factor} * ${letter} ${rest}`
    : undefined;
}

const KINDS_OF_CONDITION: readonly (readonly [kind: RegExp, spelling: string])[] = [
  [/^(dirichlet|fixed)\b/i, '"FIELD = 0", with your value'],
  [/^(neumann|natural|no[-_ ]?fl(ux|ow)|zero[-_ ]?(flux|gradient)|insulated)\b/i, '"dn(FIELD) = 0", with your value'],
  [/^(robin|mixed)\b/i, '"dn(FIELD) + a * FIELD = b"'],
  [/^periodic$/i, 'the axis under domain.periodic, and no condition'],
];

/** The spelling of a boundary condition that is given by the name of its kind. */
export function conditionMeant(text: string, field: string): string | undefined {
  if (text.includes('=')) return undefined;
  return KINDS_OF_CONDITION.find(([kind]) => kind.test(text.trim()))?.[1].replaceAll('FIELD', () => field);
}
