/** The arguments and options of `lugr plot`. */
import { type Command, InvalidArgumentError } from 'commander';
import type { PlotFlags } from './plot.js';

/** As many numbers as `counts` allows. `Number` alone would read an empty text as 0. */
function numbers(text: string, separator: string, counts: readonly number[], example: string): number[] {
  const values = text.split(separator).map((part) => (part.trim() ? Number(part) : Number.NaN));
  if (counts.includes(values.length) && values.every(Number.isFinite)) return values;
  throw new InvalidArgumentError(`Write it like ${example}.`);
}

function number(text: string): number {
  return numbers(text, ',', [1], '2 or 0.25')[0];
}

function timeOrDate(text: string): number | string {
  return /^\d{4}-\d/.test(text) ? text : number(text);
}

/** `x=1,2` gives x and its numbers. */
function alongAxis(text: string, count: number, example: string): [axis: string, values: number[]] {
  const [, axis = '', values = ''] = /^\s*([xyz])\s*=(.*)$/.exec(text) ?? [];
  return [axis, numbers(values, ',', [count], example)];
}

function slice(text: string): object {
  const [axis, [position]] = alongAxis(text, 1, 'z=0.5');
  return { [axis]: position };
}

function window(text: string, earlier: object = {}): object {
  const [axis, interval] = alongAxis(text, 2, 'x=0,100');
  return { ...earlier, [axis]: interval };
}

export function addPlotCommand(program: Command): void {
  program
    .command('plot')
    .description('draw a field as a PNG picture or a GIF animation')
    .argument('<source>', 'a folder of results, or a model file to solve')
    .option('--out <file>', 'a .png or .gif file (default: SOURCE-FIELD.png in the current folder)')
    .option('--field <name>', 'a field or one of output.values (default: the first field)')
    .option('--time <t>', 'the time or date of a picture, or the end of an animation (default: the end)', timeOrDate)
    .option('--size <width[xheight]>', 'in points (default: 720 wide)', (text) =>
      numbers(text, 'x', [1, 2], '800 or 800x600'),
    )
    .option('--scale <factor>', 'pixels to a point (default: 1)', number)
    .option('--grids <style>', 'off, outlines or cells (default: outlines)')
    .option('--range <low,high>', 'the values to span (default: all)', (text) => numbers(text, ',', [2], '0,1'))
    .option('--slice <axis=position>', 'the plane to show of three dimensions (default: halfway along z)', slice)
    .option('--window <axis=low,high>', 'show only this part of an axis; may be repeated', window)
    .option('--arrows <vector>', 'draw a vector of output.values as arrows')
    .option('--no-fronts', 'leave out the lines of output.fronts')
    .option('--title <text>', "in place of the model's title")
    .option('--animate', 'make an animation, as a name that ends in .gif also does')
    .option('--from <t>', 'the time or date at which an animation begins', timeOrDate)
    .option('--rate <frames>', 'frames a second of an animation (default: 12)', number)
    .option(
      '--set <path=value>',
      'override a key of a model; may be repeated',
      (value: string, earlier: string[] = []) => [...earlier, value],
    )
    .action(async (source: string, flags: PlotFlags) => {
      const { plot } = await import('./plot.js');
      process.exitCode = plot(source, flags);
    });
}
