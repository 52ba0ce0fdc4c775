import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { checkAsUsual } from '../support/checking.js';
import { relativeError } from '../support/models.js';
import { remedyIn } from '../support/warnings.js';

checkAsUsual();

/** u = sin(3πx) cos(3πt). A grid slows the wave, so the error at the probe grows with time. */
const string = (cells, solve = {}, output = { probes: { a: [1 / 6] } }) => ({
  domain: { x: [0, 1], cells },
  fields: {
    u: { equation: 'dt(u) = v', initial: 'sin(3 * pi * x)' },
    v: { equation: 'dt(v) = dxx(u)', initial: 0, scale: 10 },
  },
  boundary: [{ side: 'all', u: 'u = 0', v: 'v = 0' }],
  solve: { until: 0.75, levels: 1, method: 'dirk3', ...solve },
  output,
});
function stringError({ outputs }) {
  const { u, v } = outputs.at(-1).probes.a;
  return Math.max(relativeError(u, Math.SQRT1_2), relativeError(v, -3 * Math.PI * Math.SQRT1_2));
}

/** u = exp(-π²t) sin(πx) */
const rod = (solve = {}, rest = {}) => ({
  domain: { x: [0, 1], cells: 20 },
  fields: { u: { equation: 'dt(u) = laplace(u)', initial: 'sin(pi * x)' } },
  boundary: [{ side: 'all', u: 'u = 0' }],
  solve: { until: 0.1, levels: 1, ...solve },
  output: { probes: { a: [0.5] } },
  ...rest,
});

const reportOn = (model, options) => solve(model, options).report();
const changesIn = ({ notes }) => notes.filter((note) => note.includes('the results change by'));
const percentIn = (text) => Number(/([\d.]+)%/.exec(text)[1]) / 100;
const untimed = (report) => ({ ...report, seconds: undefined });

function withRemedy(model, warnings) {
  const changed = structuredClone(model);
  for (const [, section, key, value] of remedyIn(warnings).map((pair) => /(\w+)\.(\w+)=(.*)/.exec(pair)))
    changed[section][key] = JSON.parse(value);
  return changed;
}

function expectQuiet(report) {
  expect(report.warnings).toEqual([]);
  expect(changesIn(report)).toHaveLength(1);
}

describe('a result that is off', () => {
  it('gets a warning with the size of its error, and with a remedy that works', () => {
    const report = reportOn(string(15));
    expect(stringError(report)).toBeGreaterThan(0.05);
    expect(report.warnings).toEqual([expect.stringMatching(/^The results are likely off.*[uv] at a/)]);
    expect(percentIn(report.warnings[0]) / stringError(report)).toBeCloseTo(1, 0);
    const better = reportOn(withRemedy(string(15), report.warnings));
    expect(stringError(better)).toBeLessThan(0.02);
    expect(better.warnings).toEqual([]);
  });

  it.each([
    ['an integral', { integrals: { square: 'u^2' } }, 'square'],
    ['an event', { events: { back: { when: 'u > 0.5 and t > 0.4', at: [1 / 6], stop: true } } }, 'the time of back'],
    ['the fields, if nothing else is asked for', {}, 'the field v'],
  ])('may be %s', (_, output, name) => {
    expect(reportOn(string(6, {}, output)).warnings.join()).toContain(name);
  });

  it('may be so from its fixed step', () => {
    const model = rod(
      { step: 0.25, until: 1 },
      { fields: { u: { equation: 'dt(u) = 2 * u', initial: 1 } }, boundary: [] },
    );
    const report = reportOn(model);
    const error = (one) => relativeError(one.outputs.at(-1).probes.a.u, Math.exp(2));
    expect(error(report)).toBeGreaterThan(0.05);
    expect(error(reportOn(withRemedy(model, report.warnings)))).toBeLessThan(0.025);
  });

  it('may be so from a scale that is far too large', () => {
    const reportWith = (scale) => {
      const fields = { u: { equation: 'dt(u) = laplace(u)', initial: '1e-9 * exp(-((x - 0.5) / 0.05)^2)', scale } };
      return reportOn(rod({ until: 1e-3, levels: 4 }, { fields }));
    };
    const error = ({ outputs }) => relativeError(outputs[0].probes.a.u, (1e-9 * 0.05) / Math.sqrt(0.05 ** 2 + 4e-3));
    const report = reportWith(1);
    expect(error(report)).toBeGreaterThan(0.05);
    const [, scale] = /likely off.*set fields\.u\.scale: (\S+)\.$/.exec(report.warnings.join());
    expect(error(reportWith(scale))).toBeLessThan(0.01);
  });

  it('may have faded far below the scale of its field', () => {
    const { outputs, warnings } = reportOn(rod({ levels: 3, until: 0.65 }));
    expect(relativeError(outputs[0].probes.a.u, Math.exp(-0.65 * Math.PI ** 2))).toBeGreaterThan(0.05);
    expect(warnings.join()).toContain('u at a');
  });

  it('is named as singular at a point source', () => {
    const { warnings } = reportOn({
      domain: { x: [0, 1], cells: 20, coordinates: 'axisymmetric' },
      fields: { s: { equation: 'div(grad(s)) + point([0]) = 0' } },
      boundary: [{ side: 'right', s: 's = 0' }],
      solve: { until: 'steady' },
      output: { probes: { well: [0], beside: [0.3] } },
    });
    expect(warnings).toEqual([expect.stringMatching(/^A probe lies at a point source.*s at well/)]);
  });

  it('is found if it is a reaction front that sticks to every grid tried', () => {
    const nagumo = (cells) => ({
      domain: { x: [0, 400], cells },
      fields: { u: { equation: 'dt(u) = laplace(u) + u * (1 - u) * (u - 0.3)', initial: 'if(x < 195, 1, 0)' } },
      boundary: [{ side: 'all', u: 'dn(u) = 0' }],
      solve: { until: 200, levels: 1, timeTolerance: 1e-3 },
      output: { fronts: { f: 'u = 0.5' } },
    });
    const stuck = reportOn(nagumo(20));
    const way = ({ outputs }) => outputs.at(-1).fronts.f.positions[0] - 195;
    expect(way(stuck)).toBeLessThan(1);
    const [, more] = /thinner than a cell.*Use (\d) more solve\.levels/.exec(stuck.warnings.join());
    const mended = { ...nagumo(20), solve: { until: 200, levels: 1 + Number(more), check: false } };
    // The speed is (1 - 2a) / √2.
    expect(relativeError(way(reportOn(mended)), 200 * 0.4 * Math.SQRT1_2)).toBeLessThan(0.05);
  });
});

describe('a result that is right', () => {
  it.each([60, 61])('has only a note with its change, on %i cells', (cells) => {
    const report = reportOn(string(cells));
    expect(stringError(report)).toBeLessThan(0.01);
    expectQuiet(report);
    // At second order, the change is three times the error.
    expect(percentIn(changesIn(report)[0]) / (3 * stringError(report))).toBeCloseTo(1, 0);
  });

  it('is cleared by a second opinion if only the coarser grid has wiggles', () => {
    const report = reportOn({
      domain: { x: [0, 1], cells: 40 },
      fields: { u: { equation: 'dx(u) = 0.01 * dxx(u) + 1', initial: 0 } },
      boundary: [{ side: 'all', u: 'u = 0' }],
      solve: { until: 'steady', levels: 1 },
      output: { probes: { a: [0.9] } },
    });
    expect(relativeError(report.outputs.at(-1).probes.a.u, 0.9)).toBeLessThan(0.01);
    expect([report.warnings, changesIn(report).length]).toEqual([[], 2]);
  });

  it('may be zero by symmetry, far out in a tail, or on a large constant', () => {
    const output = {
      probes: { edge: [0.001] },
      integrals: { odd: '(x - 0.5) * u', warm: 'u + 300' },
      values: { g: 'dx(u)' },
    };
    expectQuiet(reportOn(rod({}, { output })));
  });

  it('may be a field that is uniform', () => {
    const fields = { u: { equation: 'dt(u) = laplace(u) + exp(-u)', initial: 0 } };
    const report = reportOn(rod({ until: 5 }, { fields, boundary: [{ side: 'all', u: 'dn(u) = 0' }], output: {} }));
    expect(relativeError(report.outputs[0].range.u[0], Math.log(6))).toBeLessThan(0.01);
    expectQuiet(report);
  });

  it('is not checked in plain diffusion that meets its tolerances, unless that is asked for', () => {
    expect(reportOn(rod({ levels: 3 })).notes).toEqual([]);
    expectQuiet(reportOn(rod({ levels: 3, check: true })));
  });
});

describe('the check', () => {
  it('is off with solve.check: false, and changes no result', () => {
    const [on, off] = [true, false].map((check) => reportOn(string(15, { check })));
    expect([off.warnings, changesIn(off), off.seconds.check]).toEqual([[], [], undefined]);
    expect(on.outputs).toEqual(off.outputs);
  });

  it('costs nothing until a report is asked for', () => {
    let calls = 0;
    const functions = { source: () => 0 * calls++ };
    const run = solve(
      rod({}, { fields: { u: { equation: 'dt(u) = laplace(u) + source(x)', initial: 'sin(pi * x)' } } }),
      { functions },
    );
    const before = calls;
    expectQuiet(run.report());
    const after = calls;
    run.report();
    expect([after > before, calls]).toEqual([true, after]);
  });

  const plate = (cells, levels) => ({
    domain: { x: [0, 1], y: [0, 1], cells, remove: { hole: { x: [0.2, 0.5], y: [0.4, 0.6] } } },
    fields: { u: { equation: 'div(grad(u)) = 0', exact: 'exp(x) * sin(y)', initial: 0 } },
    boundary: [{ side: 'all', u: 'u = exact(u)' }],
    solve: { until: 'steady', levels, refine: [{ where: 'x < 0.3', level: levels }], check: true },
    output: { probes: { a: [0.1, 0.5] } },
  });

  it.each([
    ['a coarser base grid', plate(20, 1), 'twice'],
    ['a level less', plate(10, 2), 'twice'],
    ['a finer grid', plate(10, 1), 'half'],
  ])('keeps the holes of a domain, with %s', (_, model, size) => {
    const report = reportOn(model);
    expectQuiet(report);
    expect(changesIn(report)[0]).toContain(`${size} as large`);
  });

  it("follows a program's monitor", () => {
    expectQuiet(reportOn(rod({ levels: 4 }), { monitor: ({ spacing }) => spacing[0] / 0.03 }));
  });

  it('judges the last run of solve.accuracy, if that has events or fronts', () => {
    const output = { events: { cool: { when: 'u < 0.5', at: [0.5] } } };
    expectQuiet(reportOn(rod({ accuracy: 1e-3 }, { output })));
    expect(changesIn(reportOn(rod({ accuracy: 1e-3 })))).toEqual([]);
  });

  it('takes another grid if the coarse run fails', () => {
    // The step is stable, and twice the step is not.
    const fields = { u: { equation: 'dt(u) = 1e-3 * laplace(u) - 2700 * (u - 1)', initial: 1.01 } };
    const boundary = [{ side: 'all', u: 'dn(u) = 0' }];
    const report = reportOn(rod({ method: 'ssprk3', step: 6e-4, until: 0.2 }, { fields, boundary }));
    expect(report.outputs.at(-1).probes.a.u).toBeCloseTo(1, 6);
    expectQuiet(report);
    expect(changesIn(report)[0]).toContain('half as large');
  });

  it('can be left, which interrupts the run, and taken up from its checkpoint', () => {
    const run = solve(string(15));
    for (const _ of run.checking()) break;
    expect(run.report().status).toBe('interrupted');
    expect(untimed(reportOn(string(15), { resume: run.checkpoint() }))).toEqual(untimed(reportOn(string(15))));
  });
});

describe('a run that goes on', () => {
  it('from the middle has the report of the uninterrupted one, also with solve.start', () => {
    const model = rod({ start: solve(rod()).checkpoint() }, { fields: { u: { equation: 'dt(u) = laplace(u)' } } });
    const run = start(model);
    for (const { t } of run.steps()) if (t > 0.05) break;
    const resumed = reportOn(model, { resume: run.checkpoint() });
    expectQuiet(resumed);
    expect(untimed(resumed)).toEqual(untimed(run.advance().report()));
  });

  it('beyond its end is checked again', () => {
    const run = solve(string(24, { until: 0.05 }));
    expectQuiet(run.report());
    expect(reportOn(string(24, { until: 2.1 }), { resume: run.checkpoint() }).warnings).toHaveLength(1);
    expect(run.advance(2.1).report().warnings).toHaveLength(1);
  });

  it('past an event that stopped it is compared at its end', () => {
    const output = { probes: { a: [0.5] }, events: { cool: { when: 't > 0.01', stop: true } } };
    expect(changesIn(solve(rod({}, { output })).advance().report())).toEqual([expect.stringContaining('t = 0.1.')]);
  });

  it('with a probe that has moved is not compared with its old place', () => {
    const resume = solve(rod({ until: 0.05 })).checkpoint();
    const { warnings } = reportOn(rod({}, { output: { times: [0.05], probes: { a: [0.2] } } }), { resume });
    expect(warnings).toEqual([expect.stringContaining('was redefined')]);
  });
});

describe('an estimate that is in doubt', () => {
  it('is trusted once the check bears it out', () => {
    const fields = {
      u: {
        equation: 'dt(u) + div(upwind([1], u) - 0.05 * grad(u)) = 0',
        exact: 'exp(-0.2 * pi^2 * t) * sin(2 * pi * (x - t))',
      },
    };
    const model = (check) =>
      rod(
        { estimateError: true, until: 0.5, check },
        { domain: { x: [0, 1], cells: 40, periodic: ['x'] }, fields, boundary: [] },
      );
    const [checked, unchecked] = [true, false].map((check) => reportOn(model(check)));
    const { estimate, error } = checked.outputs.at(-1);
    expect(Math.abs(Math.log2(estimate.u.l2 / error.u.l2))).toBeLessThan(1);
    expect([checked.warnings, estimate.u.trusted, unchecked.outputs.at(-1).estimate.u.trusted]).toEqual([
      [],
      true,
      false,
    ]);
  });

  it('gets a warning if it misses most of a large error', () => {
    const fields = { u: { equation: 'dt(u) + div(upwind([1], u)) = 0', exact: 'sin(pi * (x - t))^8' } };
    const domain = { x: [0, 1], cells: 20, periodic: ['x'] };
    const settings = { estimateError: true, until: 1, method: 'ssprk3' };
    const { outputs, warnings } = reportOn(rod(settings, { domain, fields, boundary: [] }));
    expect(outputs.at(-1).estimate.u.l2 / outputs.at(-1).error.u.l2).toBeLessThan(0.2);
    expect(warnings.join()).toContain('estimate cannot be trusted');
  });
});

it('a budget that does not close gets a warning, whose remedy closes it', () => {
  const [open, closed] = ['none', 'conservative'].map((coupling) =>
    reportOn({
      domain: { x: [0, 1], y: [0, 1], cells: 5 },
      fields: { u: { equation: 'div(grad(u)) = -0.01', initial: 0 } },
      boundary: [
        { side: 'all', u: 'dn(u) = 0' },
        { side: 'left', y: [0, 0.1], u: 'u = 1' },
        { side: 'right', u: 'u = 0' },
      ],
      solve: { until: 'steady', spaceTolerance: 0.1, coupling, check: false },
    }),
  );
  expect(open.warnings.join()).toMatch(/budget of u is off.*solve\.coupling: conservative/);
  expect(closed.warnings).toEqual([]);
});
