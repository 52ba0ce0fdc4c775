import { describe, expect, it } from 'vitest';
import { summarizeSweep } from '../../src/cli/sweep-summary.js';
import { product, variedList } from '../../src/node/sweep/case-list.js';
import { caseTable } from '../../src/node/sweep/case-table.js';
import type { Gathered } from '../../src/node/sweep/gathering.js';
import { Keys } from '../../src/node/sweep/keys.js';
import { arraySizeIn } from '../../src/node/sweep/slurm-client.js';
import { sbatchOptions } from '../../src/node/sweep/slurm-script.js';
import { activityOf, lossOf } from '../../src/node/sweep/slurm-states.js';
import { sweepFigure } from '../../src/node/sweep/sweep-figure.js';

const keys = new Keys({ parameters: { k: 1, rate: 2 }, define: { source: 'k' } });
const cases = (...options: string[]) => product(options.map((option) => variedList(option, keys)));

function gathered(table: string): Gathered {
  const list = caseTable(table, keys);
  return {
    plan: { title: 'Study', ...list },
    headings: list.columns.map(({ name }) => name),
    outcomes: list.rows.map(() => ({ status: 'ok' })),
    quantities: [{ kind: 'event', name: 'dry', values: list.rows.map((_, index) => [index]) }],
  } as Gathered;
}

describe('lists of values', () => {
  it.each([
    ['k=1, 0.50,1.0D-3,−2', '1|0.5|0.001|-2'],
    ['k=[1, 2]', '1|2'],
    ['k=linspace(-0.1, 0.3, 5),7', '-0.1|0|0.1|0.2|0.3|7'],
    ['k=geomspace(1e-3, 1, 4)', '0.001|0.01|0.1|1'],
    ['solve.levels=2..4', '2|3|4'],
    ['domain.cells=[20,20],[40,40]', '[20,20]|[40,40]'],
    ['source=max(k, 1), 1/3', 'max(k, 1)|1/3'],
    ['title="a, b",c', '"a, b"|c'],
  ])('reads %s', (option, values) => {
    expect(cases(option).rows.join('|')).toBe(values);
  });

  it('combines them, with the last changing fastest', () => {
    const { columns, rows } = cases('k=1,2', 'boundary[0].side=left,top');
    expect(columns.map(({ path }) => path)).toEqual(['parameters.k', 'boundary.0.side']);
    expect(rows.join('|')).toBe('1,left|1,top|2,left|2,top');
  });

  it.each([
    [['k'], 'expected KEY=VALUES'],
    [['raet=1'], 'did you mean "rate"?'],
    [['constructor=1'], 'has no parameter "constructor"'],
    [['k=1,,2'], 'a value is missing'],
    [['k=0,01,0,02'], '01 has a leading zero; commas part the values'],
    [['k=linspace(0,01,5)'], '01 has a leading zero'],
    [['k=0,5,0,7'], '0 comes twice'],
    [['k=1..3,2.0'], '2 comes twice'],
    [['k=0:0.1:1'], 'write a range as linspace'],
    [['k=geomspace(0, 1, 3)'], 'the same sign'],
    [['k=linspace(0, 1, 1e12)'], 'at most 100000 cases'],
    [['k=1..1000', 'rate=1..1000'], 'this makes 1000000 cases'],
    [['k=1', 'parameters.k=2'], 'varied twice'],
  ])('refuses %s', (options, message) => {
    expect(() => cases(...options)).toThrow(message);
  });
});

describe('tables of cases', () => {
  it.each([
    'k,rate\n0.5,1\n-2,0.001\n',
    '\uFEFFsep=;\nStudy of k, and rate;;\n;;\nk;rate;\n0,5;1;\n;;\n−2;1,0D-03;\n',
    '# by hand\n k   rate\n0.5  1\n-2  1e-3',
    '\tk (m/s)\trate [1/d]\n\t.5\t1\n\t-2\t1.00E-03\n',
    ',k,rate\n0,0.5,1\n1,-2,0.001\n',
    '"","k","rate"\n"1",0.5,1\n"2",-2,0.001\n',
    '"k","rate"\n0.5,1\n-2,0.001\n',
    '"";"k";"rate"\n"1";0,5;1\n"2";-2;0,001\n',
    '```csv\nk,rate\n0.5,1\n-2,0.001\n```\n',
    '| k | rate |\n|:-:|---|\n| 0.5 | 1 |\n| -2 | 0.001 |\n',
    'k,rate\n0.5,1\n-2,0.001\nTotal,1.001\n',
    ',k,rate\n0,0.5,1\n1,-2,0.001\nmean,-0.75,0.5005\n',
    '"k" "rate"\n0.5 1\n-2 0.001\n',
    '"k","rate"\n"0,5","1"\n"-2","0,001"\n',
  ])('reads %j', (text) => {
    const { columns, rows } = caseTable(text, keys);
    expect([columns.map(({ name }) => name).join(), rows.join('|')]).toEqual(['k,rate', '0.5,1|-2,0.001']);
  });

  it('reads one column with decimal commas', () => {
    expect(caseTable('k\n0,5\n1,25\n', keys).rows).toEqual([['0.5'], ['1.25']]);
  });

  it('drops a total and an average, and keeps cases that are labelled min, max and mean', () => {
    const labelsIn = (text) => caseTable(`name,k\n${text}`, keys).rows.map(([label]) => label);
    expect(labelsIn('a,1\nb,2\nTotal,3\nAverage,1.5')).toEqual(['a', 'b']);
    expect(labelsIn('base,2\nmin,1\nmax,3\nmean,2\naverage,5')).toEqual(['base', 'min', 'max', 'mean', 'average']);
  });

  it('prints a label as it was typed', () => {
    expect(summarizeSweep(gathered('name,k\n007,0.50\n'))).toMatch(/007 +0\.5 +ok/);
  });

  it.each([
    ['name,k,rate\nwet,1,2\n007,3,4\n', ['wet,007']],
    ['name,k\nwet,1\ndry,3\n', ['k']],
    ['note,k,rate\nwet,1,2\ndry,3,4\n', ['k', 'rate']],
    ['name,k,rate\nwet,1,2\nwet,3,4\n', ['k', 'rate']],
  ])('plots %j against %j', (table, axes) => {
    const study = gathered(table);
    const [panels] = sweepFigure(study, study.quantities).rows;
    expect(panels.map(({ across }) => across.labels?.join() ?? across.name)).toEqual(axes);
  });

  it('keeps labels, lists and empty cells', () => {
    const { columns, rows } = caseTable('Name,domain.cells,k\n007,"[4, 4]",\n"a;\nb",8,1/3\n', keys);
    expect(columns.map(({ path }) => path)).toEqual([undefined, 'domain.cells', 'parameters.k']);
    expect(rows).toEqual([
      ['007', '[4, 4]', ''],
      ['a;\nb', '8', '1/3'],
    ]);
  });

  it.each([
    ['', 'it is empty'],
    ['k,rate\n', 'no cases below'],
    ['1,2\n3,4\n', 'line 1: no row names the keys'],
    ['k,raet\n1,2\n', 'did you mean "rate"?'],
    ['solve.levels,raet\n1,2\n', 'did you mean "rate"?'],
    ['k,rate\n1,2\n0,5,2\n', 'line 3: column 3 has a value and no heading'],
    [',k\n1,2\n5,3\n', 'column 1 has a value and no heading'],
    ['k;rate\n1,250;2\n', 'may mark decimals or thousands'],
    ['k;rate\n1,5;2.5\n', 'may mark decimals or thousands'],
    ['k,rate\n#REF!,2\n', 'line 2: "#REF!" is a spreadsheet'],
    ['note,k\n"two\nlines",1\nb,#REF!\n', 'line 4: "#REF!"'],
    ['k,rate\n1,"2\n3,4\n', 'line 2: a quote'],
    ['k,rate\n1,01/02/2024\n', 'error or date'],
  ])('refuses %j', (text, message) => {
    expect(() => caseTable(text, keys)).toThrow(message);
  });
});

describe('what Slurm says and is told', () => {
  it('takes the lesser limit on an array', () => {
    expect(arraySizeIn('MaxArraySize            = 4001\nSchedulerParameters     = (null)')).toBe(4001);
    expect(arraySizeIn('MaxArraySize = 4001\nSchedulerParameters = defer,max_array_tasks=50')).toBe(50);
  });

  it.each([
    ['REQUEUE_HOLD', '0:0', 'queued'],
    ['EXPEDITING', '0:0', 'queued'],
    ['SUSPENDED', '0:0', 'running'],
    ['COMPLETING', '0:0', 'running'],
    ['TIMEOUT', '0:9', 'interrupted'],
    ['PREEMPTED', '0:0', 'interrupted'],
    ['FAILED', '0:15', 'interrupted'],
    ['FAILED', '127:0', 'crashed'],
    ['OUT_OF_MEMORY', '0:125', 'crashed'],
    ['NODE_FAIL', '0:0', 'crashed'],
  ])('takes %s with %s for %s', (state, exitCode, status) => {
    const task = { job: '1', index: 0, state, exitCode };
    expect(activityOf(task) ?? lossOf(task)[0]).toBe(status);
  });

  it('makes one word of each option, and keeps its own', () => {
    expect(sbatchOptions(['--time 1-00 -p short', '--comment=a b'])).toEqual([
      '--time=1-00',
      '-pshort',
      '--comment=a b',
    ]);
    expect(() => sbatchOptions(['--array=1-3'])).toThrow('settles this itself');
    expect(() => sbatchOptions(['time=3'])).toThrow('expected an option of sbatch');
  });
});
