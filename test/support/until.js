import { setTimeout as sleep } from 'node:timers/promises';

/** Runs `check`, which asserts, until it stops throwing. The timeout is generous: only a failure waits for it. */
export async function until(check, { timeout = 30_000, interval = 25 } = {}) {
  const deadline = Date.now() + timeout;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(interval);
    }
  }
}
