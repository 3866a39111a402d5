import type { Timing } from '../../bfd/index.js';
import { microseconds } from '../../common/units.js';

/** The packet thread's timers have no finer grain. */
const SHORTEST_INTERVAL = microseconds(1000);

/** Why a session cannot run with these timers, if so. */
export function faultOfTiming({ desiredMinTx }: Timing): string | undefined {
  if (desiredMinTx >= SHORTEST_INTERVAL) return undefined;
  return `a transmit interval of ${desiredMinTx} is too short; intervals are in microseconds, from ${SHORTEST_INTERVAL}`;
}

/** RFC 5882 §3.1 leaves the choice open. The fastest timers serve every client. */
export function fastest(requests: readonly { readonly timing: Timing }[]): Timing {
  const least = (pick: (timing: Timing) => number): number => Math.min(...requests.map(({ timing }) => pick(timing)));
  // Zero asks for no packets at all, which is the slowest.
  const requiredMinRx = least((timing) => timing.requiredMinRx || Infinity);
  return {
    multiplier: least((timing) => timing.multiplier),
    desiredMinTx: microseconds(least((timing) => Math.max(timing.desiredMinTx, SHORTEST_INTERVAL))),
    requiredMinRx: microseconds(requiredMinRx === Infinity ? 0 : requiredMinRx),
  };
}
