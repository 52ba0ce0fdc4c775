import { describe, expect, it } from 'vitest';
import { checkModel } from '../../src/model/model.js';
import { ModelSource, SourceError } from '../../src/model/schema/source.js';
import { PLATE, refusalOf } from './plate.js';

const EQUATION = 'dt(u) = kappa * laplace(u)';

function placeOfFault(text: string, ...overrides: string[]): ReturnType<ModelSource['locate']> | undefined {
  const error = refusalOf(() => checkModel(new ModelSource(text, overrides).value));
  return error instanceof SourceError ? error.position : new ModelSource(text, overrides).locate(error.place);
}

describe('the line and column of a fault', () => {
  // The $ marks where the message must point.
  it.each([
    ['in a plain value', EQUATION, 'dt(u) = kappa * $w'],
    ['in single quotes', EQUATION, "'dt(u) = kappa * $w'"],
    ['in double quotes', EQUATION, '"dt(u) = kappa * $w"'],
    ['in a plain value over two lines', EQUATION, 'dt(u) = kappa\n      * $w'],
    ['in a folded block', EQUATION, '> # with a w in a comment\n      dt(u) =\n      kappa * $w'],
    ['in a literal block', EQUATION, '|\n      dt(u) =\n        u + u * $w'],
    ['after letters that are not ASCII', 'kappa: 0.5', 'ρ: 1\n  kappa: ρ * ρ * $w'],
    ['in an item of a list', '[4, 4]', '[4, $0]'],
    ['in a flow mapping', '- side: all\n    u: u = 0', '- { side: all, u: u = $w }'],
    ['in a definition that nothing uses', 'fields:', 'define:\n  idle: 1 + $w\nfields:'],
    ['at an unknown key', 'until: 1', 'until: 1\n  $levles: 2'],
    ['at the holder of a missing key', 'solve:\n  until: 1', '$solve:\n  levels: 2'],
    ['at a key that is given twice', 'until: 1', 'until: 1\n  $until: 2'],
    ['after a tab', '  until: 1', '\tuntil: $w'],
  ])('%s', (_, old, marked) => {
    const text = PLATE.replace(old, () => marked);
    const lines = text.slice(0, text.indexOf('$')).split('\n');
    const expected = { line: lines.length, column: lines[lines.length - 1].length + 1 };
    expect(placeOfFault(text.replace('$', ''))).toEqual(expected);
  });

  it('gives way to the override that brought the fault', () => {
    expect(placeOfFault(PLATE, 'solve.levels=2', 'solve.levels=0', 'solve.until=2')).toEqual({
      override: 'solve.levels=0',
    });
  });

  it('stays in the file where the overrides are sound', () => {
    expect(placeOfFault(PLATE.replace('until: 1', 'until: w'), 'solve.levels=2')).toEqual({ line: 15, column: 10 });
  });
});

describe('overrides', () => {
  const TEXT = 'a: { b: 1, c: 2 }\nlist: [10, 20]';

  it.each([
    ['a.b=1e-3', { a: { b: 0.001, c: 2 } }],
    ['a.b=[80, 80]', { a: { b: [80, 80], c: 2 } }],
    ['a.b=dt(u) = -u', { a: { b: 'dt(u) = -u', c: 2 } }],
    ['a.b=null', { a: { c: 2 } }],
    ['a={ d: true }', { a: { d: true } }],
    ['e.f.g=3', { e: { f: { g: 3 } } }],
    ['list[1]=5', { list: [10, 5] }],
    ['list.1=5', { list: [10, 5] }],
    ['list[2]=5', { list: [10, 20, 5] }],
    ['list[0]=null', { list: [20] }],
  ])('%s', (override, changed) => {
    expect(new ModelSource(TEXT, [override]).value).toEqual({ a: { b: 1, c: 2 }, list: [10, 20], ...changed });
  });

  it('change one use of an anchor, and not the others', () => {
    expect(new ModelSource('a: &same { b: 1 }\nc: *same', ['c.b=2']).value).toEqual({ a: { b: 1 }, c: { b: 2 } });
  });

  it.each([
    ['solve.levels', 'expected PATH=VALUE'],
    ['solve.levels=', 'to remove the key, write null'],
    ['solve..levels=2', 'keys joined by dots'],
    ['solve.levles=null', 'solve has no "levles" to remove; did you mean "levels"?'],
    ['typo=null', 'the model has no "typo" to remove'],
    ['parameters.kapa=null', 'did you mean "kappa"?'],
    ['output.probes.p=null', 'has no "p" to remove'],
    ['boundary[0].v=null', 'has no "v" to remove'],
    ['domain.cells=[4, 4', 'not valid YAML'],
    ['domain.cells[5]=4', 'from 0 to 2'],
    ['solve.until.end=4', 'solve.until holds no keys'],
    ['parameters.kapa=2', 'did you mean "kappa"?'],
  ])('refuse %s', (override, remedy) => {
    const { message } = refusalOf(() => new ModelSource(PLATE, [override]));
    expect(message).toContain(`--set ${override}`);
    expect(message).toContain(remedy);
  });

  it('may remove a key that a model can have, or that an earlier override has removed', () => {
    const removals = ['solve.step', 'output.every', 'boundary[0].x', 'parameters.kappa', 'parameters.kappa'];
    const { value } = new ModelSource(
      PLATE,
      removals.map((path) => `${path}=null`),
    );
    expect(value).toEqual({ ...(new ModelSource(PLATE).value as object), parameters: {} });
  });

  it('may add a parameter that a later override uses', () => {
    const { value } = new ModelSource(PLATE, ['parameters.end=3', 'solve.until=2*end']);
    expect(checkModel(value).settings.until).toBe(6);
  });
});
