import type { Diagnostic } from './diagnostic.js';

function notFinite(what: string, measures: readonly (readonly [name: string, value: number | undefined])[]): string[] {
  const names = new Set(measures.filter(([, value]) => !Number.isFinite(value)).map(([name]) => name));
  return [...names].map(
    (name) =>
      `${what} ${name} is not finite at some outputs. Check its expression for divisions by zero and arguments out of range.`,
  );
}

export function undefinedOutputs(): Diagnostic {
  return {
    name: 'undefined',
    warnings({ outputs }) {
      const integrals = outputs.flatMap((output) => Object.entries(output.integrals));
      const errors = outputs.flatMap(({ error }) =>
        Object.entries(error).map(([name, norms]) => [name, norms?.max] as const),
      );
      return [...notFinite('The integral', integrals), ...notFinite('The exact solution of', errors)];
    },
  };
}
