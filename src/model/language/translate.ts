/** The translation of a model's expressions into the graph. */
import { constant, type Expr, joinInPairs } from '../../expr/graph.js';
import { parseExpression } from '../../expr/parse.js';
import { ExpressionError, type Syntax } from '../../expr/syntax.js';
import { formatPath, ModelError, type Path, type Place } from '../errors.js';
import type { Expression } from '../schema/values.js';
import type { Calendar } from '../time/calendar.js';
import { type Builtin, binary, ShapeError, scalarsIn, unary, type Value } from './builtins.js';
import { CalculusError } from './calculus.js';
import { type DatedSyntax, parseWithDates } from './dates.js';
import { Extent, MOST_COMPONENTS } from './extent.js';
import {
  ALIASES,
  doubtAboutNumber,
  meaningOfHabit,
  remedyForFunction,
  remedyForName,
  type Vocabulary,
} from './habits.js';
import type { Names } from './names.js';
import { holdsField } from './symbols.js';

/** The text that is being translated, and its key. */
interface Written {
  readonly text: string;
  readonly path: Path;
  readonly dates: DatedSyntax['dates'];
}

type Of<Type> = Extract<Syntax, { type: Type }>;

/** A longer sum is added in pairs, which keeps its graph shallow. A shorter one rounds as it is written. */
const MOST_TERMS_IN_TURN = 64;

/** Runs `work`, and turns its errors into a `ModelError` at this key and offset. */
export function placed<T>(path: Path, offset: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof ExpressionError) throw new ModelError(error.message, path, error.offset);
    const isOurs = error instanceof ShapeError || error instanceof CalculusError;
    throw isOurs ? new ModelError(error.message, path, offset) : error;
  }
}

export class Translator {
  /** Where each node was first written, for faults that show only in the solve. */
  readonly origins = new Map<Expr, Place>();
  /** The keys whose text has a `div` of the fields, itself or through names; `laplace` does not count. */
  readonly withWrittenDiv = new Set<string>();
  readonly extent = new Extent();

  constructor(
    private readonly names: Names,
    private readonly functions: ReadonlyMap<string, Builtin>,
    private readonly fields: readonly string[],
    private readonly dimension: number,
    private readonly calendar: Calendar | undefined,
  ) {}

  value(source: Expression, path: Path): Value {
    if (typeof source === 'number') return constant(source);
    if (typeof source === 'string') return this.text(source, path, parseExpression);
    const vector = source.map((item, index) => this.value(item, [...path, index]));
    placed(path, 0, () => this.extent.checkShape(vector));
    return vector;
  }

  text(text: string, path: Path, parse: (text: string) => Syntax): Value {
    const { syntax, dates } = placed(path, 0, () => parseWithDates(text, path, this.calendar, parse));
    return this.translate(syntax, { text, path, dates });
  }

  private get vocabulary(): Vocabulary {
    const { dimension, fields } = this;
    return { dimension, fields, values: this.names.all, functions: [...this.functions.keys(), 'exact'] };
  }

  private translate(syntax: Syntax, written: Written): Value {
    if (syntax.type === 'binary') return this.chain(syntax, written);
    return this.recorded(syntax.offset, written, () => {
      switch (syntax.type) {
        case 'number':
          return this.number(syntax, written);
        case 'name':
          return this.name(syntax, written);
        case 'vector':
          return syntax.operands.map((operand) => this.translate(operand, written));
        case 'unary':
          return unary(syntax.operator, this.translate(syntax.operand, written));
        case 'call':
          return syntax.name === 'exact' ? this.exact(syntax) : this.call(syntax, written);
      }
    });
  }

  /** The value that `build` gives, once it is checked and its origin is noted. */
  private recorded(offset: number, { path }: Written, build: () => Value): Value {
    return placed(path, offset, () => {
      const value = build();
      this.extent.checkShape(value);
      for (const node of scalarsIn(value)) {
        if (node.operator === 'constant' && !Number.isFinite(node.value))
          throw new ShapeError('this has no value that is finite, like 1/0 or sqrt(-1); check its arguments');
        if (!this.origins.has(node)) this.origins.set(node, { path, within: offset });
      }
      return value;
    });
  }

  /** a + b + c nests to the left as deep as it is long, so it is followed by a loop. */
  private chain(last: Of<'binary'>, written: Written): Value {
    const kindOf = ({ operator }: Of<'binary'>): string => (operator === '-' ? '+' : operator);
    const isAssociative = ['+', 'and', 'or'].includes(kindOf(last));
    const belongs = (link: Of<'binary'>): boolean =>
      isAssociative ? kindOf(link) === kindOf(last) : !['+', 'and', 'or'].includes(kindOf(link));
    const links = [last];
    for (let { left } = last; left.type === 'binary' && belongs(left); left = left.left) links.push(left);
    links.reverse();
    const first = this.translate(links[0].left, written);
    if (!isAssociative || links.length < MOST_TERMS_IN_TURN) {
      return links.reduce(
        (left, { operator, right, offset }) =>
          this.recorded(offset, written, () => binary(operator, left, this.translate(right, written))),
        first,
      );
    }
    const terms = links.map(({ operator, right }) => {
      const term = this.translate(right, written);
      return operator === '-' ? unary('-', term) : term;
    });
    const operator = last.operator === '-' ? '+' : last.operator;
    return joinInPairs([first, ...terms], (a, b) => this.recorded(last.offset, written, () => binary(operator, a, b)));
  }

  private number({ value, text, offset }: Of<'number'>, { dates }: Written): Value {
    const doubt = doubtAboutNumber(text, (name) => this.names.has(name));
    if (doubt) throw new ShapeError(doubt);
    return constant(dates.get(offset) ?? value);
  }

  private name({ name, offset }: Of<'name'>, written: Written): Value {
    if (this.names.has(name)) {
      const value = this.names.meaningOf(name);
      if (this.withWrittenDiv.has(`define.${name}`)) this.noteDiv(written);
      return value;
    }
    const habit = meaningOfHabit(name, offset, this.fields);
    if (habit) return this.translate(habit, written);
    const following = written.text.slice(offset + name.length, offset + name.length + 40);
    throw new ShapeError(`unknown name "${name}"; ${remedyForName(name, following, this.vocabulary)}`);
  }

  private call({ name: given, operands }: Of<'call'>, written: Written): Value {
    // With a parameter of that name, Δ(a + b) is a product that lacks its sign.
    const name = this.functions.has(given) || this.names.has(given) ? given : (ALIASES.get(given) ?? given);
    const { call, expands } = this.functionFor(name, operands.length);
    const value = call(...operands.map((operand) => this.translate(operand, written)));
    if (expands) this.extent.checkSize(value);
    if (name === 'div' && scalarsIn(value).some(holdsField)) this.noteDiv(written);
    return value;
  }

  private noteDiv({ path }: Written): void {
    this.withWrittenDiv.add(formatPath(path.slice(0, 2)));
  }

  private functionFor(name: string, count: number): Builtin {
    const found = this.functions.get(name);
    if (!found && this.names.has(name)) {
      const alone = this.fields.includes(name) ? `for the field itself, write ${name} alone; ` : '';
      throw new ShapeError(`"${name}" is not a function; ${alone}to multiply, write "${name} * (...)"`);
    }
    if (!found) throw new ShapeError(`unknown function "${name}"; ${remedyForFunction(name, this.vocabulary)}`);
    const { arity, variadic } = found;
    if (count > MOST_COMPONENTS) throw new ShapeError(`a function takes ${MOST_COMPONENTS} arguments at most`);
    if (count === arity || (variadic && count > arity)) return found;
    const expected = `${variadic ? 'at least ' : ''}${arity} argument${arity === 1 ? '' : 's'}`;
    const remedy = name === 'log' ? '; for another base, write log(a) / log(base)' : '';
    throw new ShapeError(`${name} takes ${expected}, and has ${count} here${remedy}`);
  }

  private exact({ operands: [operand, ...rest] }: Of<'call'>): Value {
    if (rest.length > 0 || operand?.type !== 'name' || !this.fields.includes(operand.name))
      throw new ShapeError(`exact takes the name of a field, as in exact(${this.fields[0]})`);
    const key = `exact(${operand.name})`;
    if (this.names.has(key)) return this.names.meaningOf(key);
    throw new ShapeError(`the field ${operand.name} has no "exact"; add one under fields.${operand.name}`);
  }
}
