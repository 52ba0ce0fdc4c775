/** Checks of plain arguments. A wrong kind of value is a `TypeError`, and a wrong value a `RangeError`. */

/** A value as a message shows it. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (Array.isArray(value))
    return value.length > 6 ? `an array of ${value.length} items` : `[${value.map(shown).join(', ')}]`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return ArrayBuffer.isView(value) ? `a typed array (${value.constructor.name})` : 'an object';
}

export function requireObject(value: unknown, name: string): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || ArrayBuffer.isView(value))
    throw new TypeError(`${name} must be an object, and is ${shown(value)}`);
}

/** Refuses a key that is not known, since a mistyped option would otherwise do nothing. */
export function requireKeys(value: object, name: string, known: readonly string[]): void {
  requireObject(value, name);
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new TypeError(`${name} can have ${known.join(', ')}, but not "${unknown}"`);
}

export function wholeNumber(value: unknown, name: string, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const Fault = typeof value === 'number' ? RangeError : TypeError;
  throw new Fault(`${name} must be a whole number from ${least} to ${most}, and is ${shown(value)}`);
}

export function oneOf<T>(value: T, name: string, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw new RangeError(`${name} must be ${choices.map(shown).join(' or ')}, and is ${shown(value)}`);
}

/** An array of so many finite numbers. */
export function finiteNumbers(value: unknown, name: string, count: number): readonly number[] {
  if (Array.isArray(value) && value.length === count && Array.from(value).every(Number.isFinite)) return value;
  throw new TypeError(
    `${name} must be an array of ${count} finite number${count > 1 ? 's' : ''}, and is ${shown(value)}`,
  );
}

/** A number for each axis. In one dimension it may stand alone. */
export function perAxis(value: unknown, name: string, dimension: number): readonly number[] {
  return finiteNumbers(dimension === 1 && typeof value === 'number' ? [value] : value, name, dimension);
}
