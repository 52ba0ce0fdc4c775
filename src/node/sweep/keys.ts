/** The keys that a sweep varies: any path that `--set` takes, or the bare name of a parameter. */
import { listOf, suggest } from '../../model/errors.js';
import { NAMED_SECTIONS } from '../../model/schema/overrides.js';
import { keysAt } from '../../model/schema/schema.js';

const SECTIONS = keysAt([]);

export class Keys {
  private readonly paths = new Map<string, string>();

  /** The model is as its file has it, and not yet checked. */
  constructor(model: unknown) {
    for (const section of NAMED_SECTIONS) {
      const named = (model as Record<string, unknown> | null)?.[section];
      for (const name of Object.keys(named ?? {}))
        if (!this.paths.has(name)) this.paths.set(name, `${section}.${name}`);
    }
  }

  pathOf(key: string): string | undefined {
    const isPath = SECTIONS.includes(key.split(/[.[]/)[0]) && !key.includes('=');
    return this.paths.get(key) ?? (isPath ? key.replaceAll(/\[(\d+)\]/g, '.$1') : undefined);
  }

  /** The remedy to suggest for a key that names nothing in the model. */
  complaintAbout(key: string): string {
    const names = [...this.paths.keys()];
    const choice = names.length > 0 ? `use ${listOf(names.slice(0, 12))}, or` : 'give';
    return `the model has no parameter "${key}"; ${suggest(key, names, `${choice} a path such as solve.levels`)}`;
  }
}
