import { describe, expect, it } from 'vitest';
import { evaluate } from '../../src/expr/evaluate.js';
import type { Expr } from '../../src/expr/graph.js';
import type { Model } from '../../src/model/model.js';
import { requireSameProblem } from '../../src/model/schema/changes.js';
import { plate, refusalOf } from './plate.js';

const NAMES = ['parameters={ kappa: 0.5, D: 2, V: [1, 2], μ: 3 }', 'define={ q: kappa * grad(u) }'];
const modelWith = (equation: string, ...rest: string[]): Model =>
  plate(...NAMES, `fields.u.equation=${JSON.stringify(equation)}`, ...rest);
const graphOf = (equation: string, ...rest: string[]): Expr => modelWith(equation, ...rest).fields[0].equation;

describe('a habit with one meaning gives the very same equation', () => {
  it.each([
    ['u_t = u_xx + u_yy + u_xy', 'dt(u) = dxx(u) + dyy(u) + dxy(u)'],
    ['∂u/∂t = D∇²u − u ∂u/∂x', 'dt(u) = D * laplace(u) - u * dx(u)'],
    ['∂u/∂t = ∂²u/∂x² + ∂^2u/∂y^2 + ∂²u/∂x∂y', 'dt(u) = dxx(u) + dyy(u) + dxy(u)'],
    ['∂(D·u)/∂t = ∂/∂x(u ∂u/∂x)', 'dt(D * u) = dx(u * dx(u))'],
    ['u_t + V·∇u = ∇·(kappa∇u)', 'dt(u) + dot(V, grad(u)) = div(kappa * grad(u))'],
    ['u_t = ∇·q + ∇^2 u', 'dt(u) = div(q) + laplace(u)'],
    ['u_t = Δu + ∆u + Δ(u²) + laplacian(u)', 'dt(u) = laplace(u) + laplace(u) + laplace(u^2) + laplace(u)'],
    ['u_t = −u² × exp(–x²) ÷ (1 + u)⁻³', 'dt(u) = -(u^2) * exp(-(x^2)) / (1 + u)^(-3)'],
    ['u_t = 2.5×10⁻³·u + 2·10^3', 'dt(u) = 2.5 * 10^(-3) * u + 2000'],
    ['u_t = 1.0D-3 * u + 1d2 + 2.5e−1 * x', 'dt(u) = 0.001 * u + 100 + 0.25 * x'],
    [
      'u_t = ln(u) + pow(u, 3) + √(u + 1) + √x + sin(π * x)',
      'dt(u) = log(u) + u^3 + sqrt(u + 1) + sqrt(x) + sin(pi * x)',
    ],
    ['u_t = if(x ≤ 1 && y ≠ 0 || u ~= 1, u.^2, u.*x)', 'dt(u) = if(x <= 1 and y != 0 or u != 1, u^2, u * x)'],
    ['u_t\u00a0=\u2009u\u200b + 1', 'dt(u) = u + 1'],
  ])('%s', (habit, plain) => {
    expect(graphOf(habit)).toBe(graphOf(plain));
  });

  it('but for a name that the model has', () => {
    expect(graphOf('dt(u) = Δu + u_x', 'define.Δu=x', 'define.u_x=y')).toBe(graphOf('dt(u) = x + y'));
  });
});

it.each([
  ['log10', Math.log10],
  ['log2', Math.log2],
  ['asin', Math.asin],
  ['arccos', Math.acos],
  ['sech', (a: number) => 1 / Math.cosh(a)],
])('%s has its usual value', (name, meaning) => {
  const { initial } = plate(`fields.u.initial=${name}(x)`).fields[0];
  expect(evaluate(initial, () => 0.3)).toBeCloseTo(meaning(0.3), 14);
});

it.each([
  ['dt(u) = 2u(1 - u) + 3x', '"dt(u) = 2 * u(1 - u) + 3 * x"'],
  ['dt(u) = uu', 'did you mean "u"? For a product, write u * u'],
  ['dt(u) = 1/2x', 'write /(2 * x) or /2 * x'],
  ['dt(u) = u^2x', 'write ^(2 * x) or ^2 * x'],
  ['dt(u) = 2e', 'may lack its exponent'],
  ['dt(u) = 2D-3', 'write 2e-3 or 2 * D -3'],
  ['dt(u) = 1,234', 'write 1.234 for decimals, 1234 for thousands'],
  ['dt(u) = 1 000', 'no grouping'],
  ['dt(u) = 5 m', 'numbers have no units'],
  ['dt(u) = 0·5', 'write 0.5 or 0 * 5'],
  ['dt(u) = 1.5 × 10−3', 'lost its superscript; write 1e-3'],
  ['dt(u) = 1.5 x 10-3', 'as in 1.5e-3'],
  ['dt(u) = 2×105', 'write 1e5'],
  ['dt(u) = u^x²', 'power of a power'],
  ['dt(u) = u²^3', 'power of a power'],
  ['dt(u) = sin²(x)', 'write sin(a)^2'],
  ['dt(u) = sin x', 'write sin(x)'],
  ['dt(u) = ∇·kappa∇u', 'write div(...) around'],
  ['dt(u) = ∇²u²', 'write laplace(...) around'],
  ['dt(u) = √u/2', 'write sqrt(...) around'],
  ['dt(u) = 1/D ∇²u', 'two ways'],
  ['dt(u) = ∇2u', 'write ∇u, ∇·(V) or ∇²u'],
  ['dt(u) = ∂u/∂x²', 'write a derivative as'],
  ['du/dt = u', 'write dt(u)'],
  ['dt(u) = d2u/dx2', 'write dxx(u)'],
  ['dt(u) = uxx', 'write dxx(u)'],
  ['dt(u) = q_x', 'write dx(q); for a component'],
  ['u_tt = u', 'a second field'],
  ["u' = u", 'write dt(u)'],
  ['dt(u) = Du', 'write D * u'],
  ['dt(u) = e^u', 'exp(a) for e^a'],
  ['dt(u) = |u|', 'write abs(a)'],
  ['dt(u) = np.exp(u)', 'leave out "np."'],
  ['dt(u) = u(x, t)', 'write u alone'],
  ['dt(u) = 𝑢', 'did you mean "u"?'],
  ['dt(u) = \u00b5', 'did you mean "μ"?'],
  ['u_t - D * u_xx', 'write "u_t - D * u_xx = 0" or "dt(u) = u_t - D * u_xx"'],
])('%s gets its spelling', (equation, remedy) => {
  expect(refusalOf(() => modelWith(equation)).reason).toContain(remedy);
});

it.each([
  ['sin(t)', '"u = sin(t)"'],
  ['Neumann', '"dn(u) = 0"'],
  ['periodic', 'domain.periodic'],
])('the condition %s gets its spelling', (condition, remedy) => {
  expect(refusalOf(() => plate(`boundary[0].u=${condition}`)).reason).toContain(remedy);
});

it.each([
  [['output.events.half={ when: u = 0.5 }'], 'write "u > 0.5" or "u < 0.5"'],
  [['boundary[0].u=u = 2 for t < 3'], 'if(t < 3, 2, 0)'],
  [['boundary[0].u=u = (2 for t < 3)'], 'if(t < 1, 1, 0)'],
  [['output.probes.well=[0.5, 0]', 'output.events.dry={ when: u < 0, at: well }'], 'its coordinates, [0.5, 0]'],
  [['parameters.T=1', 'T=3'], 'write parameters.T=3'],
  [['domain={ z: [0, 1], cells: 4 }'], 'the first axis is x'],
  [['domain={ y: [0, 1], cells: 4 }'], 'write x for y'],
])('%j gets its remedy', (overrides, remedy) => {
  expect(() => plate(...overrides)).toThrow(remedy);
});

it('a resumed run sees the change of a parameter that stands between typeset signs', () => {
  const [before, after] = [2, 3].map((value) => modelWith('u_t = 2·D∇²u', `parameters.D=${value}`).definition);
  expect(() => requireSameProblem(before, after)).toThrow(/parameters\.D: differs/);
});
