/** Valid YAML that is too large to use, or that says something else than its writer meant. */
import { type Document, isAlias, isMap, isScalar, isSeq, type ParsedNode, type YAMLMap, type YAMLSeq } from 'yaml';

/** The most characters of a model's text, also with its aliases written out. */
export const MOST_CHARACTERS = 10_000_000;
const MOST_ALIASES = 10_000;
const MOST_NESTING = 20;

export const QUOTE = 'put the value in quotes if it begins with [ or *, or holds ": " or " #"';

export type Refuse = (reason: string, offset: number) => never;

function checkKeys({ items, flow }: YAMLMap.Parsed, text: string, refuse: Refuse): void {
  const seen = new Set<unknown>();
  for (const [index, { key, value }] of items.entries()) {
    if (!isScalar(key)) continue;
    const [offset] = key.range;
    if (seen.has(key.value)) refuse('not valid YAML: this key is given twice; keep one', offset);
    seen.add(key.value);
    if (!flow || value !== null) continue;
    // { until: 0,5 } is until: 0, and a key 5 with no value.
    const name = String(key.value);
    const before = items[index - 1]?.value;
    const last = before ? text.slice(before.range[0], before.range[1]) : '';
    if (/\d$/.test(last) && /^\d/.test(name))
      refuse(
        `within { } a comma ends the value; write ${last}.${name} for decimals, and thousands with no comma`,
        offset,
      );
    if (name.includes(':')) refuse('put a space after the colon', offset);
    refuse(`"${name}" has no value; within { } write "key: value", and put a value with commas in quotes`, offset);
  }
}

/** Refuses lists whose commas seem to mark decimals or thousands: [0,5, 1,5] by its spacing, [1,000] by its zeros. */
function checkCommas({ items }: YAMLSeq.Parsed, text: string, refuse: Refuse): void {
  const isSpaced = items.slice(0, -1).some(({ range: [, end] }) => /^, \S/.test(text.slice(end, end + 3)));
  for (const [index, { range }] of items.slice(1).entries()) {
    const [start, end] = items[index].range;
    const joined = range[0] === end + 1 ? text.slice(start, range[1]) : '';
    const isOneNumber = /^[-+−]?\d+,(\d+([eEdD][-+]?\d+)?|\d{3}\.\d+)$/.test(joined);
    if (isOneNumber && (isSpaced || /,0\d/.test(joined)))
      refuse(
        `the comma in ${joined} may mark decimals or thousands, or part two items; write decimals with a point, and a space after a comma between items`,
        end,
      );
  }
}

export function checkDocument({ contents }: Document.Parsed, text: string, refuse: Refuse): void {
  /** The length of what each anchor marks, with its aliases written out; undefined while it is still open. */
  const lengths = new Map<string, number | undefined>();
  let [aliases, added] = [0, 0];
  const visit = (node: ParsedNode | null, depth: number): void => {
    if (!node) return;
    const [start, end] = node.range;
    if (depth > MOST_NESTING) refuse(`this is nested more than ${MOST_NESTING} deep; check the brackets`, start);
    if (isAlias(node)) {
      if (!lengths.has(node.source)) refuse(`not valid YAML (no anchor "${node.source}"); ${QUOTE}`, start);
      added += lengths.get(node.source) ?? refuse('this alias stands within its own anchor; remove it', start);
      if (++aliases > MOST_ALIASES || text.length + added > MOST_CHARACTERS)
        refuse(
          `a model may have ${MOST_ALIASES} aliases, and ${MOST_CHARACTERS / 1e6} MB with them written out; name what is repeated under "define"`,
          start,
        );
      return;
    }
    const addedBefore = added;
    if (node.anchor) lengths.set(node.anchor, undefined);
    if (isMap(node)) {
      checkKeys(node, text, refuse);
      for (const { key, value } of node.items) for (const part of [key, value]) visit(part, depth + 1);
    } else if (isSeq(node)) {
      if (node.flow) checkCommas(node, text, refuse);
      for (const item of node.items) visit(item, depth + 1);
    }
    if (node.anchor) lengths.set(node.anchor, Math.max(1, end - start) + added - addedBefore);
  };
  visit(contents, 0);
}
