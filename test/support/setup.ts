import fc from 'fast-check';
import { beforeAll } from 'vitest';
import { checkOnlyIfAsked } from './checking.js';

// Seeded, so that every run tries the same cases. Set SEED to try others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 758) });

// The check would add a third to the time of every test that reads a report. Tests of it call `checkAsUsual`.
beforeAll(checkOnlyIfAsked);
