/** Undoes what web pages, word processors and editors do to YAML. Every line keeps its number. */

/** Text in plain quotes. It comes first in the patterns below, so that nothing inside it is changed. */
const QUOTED = String.raw`"(?:[^"\\\n]|\\.){0,2000}"|(?<!\w)'[^'\n]{0,2000}'`;
const CURLY = new RegExp(
  String.raw`${QUOTED}|(?<=(?:^|[:\-[{,]) {0,40})(?:[“„”]([^“„”\n]{0,2000})[”“]|‘([^‘’\n]{0,2000})’)(?= *(?:[,\]}:#]|$))`,
  'gm',
);
const SLASHES = new RegExp(String.raw`${QUOTED}|(?<!\S)//`, 'g');
/** A non-breaking or typographic space, except between digits, where it marks thousands and is left to be refused. */
const FIXED_SPACE = /(?<!\d)[\u00a0\u2000-\u200a\u202f\u3000]|[\u00a0\u2000-\u200a\u202f\u3000](?!\d)/g;

function straightened(whole: string, double?: string, single?: string): string {
  const inner = double ?? single;
  if (inner === undefined) return whole;
  // Single quotes keep the backslashes of a path.
  return inner.includes("'") ? (/["\\]/.test(inner) ? whole : `"${inner}"`) : `'${inner}'`;
}

/** Blanks each `---` after the last line with content. YAML would take it for the start of a second, empty model. */
function withoutClosingMarks(text: string): string {
  const lines = text.split('\n');
  const last = lines.findLastIndex((line) => !/^(---|\.\.\.)?([ \t]+(#.*)?)?$|^#/.test(line));
  return lines.map((line, index) => (index > last && line.startsWith('---') ? '' : line)).join('\n');
}

/** The text without fences, curly quotes, fixed spaces and JSON comments. Characters keep their columns. */
export function repaired(text: string): string {
  let plain = withoutClosingMarks(text.replaceAll(/^```\w*$/gm, ''));
  if (/[^\0-\x7f]/.test(plain)) plain = plain.replaceAll(FIXED_SPACE, ' ');
  if (/[“”‘]/.test(plain)) plain = plain.replaceAll(CURLY, straightened);
  const isJson = /^\s*(\{\s*)?("|\/\/)/.test(plain);
  return isJson ? plain.replaceAll(SLASHES, (whole) => (whole === '//' ? '# ' : whole)) : plain;
}

/** The text as editors show it whose tabs are 2, 4 and 8 columns wide. */
export function withoutTabs(text: string): string[] {
  const widened = (indent: string, width: number): string =>
    ' '.repeat([...indent].reduce((column, blank) => column + (blank === '\t' ? width - (column % width) : 1), 0));
  return [2, 4, 8].map((width) => text.replaceAll(/^[ \t]+/gm, (indent) => widened(indent, width)));
}
