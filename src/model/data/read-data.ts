/** The `data` key: tables that expressions call like functions. One argument makes a series, and more make a raster. */
import { callExternal, type Expr } from '../../expr/graph.js';
import { contains, replace } from '../../expr/traverse.js';
import type { Compilation } from '../compilation.js';
import { formatNumber, ModelError } from '../errors.js';
import { type Builtin, ShapeError, scalarOf } from '../language/builtins.js';
import { dependsOnTimeAlone, isConstant, isTime, MID_STEP, TIME } from '../language/symbols.js';
import type { DataDefinition } from '../schema/data.js';
import type { Calendar } from '../time/calendar.js';
import { MILLISECONDS } from '../time/clock-text.js';
import { isGridText, type Raster, readRaster } from './raster.js';
import { readSeries, type Series } from './series.js';
import type { Call } from './series-argument.js';
import { DataError } from './table-cells.js';

/** A series that is called with a function of time. */
export interface SeriesCall {
  readonly name: string;
  readonly argument: Expr;
  readonly range: Series['range'];
}

/** What the tables of a model share: its calendar, and what is noted as expressions call them. */
export interface DataContext {
  readonly calendar: Calendar | undefined;
  readonly seriesCalls: SeriesCall[];
  readonly warnings: string[];
  readonly compilation: Compilation;
}

/** A warning if a series is called with t itself, and its heading names another unit than that of t. */
function warningsAboutUnit(name: string, { unit }: Series, calendar: Calendar | undefined): string[] {
  if (!calendar || !unit || unit === calendar.unit) return [];
  const ratio = MILLISECONDS[calendar.unit] / MILLISECONDS[unit];
  const converted = ratio > 1 ? `${formatNumber(ratio, 9)} * t` : `t / ${formatNumber(1 / ratio, 9)}`;
  return [
    `The times of ${name} are headed as ${unit}s, but t counts ${calendar.unit}s, and plain numbers are not converted. Write ${name}(${converted}).`,
  ];
}

export function dataFunction(name: string, given: string | DataDefinition, context: DataContext): Builtin {
  const path = ['data', name];
  const entry: DataDefinition = typeof given === 'string' ? { file: given } : given;
  const { file, text } = entry;
  if (text === undefined) {
    const remedy =
      file === undefined
        ? 'give its "file" or its "text"'
        : 'load the model with readModel from lugr/node, or give the table as "text"';
    throw new ModelError(`the table has not been read; ${remedy}`, path);
  }
  const source = { ...entry, text };
  /** The table is read once for each way in which it is called. */
  const once = <Key, Reading extends Series | Raster>(read: (key: Key) => Reading): ((key: Key) => Reading) => {
    const readings = new Map<Key, Reading>();
    return (key) => {
      try {
        const reading = readings.get(key) ?? context.compilation.once(`${name} ${key}`, () => read(key));
        if (!readings.has(key)) context.warnings.push(...reading.warnings);
        readings.set(key, reading);
        return reading;
      } catch (error) {
        throw error instanceof DataError
          ? new ModelError(file ? `${file}: ${error.message}` : error.message, path)
          : error;
      }
    };
  };
  const rasterIn = once((dimension: number) => readRaster(name, source, dimension));
  const seriesFor = once((call: Call) => readSeries(name, source, call, context.calendar));

  const call: Builtin['call'] = (...operands) => {
    const scalars = operands.map((operand) => scalarOf(operand, `an argument of ${name}`));
    if (scalars.length > 3)
      throw new ShapeError(`a table takes one argument, as in ${name}(t), or two or three, as in ${name}(x, y)`);
    if (scalars.length > 1) return callExternal(rasterIn(scalars.length).external, scalars);
    if (isGridText(text)) throw new ShapeError(`${name} is a raster; write ${name}(x, y)`);
    const [argument] = scalars;
    const series = seriesFor(contains(argument, isTime) ? 'time' : isConstant(argument) ? 'constant' : 'other');
    if (!dependsOnTimeAlone(argument)) return callExternal(series.external, [argument, argument]);
    if (argument === TIME) context.warnings.push(...warningsAboutUnit(name, series, context.calendar));
    context.seriesCalls.push({ name, argument, range: series.range });
    // Like a comparison on t, the piece is chosen in the middle of the step.
    return callExternal(series.external, [argument, replace(argument, TIME, MID_STEP)]);
  };
  return { arity: 1, variadic: true, call, expands: true };
}
