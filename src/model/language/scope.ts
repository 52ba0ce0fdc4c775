/** A model's expressions, read for what each key allows: constants, functions of place and time, equations. */

import { evaluate } from '../../expr/evaluate.js';
import { constant, type Expr, rebuild } from '../../expr/graph.js';
import { JUMPS } from '../../expr/operations.js';
import { parseEquation } from '../../expr/parse.js';
import { contains, holding, memoized, replace } from '../../expr/traverse.js';
import type { Compilation } from '../compilation.js';
import type { DataContext } from '../data/read-data.js';
import { AXES, ModelError, type Path, type Place } from '../errors.js';
import type { Functions, ModelDefinition } from '../schema/definition.js';
import type { Expression, Scalar } from '../schema/values.js';
import { type Calendar, calendarOf } from '../time/calendar.js';
import { mapValue, scalarOf, type Value } from './builtins.js';
import { expandBalances, type Space } from './calculus.js';
import { functionsOf } from './functions.js';
import { Names } from './names.js';
import {
  coordinate,
  holdsField,
  isConstant,
  isLocal,
  isTime,
  isZoned,
  jet,
  MID_STEP,
  parameter,
  TIME,
  zoned,
} from './symbols.js';
import { placed, Translator } from './translate.js';

/** What an expression may hold besides coordinates, time and constants. */
export interface Allowed {
  readonly fields?: boolean;
  readonly dt?: boolean;
  readonly normal?: boolean;
}

export class Scope {
  readonly parameters: number[] = [];
  /** The scalars that zones set, each with its value outside them. */
  readonly zoned: { readonly value: Expr; readonly path: Path }[] = [];
  readonly calendar: Calendar | undefined;
  readonly data: DataContext;
  readonly fieldNames: readonly string[];
  readonly dimension: number;
  private readonly names = new Names();
  private readonly translator: Translator;

  constructor(
    private readonly definition: ModelDefinition,
    readonly space: Space,
    given: Functions,
    compilation: Compilation,
  ) {
    const { names } = this;
    this.dimension = space.dimension;
    this.fieldNames = Object.keys(definition.fields);
    this.calendar = calendarOf(definition.time);
    this.data = { calendar: this.calendar, seriesCalls: [], warnings: [], compilation };
    const functions = functionsOf(definition, space, given, this.data);
    this.translator = new Translator(names, functions, this.fieldNames, this.dimension, this.calendar);

    names.provide('t', () => TIME);
    names.provide('pi', () => constant(Math.PI));
    for (let axis = 0; axis < this.dimension; axis++) names.provide(AXES[axis], () => coordinate(axis));
    for (const [field, [name, { exact }]] of Object.entries(definition.fields).entries()) {
      names.declare(['fields', name], 'a field', () => jet(field));
      if (exact !== undefined) names.provide(`exact(${name})`, () => this.scalar(exact, ['fields', name, 'exact']));
    }
    for (const [name, value] of Object.entries(definition.parameters ?? {}))
      names.declare(['parameters', name], 'a parameter', (path) => this.parameter(value, path));
    for (const [name, value] of Object.entries(definition.define ?? {}))
      names.declare(['define', name], 'defined', (path) => this.translator.value(value, path));
    // Every name is translated now, so that a fault in an unused one is reported too.
    for (const name of names.all) names.meaningOf(name);
  }

  get origins(): ReadonlyMap<Expr, Place> {
    return this.translator.origins;
  }

  hasWrittenDiv(field: string): boolean {
    return this.translator.withWrittenDiv.has(`fields.${field}`);
  }

  number(source: Scalar, path: Path): number {
    return this.valueOfConstant(this.scalar(source, path, { fields: true }), path);
  }

  /** The value of an expression in t and parameters alone. */
  valueAt(root: Expr, time: number): number {
    return evaluate(root, (leaf) => (isTime(leaf) ? time : this.parameters[leaf.indices[0]]));
  }

  scalar(source: Scalar, path: Path, allowed: Allowed = {}): Expr {
    return expandBalances(this.finish(this.translator.value(source, path), path, allowed), this.space);
  }

  /** An expression of the solution, for outputs and conditions. Each `div` is expanded into derivatives of fields. */
  observed(source: Scalar, path: Path, allowed: Allowed = {}): Expr {
    return expandBalances(this.scalar(source, path, { ...allowed, fields: true }), this.space);
  }

  /** The same for a scalar, or a vector with a component for each axis. */
  observedValue(source: Expression, path: Path): Expr | Expr[] {
    const value = this.translator.value(source, path);
    const observe = (item: Value): Expr => expandBalances(this.finish(item, path, { fields: true }), this.space);
    if (!Array.isArray(value)) return observe(value);
    if (value.length === this.dimension && !value.some(Array.isArray)) return value.map(observe);
    throw new ModelError(
      `expected a scalar, or a vector with a component for each axis; give each of these numbers a name of its own`,
      path,
    );
  }

  /** A value that is constant within each zone. */
  material(source: Expression, path: Path): Value {
    const value = this.translator.value(source, path);
    placed(path, 0, () => this.translator.extent.checkSize(value));
    return mapValue(value, (item) => {
      if (!contains(item, (node) => isTime(node) || (isLocal(node) && !isZoned(node)))) return item;
      throw new ModelError(
        'must be constant, free of coordinates, time and fields; an expression that varies belongs under "define"',
        path,
      );
    });
  }

  /** `left = right`, as left - right. `usualLeft` is for the message about a text with one side. */
  equation(source: Expression, path: Path, allowed: Allowed, usualLeft: string): Expr {
    if (typeof source !== 'string')
      throw new ModelError(`expected an equation, such as "${usualLeft} = ${source}"`, path);
    const value = this.translator.text(source, path, (text) => parseEquation(text, usualLeft));
    return this.finish(value, path, allowed);
  }

  /** The field's exact solution, if the model gives one. */
  exact(name: string): Expr | undefined {
    const key = `exact(${name})`;
    return this.names.has(key) ? (this.names.meaningOf(key) as Expr) : undefined;
  }

  private parameter(source: Expression, path: Path): Value {
    const isSetByZones = this.definition.zones?.some((zone) => Object.hasOwn(zone, path[1]) && path[1] !== 'where');
    return mapValue(this.material(source, path), (item) => {
      if (isSetByZones) return zoned(this.zoned.push({ value: item, path }) - 1);
      // A parameter that depends on a zoned one stays an expression, so that it varies by zone too.
      return isConstant(item) ? parameter(this.parameters.push(this.valueOfConstant(item, path)) - 1) : item;
    });
  }

  private valueOfConstant(root: Expr, path: Path): number {
    if (!isConstant(root))
      throw new ModelError('must be constant: free of coordinates, time, fields and what zones set', path);
    const value = evaluate(root, (leaf) => this.parameters[leaf.indices[0]]);
    if (!Number.isFinite(value)) throw new ModelError(`comes out as ${value}; it must be a finite number`, path);
    return value;
  }

  private finish(value: Value, path: Path, allowed: Allowed): Expr {
    const root = placed(path, 0, () => scalarOf(value, 'this'));
    placed(path, 0, () => this.translator.extent.checkSize(root));
    const refuse = (reason: string): never => {
      throw new ModelError(reason, path);
    };
    const has = (operator: string): boolean => contains(root, (node) => node.operator === operator);
    if (!allowed.fields && holdsField(root)) refuse('cannot depend on the fields; use coordinates, t and parameters');
    if (!allowed.dt && has('dt'))
      refuse('dt(...) of a field is for equations and conditions; add a field such as "r = dt(u)"');
    if (!allowed.normal && has('normal')) refuse('normal(...) and dn(...) have meaning only in a boundary condition');
    return this.judgeSwitchesAtMidStep(root);
  }

  /** Puts the middle of the step for t in comparisons of t with constants, so that each has one value in a step. */
  private judgeSwitchesAtMidStep(root: Expr): Expr {
    const varies = holding(isLocal);
    return memoized<Expr>((node, recurse) => {
      const isSwitch = JUMPS.has(node.operator) && !varies(node);
      const result = isSwitch ? replace(node, TIME, MID_STEP) : rebuild(node, node.operands.map(recurse));
      const origin = this.origins.get(node);
      if (origin) this.translator.origins.set(result, origin);
      return result;
    })(root);
  }
}
