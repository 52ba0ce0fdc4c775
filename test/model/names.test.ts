import { expect, it } from 'vitest';
import { type ModelDefinition, solve } from '../../src/index.js';
import { ModelSource } from '../../src/model/schema/source.js';
import { textCell } from '../../src/output/formats/csv.js';

/** Roles that cannot share a name are in different groups. */
const GROUPS = [['FIELD', 'TABLE', 'BOX', 'PROBE', 'INTEGRAL', 'EVENT', 'FRONT'], ['PARAMETER', 'VALUE'], ['DEFINED']];

const MODEL = `domain: { x: [0, 1], cells: 8, remove: { BOX: { x: [0, 0.25] } } }
parameters: { PARAMETER: 1 }
zones: [{ where: x > 0.5, PARAMETER: 2 }]
data: { TABLE: { text: "0,1\\n1,2" } }
define: { DEFINED: PARAMETER * dx(FIELD) }
fields:
  FIELD: { equation: dt(FIELD) = div(DEFINED) + TABLE(t), exact: x }
boundary: [{ side: all, FIELD: FIELD = 1 }, { side: BOX, FIELD: FIELD = 0.25 }]
solve: { until: 0.01, step: 0.005, levels: 1, estimateError: true }
output:
  integrals: { INTEGRAL: FIELD }
  events: { EVENT: { when: t > 0.012 } }
  values: { VALUE: 2 * FIELD }
  fronts: { FRONT: FIELD = 0.6 }
`;

/** The report of a run that is resumed, with the name in these roles, as JSON in which the name is "NAME". */
function reportWith(name: string, roles: readonly string[]): string {
  const named = (text: string): string => text.replaceAll(new RegExp(roles.join('|'), 'g'), name);
  const read = (...overrides: string[]): ModelDefinition =>
    new ModelSource(named(MODEL), ['parameters.PARAMETER=3', 'output.probes.PROBE=0.5', ...overrides].map(named))
      .value as ModelDefinition;
  const report = solve(read('solve.until=0.02'), { resume: solve(read()).checkpoint() }).report();
  return JSON.stringify({ ...report, seconds: undefined }).replaceAll(name, 'NAME');
}

it.each(GROUPS.map((roles) => [roles]))('what every object inherits is just a name, as %j', (roles) => {
  const plain = reportWith('ordinary', roles);
  expect(plain).toContain('"status":"ok"');
  for (const name of ['__proto__', 'constructor', 'toString', 'then']) expect(reportWith(name, roles)).toBe(plain);
});

it('no override reaches what objects inherit', () => {
  const { value } = new ModelSource('a: 1', ['__proto__.leak=1', 'constructor.prototype.leak=1']);
  expect(JSON.stringify(value)).toBe('{"a":1,"__proto__":{"leak":1},"constructor":{"prototype":{"leak":1}}}');
  expect({}).not.toHaveProperty('leak');
});

it('a value under __proto__ is checked like any other', () => {
  const { value } = new ModelSource(MODEL, ['output.events.__proto__={ wen: t > 1 }']);
  expect(() => solve(value as ModelDefinition)).toThrow('output.events.__proto__.wen: unknown key');
});

it.each(['=1+1', '@SUM(A1)', '-2+3', ' =A1'])('%j is no formula in a CSV file', (name) => {
  expect(textCell(name)).toBe(`'${name}`);
});
