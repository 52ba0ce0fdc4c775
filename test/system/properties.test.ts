import { describe, expect, it } from 'vitest';
import { failureOf, PROPERTIES } from '../properties/properties.js';

/** Seed 1 draws the exponential method in three dimensions, which takes minutes. It is left to the long run. */
const SEEDS = Array.from({ length: 20 }, (_, index) => index + 2);

describe.each(Object.keys(PROPERTIES))('the start of the long run: %s', (name) => {
  it.each(SEEDS)('holds for seed %i', (seed) => expect(failureOf(name, seed)).toBeUndefined());
});
