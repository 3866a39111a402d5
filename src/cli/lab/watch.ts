/** Waits for a lab to get ready, and decides when a detached one is given up. */
import type { Lab } from '../../agent/types.js';
import { messageOf } from '../../common/errors.js';

const REMINDER_MS = 15_000;
/** Without `--wait`, a detached lab gives up at this reminder in a row. */
const MOST_REMINDERS = 3;

interface Watch {
  /** By `performance.now()`. */
  readonly deadline: number | undefined;
  readonly isDetached: boolean;
  /** Hears what the lab waits for, while it stands still. */
  readonly remind: (reason: string) => void;
}

/** An error says why the caller should stop the lab. */
export async function watchReadiness(
  lab: Pick<Lab, 'ready' | 'stopped'>,
  progress: { readonly isAdvancing: boolean },
  { deadline, isDetached, remind }: Watch,
): Promise<'ready' | 'stopped' | Error> {
  let isStopped = false;
  void lab.stopped.then(() => (isStopped = true));
  for (let inARow = 0; ;) {
    try {
      await lab.ready(Math.max(1, Math.min(REMINDER_MS, (deadline ?? Infinity) - performance.now())));
      return 'ready';
    } catch (error) {
      if (isStopped) return 'stopped';
      inARow = progress.isAdvancing ? 0 : inARow + 1;
      const isOver = deadline === undefined ? inARow >= MOST_REMINDERS : performance.now() >= deadline;
      const reason = messageOf(error);
      if (isDetached && isOver) return new Error(`${reason}. It has been stopped; --wait SECONDS allows more time`);
      if (inARow > 0) remind(reason);
    }
  }
}
