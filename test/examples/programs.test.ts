import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';

const numbersFrom = (program) =>
  execFileSync(process.execPath, ['--import', 'tsx', `examples/${program}`], { encoding: 'utf8' })
    .match(/-?\d+\.\d+/g)
    .map(Number);

const checks = {
  // The mode sin(πx) sin(πy) decays as exp(-2π²t).
  'heat.ts': ([centre]) => expect(centre).toBeCloseTo(Math.exp(-2 * Math.PI ** 2 * 0.05), 2),
  // A front of the Nagumo equation moves at √(2D) (1/2 - a).
  'front.ts': (numbers) => expect(numbers.at(-1)).toBeCloseTo(Math.sqrt(2e-4) * 0.25, 4),
  // The same front, oblique, cuts a triangle from the square. Its profile has the variance 2Dπ²/3, which adds to the area.
  'moving-front.ts': ([area, error, share]) => {
    const distance = 0.4 + 50 * Math.sqrt(2e-4) * 0.25;
    expect(area).toBeCloseTo((distance ** 2 + (2e-4 * Math.PI ** 2) / 3) / (2 * 0.8 * 0.6), 3);
    expect(error).toBeLessThan(0.01);
    expect(share).toBeLessThan(0.5);
  },
  // At rest ∫k du is linear in x: u + u²/2 = 3/4 in the middle.
  'functions.ts': ([middle]) => expect(middle).toBeCloseTo(Math.sqrt(2.5) - 1, 3),
  // The published values of Robertson's problem are 0.9055186785 at t = 4 and 0.7158270687 at t = 40.
  'ode.ts': ([early, late, error]) => {
    expect(early).toBeCloseTo(0.9055187, 5);
    expect(late).toBeCloseTo(0.7158271, 5);
    expect(Math.abs(late - error - 0.7158270687)).toBeLessThan(1e-8);
  },
  // The reference values of test/support/references.json.
  'own-method.ts': ([ignition, heat]) => {
    expect(ignition).toBeCloseTo(0.239555, 3);
    expect(heat).toBeCloseTo(0.49997, 1);
  },
  // Ignition at 0.239555 for the reaction rate 5; a faster reaction ignites sooner.
  'ignition.ts': ([usual, faster]) => {
    expect(usual).toBeCloseTo(0.239555, 3);
    expect(faster).toBeLessThan(usual);
  },
};

it.each(readdirSync('examples').filter((name) => name.endsWith('.ts')))(
  'examples/%s prints the known result',
  (program) => {
    checks[program](numbersFrom(program));
  },
);
