import type { State } from '../../bfd/index.js';
import { microseconds, type Microseconds } from '../../common/units.js';
import type { Report, Transition } from '../../dataplane/oam/messages.js';
import type { SessionKind, Sessions } from '../bfd/index.js';
import { Monitor, type MonitorHost, type MonitorRequest } from './monitor.js';
import type { OamNode } from './node.js';

/** Monitors that start together ping this far apart, so that they stay under a responder's default rate limit. */
const PING_SPACING = 1000;

/** The kind of the sessions at the start of a path. No two paths share one. */
export class Monitors implements SessionKind<MonitorRequest, Monitor, Transition, Report>, MonitorHost {
  readonly sessions: Sessions<MonitorRequest, Monitor, Transition, Report>;
  private lastTurn = -Infinity;

  constructor(readonly node: OamNode) {
    this.sessions = node.context.bfd.manager.manage(this);
    node.channel.events.on((event) => event.type === 'monitor' && this.sessions.hear(event.id, event));
  }

  create(request: MonitorRequest, id: number): Monitor {
    return new Monitor(id, request, this);
  }

  run({ id, plan: { spec } }: Monitor): boolean {
    if (spec) this.node.channel.send({ type: 'monitor', id, spec });
    return spec !== undefined;
  }

  end({ id }: Monitor): void {
    this.node.channel.send({ type: 'monitor', id, spec: undefined });
  }

  heard(monitor: Monitor, transition: Transition, before: State): void {
    monitor.heard(transition, before);
  }

  lost(monitor: Monitor, before: State): void {
    monitor.lost(before);
  }

  async reports(ids: readonly number[]): Promise<Map<number, Report>> {
    return new Map((await this.node.channel.ask('monitors', ids)).map((report) => [report.id, report]));
  }

  specChanged(monitor: Monitor): void {
    this.sessions.touch(monitor);
  }

  nextTurn(): Microseconds {
    const now = this.node.context.clock.now();
    this.lastTurn = Math.max(now, this.lastTurn + PING_SPACING);
    return microseconds(this.lastTurn - now);
  }

  /** At once, while its path is still in the forwarding table to carry the AdminDown. */
  remove(monitor: Monitor): void {
    monitor.stopPings();
    this.sessions.end(monitor);
  }

  close(): void {
    for (const monitor of this.sessions.all()) this.remove(monitor);
  }
}
