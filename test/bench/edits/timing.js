export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** The least of the values that `share` of them do not exceed. */
const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];

export const summary = (times) => ({
  mean: times.reduce((sum, time) => sum + time) / times.length,
  median: times.toSorted((a, b) => a - b)[times.length >> 1],
  p99: percentile(times, 0.99),
});

const TURN = { runs: 250, milliseconds: 500 };

/**
 * The `summary` of each action's times, after as many runs again to warm up. They take turns, so that a machine whose speed
 * drifts treats all alike. A slow one is run as often as the budget allows. An action's `tidy` follows each run, and is
 * not timed.
 */
export async function summaries(actions, { runs = 5000, budget = 15_000 } = {}) {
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
  return times.map((all) => summary(all.slice(all.length >> 1)));
}

export const medians = async (actions, options) => (await summaries(actions, options)).map(({ median }) => median);

/** The times of an action's first 100 runs. */
export async function firstTimes({ run, tidy }) {
  const times = [];
  while (times.length < 100) {
    times.push(await timed(run));
    await tidy?.();
  }
  return times;
}

export const median = async (run, options) => (await medians([{ run }], options))[0];
