export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

const TURN = { runs: 250, milliseconds: 500 };

/**
 * The median time of each action, after as many runs again to warm up. They take turns, so that a machine whose speed
 * drifts treats all alike. A slow one is run as often as the budget allows. An action's `tidy` follows each run, and is
 * not timed.
 */
export async function medians(actions, { runs = 5000, budget = 15_000 } = {}) {
  const times = actions.map(() => []);
  const end = performance.now() + budget;
  while (times[0].length < 2 * runs && performance.now() < end) {
    for (const [at, { run, tidy }] of actions.entries()) {
      const turnEnd = performance.now() + TURN.milliseconds;
      for (let left = Math.min(TURN.runs, 2 * runs); left > 0 && performance.now() < turnEnd; left--) {
        times[at].push(await timed(run));
        await tidy?.();
      }
    }
  }
  return times.map((all) => {
    const warm = all.slice(all.length >> 1).sort((a, b) => a - b);
    return warm[warm.length >> 1];
  });
}

export const median = async (run, options) => (await medians([{ run }], options))[0];
