import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { start } from '../../src/index.js';
import { checkShape } from '../../src/model/schema/schema.js';
import { ModelFile } from '../../src/node/model-file.js';
import { decodeCheckpoint } from '../../src/run/checkpoints/checkpoint.js';
import { folderWith, lugr, ROD, sets } from './command.js';

describe('lugr check', () => {
  it('describes a model without solving it', () => {
    // A solve would fail at t = 0.6.
    const model = ROD.replace('k * laplace(u)', 'k * laplace(u) + sqrt(0.6 - t)');
    const { status, stdout } = lugr(folderWith({ 'rod.yaml': model }), ['check', 'rod.yaml', ...sets('solve.until=2')]);
    expect(status).toBe(0);
    expect(stdout).toContain('rod.yaml is a valid model: Warming rod');
    expect(stdout).toContain('1 field (u) in 1 dimension');
    expect(stdout).toContain('from t = 0 to 2');
  });

  it('refuses rkc for a model without an explicit form', () => {
    const model = ROD.replace('dt(u) =', '1 =');
    const { status, stderr } = lugr(folderWith({ 'rod.yaml': model }), [
      'check',
      'rod.yaml',
      ...sets('solve.method=rkc'),
    ]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/^rod\.yaml:9:15: .*set solve\.method to bdf2/);
  });

  it('keeps control characters in a model from the terminal', () => {
    const model = ROD.replace('Warming rod', String.raw`"rod\e[2J"`);
    const { stdout } = lugr(folderWith({ 'rod.yaml': model }), ['check', 'rod.yaml']);
    expect(stdout).toContain('valid model: rod');
    expect(stdout).not.toContain('\x1b');
  });
});

describe('bad input exits with 2 and one message', () => {
  it.each(['run', 'check'])('%s shows the line, and points at the fault', (command) => {
    const folder = folderWith({ 'rod.yaml': ROD.replace('laplace', 'laplase') });
    expect(lugr(folder, [command, 'rod.yaml'])).toEqual({
      status: 2,
      stdout: '',
      stderr: [
        'rod.yaml:9:27: fields.u.equation: unknown function "laplase"; did you mean "laplace"?',
        '      equation: dt(u) = k * laplase(u)',
        '                            ^',
        '',
      ].join('\n'),
    });
  });

  it.each([
    ['a mistyped key', ROD.replace('until', 'untill'), /^model:15:3: .*did you mean "until"/],
    ['a decimal comma', ROD.replace('[0.5]', '[0,5, 0,75]'), /^model:19:12: .*decimals with a point/],
    ['a device as a table', `${ROD}data: { f: /dev/zero }`, /^model:27:12: .*device or a pipe/],
    ['a folder as a table', `${ROD}data: { f: . }`, /^model:27:12: .*this is a folder/],
    ['an empty file', '', /^model:1:1: .*domain, fields and solve/],
    ['a start that is not finite', ROD.replace('x^2 + 2', 'log(x) + 2'), /^model:10:12: .*at x = 0.*log\(0\)/],
    [
      'a fault in JSON',
      '{"domain": {"x": [0, 1], "cells": 4}, "solve": {"until": 1},\n"fields": {"u": {"equation": "dt(u) = -w"}}}',
      /^model:2:40: .*unknown name "w"/,
    ],
  ])('%s', (_, model, message) => {
    const { status, stdout, stderr } = lugr(folderWith({ model }), ['run', 'model', '--json']);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(message);
    // The message, the line and the pointer.
    expect(stderr.trimEnd().split('\n').length).toBeLessThanOrEqual(3);
  });

  it.each([
    ['run missing.yaml', /^missing\.yaml: .*no such file/],
    ['run .', /this is a folder/],
    ['run /dev/zero', /this is a device/],
    ['run', /missing required argument/],
    ['run rod.yaml --jsno', /unknown option '--jsno'/],
    ['run rod.yaml --set solve.method=bfd2', /^rod\.yaml: --set solve\.method=bfd2: .*did you mean "bdf2"/],
  ])('lugr %s', (line, message) => {
    const { status, stdout, stderr } = lugr(folderWith(), line.split(' '));
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

it('prints the version of the package', () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(lugr(folderWith(), ['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});

it('recalls a model whose tables are larger than a model file may be', () => {
  const text = `${'# a long remark\n'.repeat(700_000)}0,1\n1,2\n`;
  const model = { ...checkShape(parse(ROD)), data: { f: { text } } };
  const checkpoint = decodeCheckpoint(start(model).checkpoint());
  expect(new ModelFile('rod').recall(checkpoint).data).toEqual(model.data);
});
