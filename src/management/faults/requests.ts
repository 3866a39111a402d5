/** What a fault does to a request. */
import type { Clock } from '../../common/clock.js';
import { milliseconds } from '../../common/units.js';
import type { LastWord, RequestSubject } from '../../datastore/index.js';
import { RpcError } from '../../yang/index.js';
import type { SessionLife } from '../sessions/life.js';
import type { Effect } from './check.js';
import { APPLY } from './operations.js';
import type { FaultTable } from './table.js';

const DROPPED = 'dropped by an injected fault';

interface FaultyRequest<Result> {
  readonly session: SessionLife;
  /** The name of a standard operation, or else the schema path. */
  readonly operation: string;
  readonly subject: RequestSubject | undefined;
  /** It must refuse if the session has ended. */
  work(lastWord: LastWord | undefined): Result | Promise<Result>;
}

/** Ends early when the signal aborts. */
export function pause(clock: Clock, delay: number | undefined, signal: AbortSignal): Promise<void> | undefined {
  if (!delay || signal.aborted) return undefined;
  return new Promise((resolve) => {
    const end = (): void => {
      timer.cancel();
      signal.removeEventListener('abort', end);
      resolve();
    };
    const timer = clock.after(milliseconds(delay), end);
    signal.addEventListener('abort', end);
  });
}

/** A request meets at most two faults: one when it arrives, and one of `apply` when it is about to change running. */
export async function underFaults<Result>(
  faults: FaultTable,
  clock: Clock,
  request: FaultyRequest<Result>,
): Promise<Result> {
  const { session, operation, subject } = request;
  const arriving = await faults.take(operation, session, subject);
  await pause(clock, arriving?.delay, session.signal);
  let applying: Effect | undefined;
  const lastWord = async (): Promise<void> => {
    applying = await faults.take(APPLY, session, { kind: 'staged' });
    stopBy(applying);
  };
  try {
    stopBy(arriving);
    return await request.work(faults.has(APPLY, session.user) ? lastWord : undefined);
  } finally {
    // Not in `lastWord`, where the commits of all other sessions would wait too.
    await pause(clock, applying?.delay, session.signal);
    if (arriving?.drop ?? applying?.drop) session.end({ reason: 'dropped', complaint: DROPPED });
  }
}

function stopBy(effect: Effect | undefined): void {
  if (effect?.error) throw new RpcError(effect.error);
  if (effect?.drop === 'before') throw new RpcError({ tag: 'operation-failed', message: DROPPED });
}
