import fc from 'fast-check';

// Seeded, so that every run tries the same cases. Set SEED to try others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 758) });
