import fc from 'fast-check';

export const SEEDED = { seed: 2026, numRuns: Number(process.env.RULEDECK_RUNS ?? 500) };

export const joinedFrom = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(''));
