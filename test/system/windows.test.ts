/** What Windows does to files, by a stand-in. Each result must equal that of a run which nothing has hindered. */
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { folderWith, lugr, reportIn, sets } from '../cli/command.js';
import { tableIn } from '../cli/sweeping.js';

const STAND_IN = fileURLToPath(new URL('../support/windows.cjs', import.meta.url));
const RUN = ['run', 'rod.yaml', '--json', '--checkpoint-every', '0', ...sets('output.every=0.1')];

function onWindows(folder, others, words) {
  writeFileSync(join(folder, 'windows.json'), JSON.stringify(others));
  return lugr(folder, words, ['--require', STAND_IN]);
}

/** The reports, the checkpoint and the journal are left out, since they hold the seconds taken. */
function dataIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  const data = names.filter((name) => !/^report\.\w+$|\.lugr$/.test(name));
  return Object.fromEntries(data.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

let unhindered: Record<string, string> | undefined;
function expectedData() {
  if (!unhindered) {
    const folder = folderWith();
    lugr(folder, [...RUN, '--out', 'out']);
    unhindered = dataIn(join(folder, 'out'));
  }
  return unhindered;
}

it('writes, resumes and overwrites a folder while a virus scanner delays each rename and removal', () => {
  const folder = folderWith();
  const scanned = (words) => onWindows(folder, { scanner: 3 }, words);
  expect(scanned([...RUN, '--out', 'out'])).toMatchObject({ status: 0, stderr: '' });
  expect(dataIn(join(folder, 'out'))).toEqual(expectedData());
  const { stdout, stderr } = scanned(['resume', 'out', '--json', ...sets('solve.until=2')]);
  expect([stderr, reportIn(stdout).outputs.at(-1)?.probes.middle.u]).toEqual(['', expect.closeTo(2.25, 6)]);
  expect(scanned([...RUN, '--out', 'out', '--overwrite'])).toMatchObject({ status: 0, stderr: '' });
  expect(dataIn(join(folder, 'out'))).toEqual(expectedData());
});

it.each([false, true])('goes on while its files are held for a time, and catches up (exclusive: %s)', (exclusive) => {
  const folder = folderWith();
  const names = ['probes.csv', 'budget.csv', 'solution.nc', 'solution.pvd', 'checkpoint.lugr'];
  const holds = names.map((name) => ({ name, from: 4, until: 12, exclusive }));
  expect(onWindows(folder, { holds }, [...RUN, '--out', 'out'])).toMatchObject({ status: 0, stderr: '' });
  expect(dataIn(join(folder, 'out'))).toEqual(expectedData());
});

it.each([false, true])('puts a table that is held to the end beside it, and says so (exclusive: %s)', (exclusive) => {
  const folder = folderWith();
  const holds = [{ name: 'probes.csv', from: 6, exclusive }];
  const { status, stdout, stderr } = onWindows(folder, { holds }, [...RUN, '--out', 'out']);
  const { warnings } = reportIn(stdout);
  expect([status, warnings]).toEqual([0, [expect.stringMatching(/probes\.csv is out of date.*probes\.latest\.csv/)]]);
  expect(stderr).toContain(warnings[0]);
  expect(reportIn(readFileSync(join(folder, 'out/report.json'), 'utf8')).warnings).toEqual(warnings);
  const { 'probes.latest.csv': spare, ...others } = dataIn(join(folder, 'out'));
  expect(others['probes.csv'].length).toBeLessThan(spare.length);
  expect({ ...others, 'probes.csv': spare }).toEqual(expectedData());

  expect(reportIn(lugr(folder, ['resume', 'out', '--json']).stdout).warnings).toEqual([]);
  expect(dataIn(join(folder, 'out'))).toEqual(expectedData());
});

it('names the held files of an earlier run, which it can neither replace nor remove', () => {
  const folder = folderWith();
  lugr(folder, [...RUN, '--out', 'out', ...sets('parameters.k=2', 'output.fronts.half=u = 1')]);
  const holds = [{ name: 'integrals.csv' }, { name: 'fronts.csv' }];
  const { warnings } = reportIn(onWindows(folder, { holds }, [...RUN, '--out', 'out', '--overwrite']).stdout);
  expect(warnings).toEqual([
    expect.stringContaining('integrals.csv is out of date'),
    expect.stringContaining('fronts.csv is left from an earlier run'),
  ]);
  expect(dataIn(join(folder, 'out'))['integrals.latest.csv']).toBe(expectedData()['integrals.csv']);
});

it('fails if its last checkpoint cannot be put in place, and can be resumed', () => {
  const folder = folderWith();
  expect(onWindows(folder, { holds: [{ name: 'checkpoint.lugr', from: 6 }] }, [...RUN, '--out', 'out'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/At t = 1, out.checkpoint\.lugr cannot be written.*lugr resume out/s),
  });
  expect(lugr(folder, ['resume', 'out']).status).toBe(0);
  expect(dataIn(join(folder, 'out'))).toEqual(expectedData());
});

it('gathers a sweep while a spreadsheet holds its table, and replaces no sweep then', () => {
  const folder = folderWith();
  const words = (values) => ['sweep', 'rod.yaml', '--plot', 'warm', '--json', '--vary', `k=${values}`];
  const holds = [{ name: 'sweep.csv' }];
  lugr(folder, words('1'));
  const { status, stdout, stderr } = onWindows(folder, { holds }, words('1,2'));
  const { table } = JSON.parse(stdout);
  expect([status, table]).toEqual([0, join('rod-sweep', 'sweep.latest.csv')]);
  expect(stderr).toContain('sweep.csv is out of date');
  const spare = readFileSync(join(folder, table), 'utf8');

  expect(onWindows(folder, { holds }, [...words('3'), '--overwrite']).stderr).toContain('another program has it open');
  expect(lugr(folder, ['sweep', 'rod-sweep', '--gather', '--plot', 'warm']).status).toBe(0);
  expect(tableIn(folder).map(({ k }) => k)).toEqual(['1', '1', '2', '2']);
  expect(readFileSync(join(folder, 'rod-sweep/sweep.csv'), 'utf8')).toBe(spare);
  expect(readdirSync(join(folder, 'rod-sweep'))).not.toContain('sweep.latest.csv');
});
