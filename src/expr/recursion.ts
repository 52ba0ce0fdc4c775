/** Recursion over chains of any length, on a stack of bounded depth. */

/** Thrown to unwind the stack. It is no Error, since nobody reads a trace of it. */
class TooDeep {
  constructor(readonly path: unknown) {}
}

/**
 * A memoized recursive function. When calls are nested more than `mostDepth` deep, the stack is unwound and they are
 * begun again, the innermost first. So `compute` must have no side effect before its last `recurse`. If a key can lead
 * back to itself, `refuseCircle` is called with the keys of that cycle.
 */
export function recursion<Key, T>(
  compute: (key: Key, recurse: (key: Key) => T) => T,
  mostDepth: number,
  refuseCircle?: (circle: Key[]) => never,
): (key: Key) => T {
  const known = new Map<Key, T>();
  /** The keys under way, outermost first. Only those from `base` on have a call on the stack. */
  const path: Key[] = [];
  const waiting = refuseCircle && new Set<Key>();
  let base = 0;

  const finish = (key: Key): T => {
    const value = compute(key, recurse);
    known.set(key, value);
    waiting?.delete(key);
    path.pop();
    return value;
  };
  const finishAll = (): T => {
    for (;;) {
      base = path.length - 1;
      try {
        const value = finish(path[base]);
        if (path.length === 0) return value;
      } catch (error) {
        if (error instanceof TooDeep && error.path === path) continue;
        path.length = 0;
        waiting?.clear();
        throw error;
      }
    }
  };
  const recurse = (key: Key): T => {
    const found = known.get(key);
    if (found !== undefined || known.has(key)) return found as T;
    if (waiting?.has(key)) refuseCircle?.([...path.slice(path.indexOf(key)), key]);
    waiting?.add(key);
    if (path.push(key) === 1) return finishAll();
    if (path.length - base > mostDepth) throw new TooDeep(path);
    return finish(key);
  };
  return recurse;
}
