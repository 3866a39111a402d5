/** The state groupings of sr-agent-paths, which tunnels, policies, FEC mappings and labels share. */
import type { Instance, Keys, StateProvider, StateQuery } from '../../datastore/index.js';
import type { Fib, FibKey, NextHop, StackItem } from '../../sr/fib.js';
import type { ProtectedRoute } from '../../sr/labels/index.js';
import type { ControlPlane } from '../../sr/paths/index.js';
import { failed, type Failure } from '../../sr/paths/types.js';
import type { InterfaceTable } from '../../engine/interfaces/index.js';
import { addressesOf } from './topology-config.js';

/** RFC 6790 §3. */
const ENTROPY_LABEL_INDICATOR = 7;

export const ROUTE_MEMBERS = ['next-hop', 'backup', 'protection'];
export const PATH_MEMBERS = ['oper-state', 'down-reason', 'down-detail', ...ROUTE_MEMBERS];

/** The one key that a filter asks for, if it exists, or else all. */
export function only<Key>(wanted: Key | undefined, all: Iterable<Key>, exists: (key: Key) => boolean): Key[] {
  if (wanted === undefined) return [...all];
  return exists(wanted) ? [wanted] : [];
}

export const labelsOf = (stack: readonly StackItem[]): number[] =>
  stack.flatMap((item) => (item === 'entropy' ? [ENTROPY_LABEL_INDICATOR, 0] : item));

export class StateKit {
  constructor(
    readonly plane: ControlPlane,
    readonly interfaces: InterfaceTable,
    private readonly fib: Fib,
  ) {}

  /** What it reads takes every change so far into account. */
  provider(path: string, members: readonly string[] | undefined, read: StateProvider['read']): StateProvider {
    return {
      path,
      members,
      read: (query) => {
        this.plane.settle();
        return read(query);
      },
    };
  }

  /** Counters have a provider of their own, because they cost a round trip to the packet thread. */
  counters(path: string, select: (query: StateQuery) => readonly { keys: Keys; of: FibKey }[]): StateProvider {
    return this.provider(path, ['packets', 'octets'], async (query): Promise<Instance[]> => {
      const selected = select(query);
      const counts = selected.length > 0 ? await this.fib.traffic(selected.map(({ of }) => of)) : [];
      return counts.map(({ packets, octets }, at) => ({
        keys: selected[at]!.keys,
        value: { packets: String(packets), octets: String(octets) },
      }));
    });
  }

  pathState(path: ProtectedRoute | Failure): object {
    if (failed(path)) return { 'oper-state': 'down', 'down-reason': path.reason, 'down-detail': path.detail };
    return { 'oper-state': 'up', ...this.routeState(path) };
  }

  routeState({ nextHops, backups = [], protection }: ProtectedRoute): object {
    return { 'next-hop': this.hops(nextHops), backup: this.hops(backups), protection: protection ?? 'none' };
  }

  addressOf(hop: NextHop): string | undefined {
    return hop.address ?? addressesOf(this.interfaces.get(hop.interface ?? '')).remoteAddress;
  }

  private hops(hops: readonly NextHop[]): object[] | undefined {
    if (hops.length === 0) return undefined;
    return hops.map((hop, at) => ({
      position: at + 1,
      interface: hop.interface,
      address: this.addressOf(hop),
      labels: hop.labels.length > 0 ? labelsOf(hop.labels) : undefined,
      weight: hop.weight ?? 1,
    }));
  }
}
