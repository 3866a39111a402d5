/** The state groupings of sr-agent-paths, which tunnels, policies, FEC mappings and labels share. */
import type { Instance, Keys } from '../../datastore/index.js';
import type { InterfaceTable } from '../../engine/interfaces/index.js';
import { addressesOf, type Paths } from '../../engine/paths/index.js';
import type { FibKey, NextHop, StackItem } from '../../sr/fib.js';
import type { ProtectedRoute } from '../../sr/labels/index.js';
import { failed, type PathFailure } from '../../sr/paths/types.js';
import type { DataAt, State } from '../../yang/index.js';

/** RFC 6790 §3. */
const ENTROPY_LABEL_INDICATOR = 7;

export const ROUTE_MEMBERS = ['next-hop', 'backup', 'protection'] as const;
export const PATH_MEMBERS = ['oper-state', 'down-reason', 'down-detail', ...ROUTE_MEMBERS] as const;
/** They have a provider of their own, because they cost a round trip to the packet thread. */
export const COUNTERS = ['packets', 'octets'] as const;

type Data<Members extends readonly (keyof PathData)[]> = Pick<PathData, Members[number]>;
type PathData = State<'/ietf-spring:tunnel/sr-agent-paths:state'>;
type Counts<Tuple extends Keys> = Instance<Data<typeof COUNTERS>, Tuple>;

export interface Counted<Tuple extends Keys> {
  readonly keys: Tuple;
  readonly of: FibKey;
}

const COUNTERS_AT_ONCE = 1024;

/** The one key that a filter asks for, if it exists, or else all. One may be gone by the time that it is read. */
export function only<Key>(wanted: Key | undefined, all: Iterable<Key>, exists: (key: Key) => boolean): Key[] {
  if (wanted === undefined) return [...all];
  return exists(wanted) ? [wanted] : [];
}

export const labelsOf = (stack: readonly StackItem[]): number[] =>
  stack.flatMap((item) => (item === 'entropy' ? [ENTROPY_LABEL_INDICATOR, 0] : item));

export class RouteState {
  constructor(
    readonly paths: Paths,
    readonly interfaces: InterfaceTable,
  ) {}

  async traffic<Tuple extends Keys>(selected: Iterable<Counted<Tuple>>): Promise<Counts<Tuple>[]> {
    const counts: Counts<Tuple>[] = [];
    const bunch: Counted<Tuple>[] = [];
    for (const counted of selected)
      if (bunch.push(counted) === COUNTERS_AT_ONCE) counts.push(...(await this.count(bunch.splice(0))));
    return bunch.length > 0 ? counts.concat(await this.count(bunch)) : counts;
  }

  ofPath(path: ProtectedRoute | PathFailure): Data<typeof PATH_MEMBERS> {
    if (failed(path)) return { 'oper-state': 'down', 'down-reason': path.reason, 'down-detail': path.detail };
    return { 'oper-state': 'up', ...this.ofRoute(path) };
  }

  ofRoute({ nextHops, backups = [], protection }: ProtectedRoute): Data<typeof ROUTE_MEMBERS> {
    return { 'next-hop': this.hops(nextHops), backup: this.hops(backups), protection: protection ?? 'none' };
  }

  addressOf(hop: NextHop): string | undefined {
    return hop.address ?? addressesOf(this.interfaces.get(hop.interface ?? '')).remoteAddress;
  }

  private async count<Tuple extends Keys>(bunch: readonly Counted<Tuple>[]): Promise<Counts<Tuple>[]> {
    const counts = await this.paths.fib.traffic(bunch.map(({ of }) => of));
    return counts.map(({ packets, octets }, at) => ({
      keys: bunch[at]!.keys,
      value: { packets: String(packets), octets: String(octets) },
    }));
  }

  private hops(hops: readonly NextHop[]): PathData['next-hop'] {
    if (hops.length === 0) return undefined;
    return hops.map((hop, at): DataAt<PathData, 'next-hop'> => ({
      position: at + 1,
      interface: hop.interface,
      address: this.addressOf(hop),
      labels: hop.labels.length > 0 ? labelsOf(hop.labels) : undefined,
      weight: hop.weight ?? 1,
    }));
  }
}
