/**
 * BFD on the packet thread. The main thread (engine/bfd) says which sessions there are and which route each takes;
 * here each is joined to shared sockets. Other services run sessions of their own in `table`, and use `udp`.
 */
import { SessionTable, type DropCounts, type BfdParameters } from '../../bfd/index.js';
import { Pool } from '../../common/pool.js';
import type { WithFaults } from '../faults/service.js';
import type { WithForwarding } from '../mpls/api.js';
import type { Service, ServiceContext } from '../service.js';
import { Carriers } from './carriers.js';
import type { BfdCommand, BfdEvent, BfdReport, BfdRoute, SessionSpec } from './messages.js';
import { RoutedSession, type RoutedSessionHost } from './routed-session.js';
import type { UdpSockets } from './udp.js';

export class BfdService implements Service<BfdCommand>, RoutedSessionHost {
  readonly table: SessionTable;
  readonly carriers: Carriers;
  readonly udp: UdpSockets;
  private readonly sessions = new Map<number, RoutedSession>();
  /** Deleted sessions that are still saying AdminDown, by key. */
  private readonly closing = new Map<string, RoutedSession>();
  private readonly parameters = new Pool<BfdParameters>();
  private readonly routeTypes = new Pool<BfdRoute['type']>();

  readonly queries = {
    reports: (indexes: readonly number[]): Generator<BfdReport> => this.reports(indexes),
    drops: (): DropCounts => this.table.drops,
  };

  constructor(readonly context: ServiceContext<BfdEvent, WithForwarding & WithFaults>) {
    this.table = new SessionTable(context.clock);
    this.carriers = new Carriers(context, this.table);
    this.udp = this.carriers.udp;
  }

  apply({ index, key, spec }: BfdCommand): void {
    const existing = this.sessions.get(index);
    if (existing && spec) return existing.change(this.compact(spec));
    if (existing) {
      this.sessions.delete(index);
      this.closing.set(key, existing);
      existing.close(() => this.closing.get(key) === existing && this.closing.delete(key));
    } else if (spec) {
      this.closing.get(key)?.session.destroy();
      this.sessions.set(index, new RoutedSession(this, index, this.compact(spec)));
    }
  }

  close(): void {
    this.table.shutDown();
  }

  /** A message brings a copy of everything, keys and constant strings too. */
  private compact({ route, parameters, unaffiliated, reflector, guards }: SessionSpec): SessionSpec {
    Object.assign(route, { type: this.routeTypes.share(route.type) });
    return { route, parameters: this.parameters.share(parameters), unaffiliated, reflector, guards };
  }

  private *reports(indexes: readonly number[]): Generator<BfdReport> {
    for (const index of indexes) {
      const session = this.sessions.get(index);
      if (session) yield session.report();
    }
  }
}
