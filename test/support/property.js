import fc from 'fast-check';

/** Checks a fast-check property with a fixed seed. FUZZ_SEED and FUZZ_SCALE turn the same tests into a long fuzzing run. */
export function check(property, runs = 200) {
  const { FUZZ_SEED = 9020, FUZZ_SCALE = 1 } = process.env;
  return fc.assert(property, { seed: Number(FUZZ_SEED), numRuns: runs * Number(FUZZ_SCALE) });
}
