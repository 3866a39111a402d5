/** The two things that an operator runs: ping, and traceroute (RFC 8029 §4.3 and §4.6, RFC 8287 §7.1). */
import { familyOf } from '../common/address.js';
import type { Clock } from '../common/clock.js';
import { microseconds, type Microseconds } from '../common/units.js';
import { allRouters, type FecChange } from './downstream.js';
import type { Fec } from './fec.js';
import { Series, type Initiator, type Probe, type Result } from './initiator.js';
import { isAnEgress, isTheEgress, switchesOn, waysOn } from './outcome.js';

interface Pacing {
  readonly count: number;
  readonly interval: Microseconds;
}

const SILENT_HOPS_TO_GIVE_UP = 3;

export const reachedEgress = (result: Result | undefined): boolean => result?.kind === 'answer' && isTheEgress(result);

/** Requests leave at their interval, whether or not the one before has been answered. */
export function ping(
  initiator: Initiator,
  clock: Clock,
  probe: Probe,
  { count, interval }: Pacing,
  signal: AbortSignal,
): Promise<Result[]> {
  const series = new Series();
  const results: Result[] = [];
  let outstanding = count;
  return new Promise((resolve) => {
    const finish = (): void => {
      signal.removeEventListener('abort', finish);
      for (const timer of timers) timer.cancel();
      resolve(results.filter(Boolean));
    };
    const send = (index: number): void => {
      const request = initiator.send(series, probe, (result) => {
        results[index] = result;
        if (--outstanding === 0 || result.kind === 'unsent') finish();
      });
      timers.push(request);
    };
    const timers = Array.from({ length: count }, (_, index) =>
      clock.after(microseconds(index * interval), () => send(index)),
    );
    if (signal.aborted) finish();
    else signal.addEventListener('abort', finish);
  });
}

/** `probe` is the request for the first hop, with the FECs of every label. Returns one result for each TTL. */
export async function traceroute(
  initiator: Initiator,
  probe: Probe,
  maxTtl: number,
  signal: AbortSignal,
): Promise<Result[]> {
  const series = new Series();
  const unknown = allRouters(familyOf(probe.route.source));
  const results: Result[] = [];
  let { request } = probe;
  let silentHops = 0;
  for (let ttl = 1; ttl <= maxTtl && silentHops < SILENT_HOPS_TO_GIVE_UP && !signal.aborted; ttl++) {
    const ask = (): Promise<Result> =>
      new Promise((resolve) => initiator.send(series, { ...probe, request, ttl }, resolve));
    let result = await ask();
    // RFC 8029 §4.6: the hop may be the egress of an outer FEC only, so it is asked again without that.
    while (result.kind === 'answer' && isAnEgress(result) && request.fecs.length > 1) {
      request = { ...request, fecs: request.fecs.slice(1) };
      result = await ask();
    }
    results.push(result);
    silentHops = result.kind === 'timeout' ? silentHops + 1 : 0;
    if (result.kind === 'unsent' || (result.kind === 'answer' && !switchesOn(result))) break;
    const [way] = result.kind === 'answer' ? waysOn(result) : [];
    // Among equal paths, nothing tells which one the next request will take.
    const isOnly = way && result.kind === 'answer' && result.downstream.length === 1;
    const downstream = isOnly ? { ...way, fecChanges: [] } : unknown;
    request = { fecs: changeFecs(request.fecs, way?.fecChanges ?? []), downstream };
  }
  return results;
}

/** Changes that pop after a push, or leave no FEC, are not applied. */
function changeFecs(fecs: readonly Fec[], changes: readonly FecChange[]): readonly Fec[] {
  const changed = [...fecs];
  let pushed = false;
  for (const change of changes) {
    if (change.operation === 'push') changed.unshift(change.fec);
    else if (pushed || !changed.shift()) return fecs;
    pushed = change.operation === 'push';
  }
  return changed.length > 0 ? changed : fecs;
}
