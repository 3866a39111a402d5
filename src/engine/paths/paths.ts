import type { Clock } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import type { Sample } from '../../common/metrics.js';
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import type { Task } from '../../common/task.js';
import type { Fib, Switchover } from '../../sr/fib.js';
import { ControlPlane, type News } from '../../sr/paths/index.js';
import type { PolicyEvent } from '../../sr/paths/policies.js';
import type { TunnelEvent } from '../../sr/paths/tunnels.js';
import type { PathService } from '../../sr/paths/types.js';
import type { Scheduler } from '../scheduler.js';
import type { LabelClaims, Sids } from '../sids/index.js';
import type { Apply } from '../transaction.js';
import { bindingSidClaims } from './binding-sids.js';
import { judgeBackups } from './disjoint-backups.js';
import { FecMappings } from './fec-mappings.js';
import type { PathsIntent } from './intent.js';
import { pathMetrics } from './metrics.js';
import { PolicyIdentities } from './policy-identities.js';

interface PathsContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly scheduler: Scheduler;
  readonly sids: Sids;
  readonly fib: Fib & { readonly switched: Signal<Switchover> };
}

const MOST_LOGGED = 1000;
const TUNNEL_EVENTS_A_STEP = 1000;

export class Paths {
  readonly plane: ControlPlane;
  /** What OAM asks of the paths. */
  readonly service: PathService;
  readonly mappings: FecMappings;
  readonly fib: Pick<Fib, 'traffic'>;
  /** Whose state has changed. It comes before the events of the same change. */
  readonly changed = new Signal<News>();
  readonly tunnelEvents = new Signal<readonly TunnelEvent[]>();
  readonly policyEvent = new Signal<PolicyEvent>();

  private readonly identities = new PolicyIdentities();
  private readonly switchovers = { tunnel: 0, policy: 0 };
  private readonly unannounced: Pick<News, 'tunnelEvents' | 'policyEvents'>[] = [];
  private readonly announcing: Task;
  private isSilent = false;

  constructor(private readonly context: PathsContext) {
    const { clock, scheduler: tasks, sids, fib } = context;
    this.fib = fib;
    this.plane = new ControlPlane({ clock, tasks, sids: sids.database, segments: sids.segments, fib });
    this.service = this.plane.service;
    this.mappings = new FecMappings(this.plane.prefixes);
    fib.switched.on((switchover) => this.plane.steerings.switched(switchover));
    this.announcing = tasks.task(() => this.announce());
    this.plane.settled.on((news) => {
      const { tunnelEvents, policyEvents } = news;
      this.changed.emit(news);
      if (this.isSilent || tunnelEvents.length + policyEvents.length === 0) return;
      this.unannounced.push({ tunnelEvents, policyEvents });
      this.announcing.request();
    });
  }

  /** The binding SIDs. */
  claims(intent: PathsIntent): Steps<LabelClaims> {
    return bindingSidClaims(intent, this.plane);
  }

  *judge(intent: PathsIntent): Steps<Apply> {
    yield* each(intent.policies, judgeBackups);
    const applyIdentities = yield* this.identities.judge(intent.policies, this.plane.policies);
    return () => this.apply(intent, applyIdentities());
  }

  /** Computes the paths of the stored configuration, whose coming up is no news. */
  start(): void {
    this.isSilent = true;
    this.plane.settle();
    this.isSilent = false;
  }

  /** Reads state that takes every change so far into account. It waits for long work, rather than do it in one go. */
  whenSettled<Answer>(read: () => Answer | Promise<Answer>): Answer | Promise<Answer> {
    return this.context.scheduler.settle()?.then(read) ?? read();
  }

  metrics(): Sample[] | Promise<Sample[]> {
    return this.whenSettled(() => [...pathMetrics(this.plane, this.switchovers)]);
  }

  close(): void {
    this.plane.close();
    this.announcing.close();
  }

  private *apply({ tunnels, policies, mappings }: PathsIntent, identities: Steps): Steps {
    yield* identities;
    yield* each(tunnels, ({ name, config }) => this.plane.tunnels.set(name, config));
    yield* each(policies, ({ name, config }) => this.plane.policies.set(name, config));
    yield* this.mappings.apply(mappings);
  }

  private *announce(): Steps {
    for (const { tunnelEvents, policyEvents } of this.unannounced.splice(0)) {
      yield* this.announceTunnels(tunnelEvents);
      yield* this.announcePolicies(policyEvents);
    }
  }

  private *announceTunnels(events: readonly TunnelEvent[]): Steps {
    const { log } = this.context;
    for (let at = 0; at < events.length; at += TUNNEL_EVENTS_A_STEP) {
      if (at > 0) yield;
      this.tunnelEvents.emit(events.slice(at, at + TUNNEL_EVENTS_A_STEP));
    }
    const changes = events.filter((event) => 'from' in event);
    this.switchovers.tunnel += changes.filter(({ kind, to }) => kind === 'role' && to === 'master').length;
    if (changes.length > MOST_LOGGED) return log.info({ changes: changes.length }, 'many tunnels changed');
    for (const { name, kind, from, to } of changes)
      log.info({ tunnel: name, change: kind, from, to }, 'tunnel changed');
  }

  private announcePolicies(events: readonly PolicyEvent[]): Steps {
    const { log } = this.context;
    const areMany = events.length > MOST_LOGGED;
    if (areMany) log.info({ changes: events.length }, 'many policies changed their active paths');
    return each(events, (event) => {
      const { name, previous, active, unsolved } = event;
      if (previous && active) this.switchovers.policy++;
      const message = previous === active ? 'policy has no path' : 'policy changed its active path';
      if (!areMany) log.info({ policy: name, from: previous, to: active, why: unsolved?.failure.detail }, message);
      this.policyEvent.emit(event);
    });
  }
}
