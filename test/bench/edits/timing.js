export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/**
 * The median time of an action, after as many runs again to warm up. A slow one is run less often, but 3 times.
 * `tidy` follows each run, and is not timed.
 */
export async function median(action, { runs = 1500, budget = 6000, tidy } = {}) {
  const times = [];
  const end = performance.now() + budget;
  while (times.length < 2 * runs && (times.length < 3 || performance.now() < end)) {
    times.push(await timed(action));
    await tidy?.();
  }
  const warm = times.slice(Math.min(times.length >> 1, times.length - 3)).sort((a, b) => a - b);
  return warm[warm.length >> 1];
}
