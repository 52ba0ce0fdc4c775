/** Finds the programs that the package starts in a thread or a process of their own. */
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/**
 * The path of a file under `dist/`. It is undefined in a user's bundle, which has no such file beside it, and as CommonJS
 * has no URL of its own.
 */
export function builtFile(name: string): string | undefined {
  try {
    const path = fileURLToPath(new URL(`../../dist/${name}`, import.meta.url));
    return existsSync(path) ? path : undefined;
  } catch {
    return undefined;
  }
}
