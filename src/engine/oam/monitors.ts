import type { SessionState } from '../../bfd/index.js';
import { microseconds, type Microseconds } from '../../common/units.js';
import type { OamReport, OamTransition } from '../../dataplane/oam/messages.js';
import type { SessionKind, BfdSessions } from '../bfd/index.js';
import { PathMonitor, type MonitorHost, type MonitorRequest } from './monitor.js';
import type { OamNode } from './node.js';

/** Monitors that start together ping this far apart, so that they stay under a responder's default rate limit. */
const PING_SPACING = 1000;

/** The kind of the sessions at the start of a path. No two paths share one. */
export class Monitors implements SessionKind<MonitorRequest, PathMonitor, OamTransition, OamReport>, MonitorHost {
  readonly sessions: BfdSessions<MonitorRequest, PathMonitor, OamTransition, OamReport>;
  private lastTurn = -Infinity;

  constructor(readonly node: OamNode) {
    this.sessions = node.context.bfd.manager.manage(this);
    node.channel.events.on((event) => event.type === 'monitor' && this.sessions.hear(event.id, event));
  }

  create(request: MonitorRequest, id: number): PathMonitor {
    return new PathMonitor(id, request, this);
  }

  run({ id, plan: { spec } }: PathMonitor): boolean {
    if (spec) this.node.channel.send({ type: 'monitor', id, spec });
    return spec !== undefined;
  }

  end({ id }: PathMonitor): void {
    this.node.channel.send({ type: 'monitor', id, spec: undefined });
  }

  heard(monitor: PathMonitor, transition: OamTransition, before: SessionState): void {
    monitor.heard(transition, before);
  }

  lost(monitor: PathMonitor, before: SessionState): void {
    monitor.lost(before);
  }

  async reports(ids: readonly number[]): Promise<Map<number, OamReport>> {
    return new Map((await this.node.channel.ask('monitors', ids)).map((report) => [report.id, report]));
  }

  specChanged(monitor: PathMonitor): void {
    this.sessions.touch(monitor);
  }

  nextTurn(): Microseconds {
    const now = this.node.context.clock.now();
    this.lastTurn = Math.max(now, this.lastTurn + PING_SPACING);
    return microseconds(this.lastTurn - now);
  }

  /** At once, while its path is still in the forwarding table to carry the AdminDown. */
  remove(monitor: PathMonitor): void {
    monitor.stopPings();
    this.sessions.end(monitor);
  }

  close(): void {
    for (const monitor of this.sessions.all()) this.remove(monitor);
  }
}
