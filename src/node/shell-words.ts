/** Paths in the commands that messages suggest, written so that the command can be pasted. */

export function quotedForSh(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * Double quotes work in both cmd and PowerShell, but leave `$`, backticks or `%` active. A path with one of those gets
 * the single quotes of PowerShell.
 */
function quotedForWindows(path: string): string {
  // A backslash before the closing quote would escape it.
  const trimmed = path.replace(/\\+$/, '/');
  return /[$`%]/.test(trimmed) ? `'${trimmed.replaceAll("'", "''")}'` : `"${trimmed}"`;
}

/** The path as one word of a command line. It has quotes only if it needs them. */
export function shellPath(given: string, platform = process.platform): string {
  // A leading dash would make it an option.
  const path = given.startsWith('-') ? `./${given}` : given;
  if (platform === 'win32') return /^[\p{L}\p{N}_.:/\\-]+$/u.test(path) ? path : quotedForWindows(path);
  return /^[\p{L}\p{N}_.:/,+@-]+$/u.test(path) ? path : quotedForSh(path);
}
