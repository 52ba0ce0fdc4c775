import { describe, expect, it } from 'vitest';
import { formatPath } from '../../src/model/errors.js';
import { plate, refusalOf } from './plate.js';

describe('a faulty equation is refused at the fault, with its remedy', () => {
  // The $ marks where the message must point.
  it.each([
    ['dt(u) = $kapa * u', 'did you mean "kappa"?'],
    ['dt(u) = $U', 'did you mean "u"?'],
    ['dt(u) = $viscosity', 'add it under "parameters" or "define"'],
    ['dt(u) = $sqtr(u)', 'did you mean "sqrt"?'],
    ['dt(u) = $dz(u)', 'the domain has only x and y'],
    ['dt(u) = $sin', 'write sin(...)'],
    ['dt(u) = $kappa(1 - u)', 'write "kappa * (...)"'],
    ['dt(u) = 2$u', 'to multiply, write "*"'],
    ['dt(u) = sin$(u', 'add ")"'],
    ['dt(u) = u$)', 'remove it'],
    ['dt(u) = u +$', 'ends too soon'],
    ['dt(u) - u$', 'needs "="'],
    ['dt(u) $== u', 'a single "="'],
    ['dt(u) = if(x $= 0, 1, 0)', 'write "=="'],
    ['dt(u) = if(0 < x $< 1, 1, 0)', 'write "a < b and b < c"'],
    ['dt(u) = $atan2(u)', 'takes 2 arguments'],
    ['dt(u) = $sqrt(-1)', 'has no value'],
    ['dt(u) = u $+ grad(u)', 'a scalar and a vector of 2'],
    ['dt(u) = grad(u) $* grad(u)', 'write dot(a, b)'],
    ['dt(u) = $div(u)', 'takes a vector'],
    ['dt(u) = $div([u, u, u])', 'a vector of 2 components'],
    ['dt(u) = $dx(dxx(u))', 'add a field'],
    ['$dt(dt(u)) = laplace(u)', '"v = dt(u)"'],
    ['dt(u) = $exact(u)', 'has no "exact"'],
  ])('%s', (marked, remedy) => {
    const { reason, place } = refusalOf(() => plate(`fields.u.equation=${JSON.stringify(marked.replace('$', ''))}`));
    expect(reason).toContain(remedy);
    expect(place).toEqual({ path: ['fields', 'u', 'equation'], within: marked.indexOf('$') });
  });

  it('also where it is nested too deeply to read', () => {
    const equation = `dt(u) = ${'('.repeat(1500)}u${')'.repeat(1500)}`;
    expect(refusalOf(() => plate(`fields.u.equation=${equation}`)).reason).toContain('name parts of it under "define"');
  });
});

describe('a faulty key is refused by its path, with its remedy', () => {
  it.each([
    ['domain.x=[1, 0]', 'domain.x', 'low must come before high'],
    ['domain.cells=[4]', 'domain.cells', 'one number for each axis'],
    ['domain.cells=[4, 2.5]', 'domain.cells[1]', 'whole number'],
    ['domain.cells=[1e5, 1e5]', 'domain.cells', 'use fewer'],
    ['domain.periodic=[z]', 'domain.periodic[0]', 'not an axis'],
    ['domain.remove.hole={ x: [0.3, 0.5] }', 'domain.remove.hole.x[0]', 'use 0.25 or 0.5'],
    ['domain.remove.hole={ x: [2, 3] }', 'domain.remove.hole', 'outside the domain'],
    ['domain.remove.hole={ x: [0, 1] }', 'domain.remove', 'leave nothing'],
    ['domain.remove.top={ x: [0, 0.5] }', 'domain.remove.top', 'names a side'],
    ['parameters.kappa=x', 'parameters.kappa', 'belongs under "define"'],
    ['parameters.kappa=1/0', 'parameters.kappa', 'finite'],
    ['parameters={ kappa: 1, pi: 3 }', 'parameters.pi', 'already built in'],
    ['parameters.u=1', 'parameters.u', 'already a field'],
    ['define={ a: b, b: a }', 'define.b', 'a -> b -> a'],
    ['fields.u.intial=0', 'fields.u.intial', 'did you mean "initial"?'],
    ['fields.u.initial=null', 'fields.u', '"initial" is missing'],
    ['fields.u.initial=u', 'fields.u.initial', 'cannot depend on the fields'],
    ['fields.u.scale=0', 'fields.u.scale', 'greater than zero'],
    ['fields.u.equation=x = 1', 'fields.u.equation', 'holds no field'],
    ['fields.u.equation=dt(u) = dn(u)', 'fields.u.equation', 'only in a boundary condition'],
    ['fields.v.equation=u = 1', 'fields.v', 'nothing determines it'],
    ['boundary[0].side=[left, rihgt]', 'boundary[0].side[1]', 'did you mean "right"?'],
    ['boundary[0].side=[left, right, top]', 'boundary', 'no condition on side y-'],
    ['boundary[0].U=u = 0', 'boundary[0].U', 'did you mean "u"?'],
    ['boundary[0].u=3', 'boundary[0].u', '"u = 3"'],
    ['boundary[0].z=[0, 1]', 'boundary[0].z', 'no z axis'],
    ['boundary[1]={ side: top, x: [2, 3], u: u = 1 }', 'boundary[1]', 'covers no part of the boundary'],
    ['solve.until=null', 'solve', '"until" is missing'],
    ['solve.until=-1', 'solve.until', 'before the start'],
    ['solve.method=RKC', 'solve.method', 'did you mean "rkc"?'],
    ['solve.levels=0', 'solve.levels', 'whole number from 1'],
    ['solve.step=1e-12', 'solve.step', 'use a larger one'],
    ['solve.timeTolerance=1e-20', 'solve.timeTolerance', 'below rounding error'],
    ['solve.memoryLimit=4.1', 'solve.memoryLimit', '4 at most'],
    ['domain.crs=UTM 31', 'domain.crs', 'such as EPSG:32631'],
    ['domain.crs=EPSG:4326', 'domain.crs', 'give a projected system'],
    ['output.units.U=m', 'output.units.U', 'did you mean "u"?'],
    ['output.every=1e-12', 'output.every', 'use a longer interval'],
    ['output.probes.p=[0.5]', 'output.probes.p', 'a point [x, y]'],
    ['output.probes.p=[0.5, 2]', 'output.probes.p', 'outside the domain'],
    ['output.events.e={ when: u > 1, stop: yes }', 'output.events.e.stop', 'true or false'],
  ])('%s', (override, path, remedy) => {
    const { message, place } = refusalOf(() => plate(override));
    expect(message).toContain(remedy);
    expect(formatPath(place.path)).toBe(path);
  });
});

describe('a missing boundary condition', () => {
  it('is found on a stretch shorter than a cell', () => {
    const entries = '[{ side: [left, right, bottom], u: u = 0 }, { side: top, x: [[0, 0.3], [0.4, 1]], u: u = 1 }]';
    expect(refusalOf(() => plate(`boundary=${entries}`)).message).toContain('side y+, at x = 0.35, y = 1');
  });

  it('is found on the walls of a removed box', () => {
    const hole = 'domain.remove.hole={ x: [0.25, 0.5], y: [0.25, 0.5] }';
    expect(refusalOf(() => plate(hole, 'boundary[0].side=[x-, x+, y-, y+]')).message).toContain('on side hole');
  });

  it('is no fault on a periodic axis', () => {
    const { boundary } = plate('domain.periodic=[x]', 'boundary[0].side=[bottom, top]');
    expect(boundary.map(({ axis }) => axis)).toEqual([1, 1]);
  });

  it('is no fault for a field whose equation has no space derivative of it', () => {
    const { boundary } = plate('fields.v.equation=v = laplace(u)');
    expect(boundary.map(({ conditions }) => conditions.map(Boolean))).toEqual(Array(4).fill([true, false]));
  });
});
