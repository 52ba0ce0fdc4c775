/** What a model's names stand for. Each meaning is worked out once, when it is first needed. */
import { recursion } from '../../expr/recursion.js';
import { isName, KEYWORDS } from '../../expr/tokens.js';
import { ModelError, type Path } from '../errors.js';
import { ShapeError, type Value } from './builtins.js';

/** How deep names are resolved by recursion. It is low, since each may be a nested expression that takes much stack. */
const MOST_NESTED_CALLS = 3;
const MOST_SHOWN = 8;

function refuseCircle(circle: string[]): never {
  const shown = circle.length > MOST_SHOWN ? [...circle.slice(0, MOST_SHOWN - 2), '...', circle[0]] : circle;
  throw new ShapeError(`"${circle[0]}" is defined by itself (${shown.join(' -> ')}); break the circle`);
}

export class Names {
  private readonly entries = new Map<string, { readonly kind: string; readonly meaning: () => Value }>();

  /** The value of a declared name. */
  readonly meaningOf = recursion<string, Value>(
    (name) => this.entries.get(name)?.meaning() as Value,
    MOST_NESTED_CALLS,
    refuseCircle,
  );

  get all(): string[] {
    return [...this.entries.keys()].filter(isName);
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  /** Adds a built-in meaning. The key need not be a valid name: `exact(u)` is one. */
  provide(key: string, meaning: () => Value): void {
    this.entries.set(key, { kind: 'built in', meaning });
  }

  declare(path: [section: string, name: string], kind: string, meaning: (path: Path) => Value): void {
    const [, name] = path;
    if (!isName(name) || KEYWORDS.includes(name)) {
      const remedy = /[:=]/.test(name) ? '; write "name: value", with a space after the colon' : '';
      throw new ModelError(
        `a name is a letter followed by letters, digits or "_", other than and, or, not${remedy}`,
        path,
        'key',
      );
    }
    const holder = this.entries.get(name);
    if (holder) throw new ModelError(`"${name}" is already ${holder.kind}; choose another name`, path, 'key');
    this.entries.set(name, { kind, meaning: () => meaning(path) });
  }
}
