/** The methods in time that `solve.method` and `solve.starter` may name. */

/** Each with its kind. A blended method is implicit, but for some or all of the advection. */
export const METHODS = {
  bdf2: 'implicit',
  'implicit-euler': 'implicit',
  dirk3: 'implicit',
  ros3p: 'implicit',
  'theta-bdf2': 'blended',
  splitting: 'blended',
  rkc: 'explicit',
  euler: 'explicit',
  ssprk3: 'explicit',
  rk24: 'explicit',
  rk25: 'explicit',
  rk27: 'explicit',
  rk29: 'explicit',
  tvb33: 'multistep',
  tvb44: 'multistep',
  tvb54: 'multistep',
  ebdf3: 'multistep',
  ebdf4: 'multistep',
} as const;
export type Method = keyof typeof METHODS;

export const METHOD_NAMES = Object.keys(METHODS) as Method[];
export const STARTERS = ['ssprk3', 'euler'] as const;

export function isExplicit(method: Method): boolean {
  return METHODS[method] === 'explicit' || METHODS[method] === 'multistep';
}

/** The order in time. That of the blend is only so where the Courant number is small. */
export function orderOf(method: Method): number {
  if (['implicit-euler', 'euler', 'splitting'].includes(method)) return 1;
  if (['dirk3', 'ros3p', 'ssprk3', 'tvb33', 'ebdf3'].includes(method)) return 3;
  return ['tvb44', 'tvb54', 'ebdf4'].includes(method) ? 4 : 2;
}
