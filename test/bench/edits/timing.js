export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/**
 * The median time of an action, after as many runs again to warm up. A slow one is run as often as the budget allows.
 * `tidy` follows each run, and is not timed.
 */
export async function median(action, { runs = 1500, budget = 5000, tidy } = {}) {
  const times = [];
  const end = performance.now() + budget;
  while (times.length < 2 * runs && performance.now() < end) {
    times.push(await timed(action));
    await tidy?.();
  }
  const warm = times.slice(times.length >> 1).sort((a, b) => a - b);
  return warm[warm.length >> 1];
}
