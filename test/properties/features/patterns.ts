/** Patterns of forced refinement: the entries of `solve.refine`, in a list of the coordinates X, Y and Z. */
export const PATTERNS = {
  uniform: () => [],
  slab: (coordinates) => [{ where: `${coordinates.at(-1)} < 0.3`, level: 2 }],
  box: (coordinates) => [{ where: coordinates.map((X) => `${X} > 0.55 and ${X} < 0.8`).join(' and '), level: 2 }],
  stairs: (coordinates) => [{ where: `${coordinates.join(' + ')} < 0.45`, level: 2 }],
  advancing: (coordinates) => [{ where: `${coordinates[0]} < 0.07 + 0.7 * s`, level: 2 }],
  receding: (coordinates) => [{ where: `${coordinates[0]} < 0.47 - 0.7 * s`, level: 2 }],
  nested: (coordinates) => [
    { where: `${coordinates[0]} > 0.6`, level: 2 },
    { where: coordinates.map((X) => `${X} > 0.8`).join(' and '), level: 3 },
  ],
};
