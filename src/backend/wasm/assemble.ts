/** The binary form of a module with one function. See the WebAssembly specification, chapter 5. */

/** An instruction's name, then its immediate numbers, then its operands. */
export type Tree = readonly (string | number | Tree)[];
export type ValueType = 'i32' | 'f32' | 'f64' | 'v128';

export interface Definition {
  /** By the numbers that `local.get` and `local.set` use. */
  readonly variables: readonly { readonly type: ValueType; readonly isParameter: boolean }[];
  readonly body: readonly Tree[];
}

const TYPES = { i32: 0x7f, f32: 0x7d, f64: 0x7c, v128: 0x7b };
const [EMPTY_BLOCK, ELSE, END, LOCAL_GET] = [0x40, 0x05, 0x0b, 0x20];
export const MOST_PAGES = 65535;

/** Names with consecutive codes, from the given one on. A dash skips a code. */
function coded(prefix: readonly number[], lists: Record<number, string>): [string, number[]][] {
  return Object.entries(lists).flatMap(([first, names]) =>
    names.split(' ').map((name, n): [string, number[]] => [name, [...prefix, ...unsigned(Number(first) + n)]]),
  );
}

const CODES = new Map([
  ...coded([], {
    3: 'loop if',
    13: 'br_if - - call',
    26: 'drop select',
    33: 'local.set',
    40: 'i32.load - f32.load f64.load',
    54: 'i32.store - f32.store f64.store',
    65: 'i32.const - - f64.const i32.eqz i32.eq i32.ne i32.lt_s i32.lt_u i32.gt_s',
    97: 'f64.eq f64.ne f64.lt',
    106: 'i32.add i32.sub i32.mul - - - - i32.and i32.or',
    153: 'f64.abs f64.neg',
    160: 'f64.add f64.sub f64.mul f64.div f64.min f64.max',
    182: 'f32.demote_f64 f64.convert_i32_s f64.convert_i32_u - - f64.promote_f32',
  }),
  ...coded([0xfc], { 3: 'i32.trunc_sat_f64_u' }),
  ...coded([0xfd], {
    0: 'v128.load',
    9: 'v128.load32_splat v128.load64_splat v128.store v128.const i8x16.shuffle',
    19: 'f32x4.splat f64x2.splat',
    31: 'f32x4.extract_lane f32x4.replace_lane f64x2.extract_lane f64x2.replace_lane',
    71: 'f64x2.eq f64x2.ne f64x2.lt - f64x2.le',
    77: 'v128.not v128.and v128.andnot v128.or - v128.bitselect',
    86: 'v128.load32_lane v128.load64_lane',
    90: 'v128.store32_lane v128.store64_lane v128.load32_zero v128.load64_zero',
    148: 'f64x2.nearest',
    203: 'i64x2.shl - i64x2.shr_u',
    228: 'f32x4.add f32x4.sub f32x4.mul',
    236: 'f64x2.abs f64x2.neg - f64x2.sqrt f64x2.add f64x2.sub f64x2.mul f64x2.div f64x2.min f64x2.max f64x2.pmin f64x2.pmax',
  }),
]);

/** LEB128 */
function unsigned(value: number, bytes: number[] = []): number[] {
  let rest = value;
  for (; rest >= 0x80; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest);
  return bytes;
}

function signed(value: number, bytes: number[]): void {
  let rest = value | 0;
  for (; rest >= 0x40 || rest < -0x40; rest >>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest & 0x7f);
}

function list(items: readonly (readonly number[])[]): number[] {
  return unsigned(items.length).concat(...items);
}

function sized(bytes: readonly number[]): number[] {
  return unsigned(bytes.length).concat(bytes);
}

function text(name: string): number[] {
  return sized(Array.from(name, (letter) => letter.charCodeAt(0)));
}

function codeOf({ variables, body }: Definition): number[] {
  let [parameters, next] = [0, variables.filter(({ isParameter }) => isParameter).length];
  const places = variables.map(({ isParameter }) => (isParameter ? parameters++ : next++));
  const bytes = list(variables.filter(({ isParameter }) => !isParameter).map(({ type }) => [1, TYPES[type]]));
  const put = (tree: Tree): void => {
    const name = tree[0] as string;
    if (name === 'local.get') {
      bytes.push(LOCAL_GET);
      unsigned(places[tree[1] as number], bytes);
      return;
    }
    const code = CODES.get(name);
    if (!code) throw new Error(`no code for the instruction "${name}"`);
    if (name === 'if' || name === 'loop') {
      // ['if', condition, statements, statements otherwise] or ['loop', statements]
      if (name === 'if') put(tree[1] as Tree);
      bytes.push(code[0], EMPTY_BLOCK);
      for (let part = name === 'if' ? 2 : 1; part < tree.length; part++) {
        if (part === 3) bytes.push(ELSE);
        for (const statement of tree[part] as Tree[]) put(statement);
      }
      bytes.push(END);
      return;
    }
    let numbers = 1;
    while (typeof tree[numbers] === 'number') numbers++;
    for (let operand = numbers; operand < tree.length; operand++) put(tree[operand] as Tree);
    for (let n = 0; n < code.length; n++) bytes.push(code[n]);
    for (let n = 1; n < numbers; n++) {
      const value = tree[n] as number;
      if (name === 'local.set') unsigned(places[value], bytes);
      else if (name === 'i32.const') signed(value, bytes);
      else if (name === 'f64.const' || name === 'v128.const')
        bytes.push(...new Uint8Array(Float64Array.of(value).buffer));
      else unsigned(value, bytes);
    }
  };
  for (const statement of body) put(statement);
  bytes.push(END);
  return bytes;
}

/** It imports `host.memory`, and functions `host.0`, `host.1`, ... of these many doubles; and exports `run`. */
export function assemble(
  definition: Definition,
  arities: readonly number[],
  isMemoryShared: boolean,
): Uint8Array<ArrayBuffer> {
  const signature = (types: readonly number[], hasResult: boolean): number[] => [
    0x60,
    ...sized(types),
    ...sized(hasResult ? [TYPES.f64] : []),
  ];
  const parameters = definition.variables.filter(({ isParameter }) => isParameter).map(({ type }) => TYPES[type]);
  const own = unsigned(arities.length);
  const memory = [...text('host'), ...text('memory'), 2, isMemoryShared ? 3 : 1, 1, ...unsigned(MOST_PAGES)];
  const sections = {
    1: [...arities.map((arity) => signature(Array<number>(arity).fill(TYPES.f64), true)), signature(parameters, false)],
    2: [memory, ...arities.map((_, index) => [...text('host'), ...text(String(index)), 0, ...unsigned(index)])],
    3: [own],
    7: [[...text('run'), 0, ...own]],
    10: [sized(codeOf(definition))],
  };
  const head = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  return new Uint8Array(
    head.concat(...Object.entries(sections).map(([id, items]) => [Number(id)].concat(sized(list(items))))),
  );
}
