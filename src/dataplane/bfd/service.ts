/**
 * BFD on the packet thread. The main thread (models/bfd) says which sessions there are and which route each takes;
 * here each is joined to shared sockets. Other services run sessions of their own in `table`, and use `udp`.
 */
import { SessionTable, type DropCounts } from '../../bfd/index.js';
import type { Service, ServiceContext } from '../service.js';
import { Carriers } from './carriers.js';
import type { Command, Event, Report } from './messages.js';
import { RoutedSession, type Host } from './routed-session.js';
import type { UdpSockets } from './udp.js';

export class BfdService implements Service<Command>, Host {
  readonly table: SessionTable;
  readonly carriers: Carriers;
  readonly udp: UdpSockets;
  private readonly sessions = new Map<number, RoutedSession>();
  /** Deleted sessions that are still saying AdminDown, by key. */
  private readonly closing = new Map<string, RoutedSession>();

  readonly queries = {
    reports: (indexes: readonly number[]): Generator<Report> => this.reports(indexes),
    drops: (): DropCounts => this.table.drops,
  };

  constructor(readonly context: ServiceContext<Event>) {
    this.table = new SessionTable(context.clock);
    this.carriers = new Carriers(context, this.table);
    this.udp = this.carriers.udp;
  }

  apply({ index, spec }: Command): void {
    const existing = this.sessions.get(index);
    if (existing && spec) return existing.change(spec);
    if (existing) {
      this.sessions.delete(index);
      this.closing.set(existing.spec.key, existing);
      existing.close();
    } else if (spec) {
      this.closing.get(spec.key)?.session.destroy();
      this.sessions.set(index, new RoutedSession(this, index, spec));
    }
  }

  ended(session: RoutedSession): void {
    if (this.closing.get(session.spec.key) === session) this.closing.delete(session.spec.key);
  }

  close(): void {
    this.table.shutDown();
  }

  private *reports(indexes: readonly number[]): Generator<Report> {
    for (const index of indexes) {
      const session = this.sessions.get(index);
      if (session) yield session.report();
    }
  }
}
