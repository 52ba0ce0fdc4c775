/** A model as text with overrides, and finding the line that a fault lies on. */

import { isAlias, isMap, isNode, isScalar, isSeq, type Node, stringify } from 'yaml';
import type { Place } from '../errors.js';
import type { ModelDefinition } from './definition.js';
import { type Override, parseOverride, withOverrides } from './overrides.js';
import { type Position, YamlText } from './yaml.js';

export { type Position, SourceError } from './yaml.js';

export class ModelSource {
  /** What the text holds, with the overrides applied; not yet checked. */
  readonly value: unknown;
  private readonly yaml: YamlText;
  private readonly overridden: readonly Override[];

  /** Each override is `PATH=VALUE`, with the value in YAML; `null` removes the key. */
  constructor(
    readonly text: string,
    overrides: readonly string[] = [],
  ) {
    this.yaml = new YamlText(text);
    this.overridden = overrides.map(parseOverride);
    this.value = withOverrides(this.yaml.value, this.overridden);
  }

  /** Where a place of the model was written: in the text, or in the override that is given back. */
  locate({ path, within }: Place): Position | { readonly override: string } {
    const override = this.overridden.findLast((candidate) =>
      candidate.path.every((key, index) => String(path[index]) === String(key)),
    );
    if (override) return { override: override.text };
    let [node, key]: (Node | undefined)[] = [this.yaml.document.contents ?? undefined];
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(this.yaml.document);
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === step)
        : undefined;
      const next = isSeq(node) ? node.items[Number(step)] : pair?.value;
      if (!isNode(next)) {
        const creator = this.overridden.findLast((candidate) =>
          path.every((part, index) => candidate.path[index] === part),
        );
        return creator ? { override: creator.text } : this.yaml.positionAt((key ?? node)?.range?.[0] ?? 0);
      }
      [node, key] = [next, pair?.key as Node | undefined];
    }
    if (within === 'key' || !isScalar(node))
      return this.yaml.positionAt(((within === 'key' && key) || node)?.range?.[0] ?? 0);
    return this.yaml.positionAt(
      typeof within === 'number' ? this.offsetIn(node, String(node.value), within) : (node.range?.[0] ?? 0),
    );
  }

  /**
   * The offset in the text of a character of a scalar's value. Quotes, escapes and folded lines make the two differ,
   * but their visible characters come in the same order.
   */
  private offsetIn(node: Node, value: string, within: number): number {
    const { text } = this.yaml;
    const [start, end] = node.range ?? [0, 0];
    let offset = /^[>|]/.test(text[start]) ? text.indexOf('\n', start) : start;
    for (let index = 0; index <= within && index < value.length; index++) {
      if (/\s/.test(value[index])) continue;
      const found = text.indexOf(value[index], offset);
      if (found < 0 || found >= end) break;
      offset = index === within ? found : found + 1;
    }
    return offset;
  }
}

/** The YAML of a model that came as an object. */
export function modelText(model: ModelDefinition): string {
  return stringify({ ...model, solve: { ...model.solve, start: model.solve.start === undefined ? undefined : '' } });
}
