/** BFD for MPLS LSPs as RFC 9314 §2.9 has it: the timers of the egress, and a session for each next hop to a prefix's SID. */
import { Signal } from '../../common/signal.js';
import type { Task } from '../../common/task.js';
import type { OamTransition } from '../../dataplane/oam/messages.js';
import { loopbackFor } from '../../lsp-ping/index.js';
import type { NextHop } from '../../sr/fib.js';
import { failed, type ResolvedPath } from '../../sr/paths/types.js';
import { authenticationOf, faultOfChainUse, faultOfTiming } from '../bfd/index.js';
import type { KeyChainsIntent } from '../key-chain/index.js';
import { Refusal, type Apply } from '../transaction.js';
import { DEFAULT_LIVENESS_INTERVAL, DEFAULT_VERIFICATION_INTERVAL } from './defaults.js';
import type { OamIntent, PrefixGroupIntent, StandardEgressIntent } from './intent.js';
import type { PathMonitor, MonitorListener, Plan } from './monitor.js';
import type { Monitors } from './monitors.js';
import type { OamNode } from './node.js';
import { ingressParameters } from './plan.js';
import { fecsOf, Problem, sourceOn } from './routes.js';

/** Stands for the next hop of a prefix that has none, so that its group shows a session that is down. */
const NO_NEXT_HOP = '';

export interface PrefixGroup {
  readonly prefix: string;
  intent: PrefixGroupIntent;
  /** By next hop. */
  readonly sessions: Map<string, PathMonitor>;
}

export class MonitoredPrefixes {
  /** Its sessions have changed, or something in their state. */
  readonly changed = new Signal<PrefixGroup>();
  readonly stateChanged = new Signal<{ group: PrefixGroup; monitor: PathMonitor; transition: OamTransition }>();
  readonly verificationFailed = new Signal<{ readonly prefix: string; readonly problem: string }>();

  /** Only while it is enabled. */
  private egress: StandardEgressIntent | undefined = undefined;
  private readonly groups = new Map<string, PrefixGroup>();
  private readonly unplanned = new Set<PrefixGroup>();
  private readonly planning: Task;

  constructor(
    private readonly node: OamNode,
    private readonly monitors: Monitors,
  ) {
    this.planning = node.context.scheduler.task(() => this.planAll());
    node.refreshed.on(() => this.groups.forEach((group) => this.replan(group)));
    node.context.keyChains.changed.on((name) => {
      if (this.egress?.authentication?.chain === name) this.setEgress(this.egress);
      for (const group of this.groups.values()) if (group.intent.authentication?.chain === name) this.replan(group);
    });
  }

  get hasEgress(): boolean {
    return this.egress !== undefined;
  }

  /** The group of one prefix, or all. */
  list(prefix: string | undefined): PrefixGroup[] {
    this.planning.finish();
    return prefix === undefined ? [...this.groups.values()] : [this.groups.get(prefix) ?? []].flat();
  }

  judge({ standardEgress, prefixes }: OamIntent, chains: KeyChainsIntent): Apply {
    const egress = standardEgress === 'deleted' ? undefined : (standardEgress ?? this.egress);
    // A chain that changes must still suit the groups that stay as they are.
    const kept = chains.size > 0 ? [...this.groups.values()].filter(({ prefix }) => !prefixes.has(prefix)) : [];
    for (const each of [egress, ...prefixes.values(), ...kept.map(({ intent }) => intent)]) {
      if (!each) continue;
      const fault =
        faultOfTiming(each.timing) ?? faultOfChainUse(each.authentication, this.node.context.keyChains, chains);
      if (fault !== undefined) throw new Refusal('invalid', fault, each.origin);
    }
    return () => {
      if (standardEgress) this.setEgress(egress?.enabled ? egress : undefined);
      for (const [prefix, intent] of prefixes) this.setGroup(prefix, intent);
    };
  }

  *awaited(): Iterable<{ name: string; monitor: PathMonitor }> {
    for (const { prefix, sessions, intent } of this.list(undefined)) {
      for (const monitor of intent.adminDown ? [] : sessions.values())
        yield { name: `the BFD session to ${prefix}`, monitor };
    }
  }

  close(): void {
    this.planning.close();
  }

  private setEgress(egress: StandardEgressIntent | undefined): void {
    this.egress = egress;
    const authentication = authenticationOf(egress?.authentication, this.node.context.keyChains);
    this.node.setStandardEgress(egress && { ...egress.timing, authentication });
  }

  private setGroup(prefix: string, intent: PrefixGroupIntent | undefined): void {
    const before = this.groups.get(prefix);
    if (intent) {
      // The same object, for the listeners of its sessions hold it.
      const group = Object.assign(before ?? { prefix, sessions: new Map<string, PathMonitor>() }, { intent });
      this.groups.set(prefix, group);
      this.replan(group);
    } else if (before) {
      this.unplanned.delete(before);
      this.groups.delete(prefix);
      for (const monitor of before.sessions.values()) this.monitors.remove(monitor);
    }
  }

  private replan(group: PrefixGroup): void {
    this.unplanned.add(group);
    this.planning.request();
  }

  private *planAll(): Iterable<void> {
    for (const group of this.unplanned) {
      this.unplanned.delete(group);
      this.node.prepareToSend();
      this.plan(group);
      yield;
    }
  }

  private plan(group: PrefixGroup): void {
    const { prefix, sessions } = group;
    const path = this.node.context.paths.resolve([{ type: 'prefix', prefix }]);
    const hops = new Map((failed(path) ? [] : path.nextHops).map((hop) => [`${hop.interface} ${hop.address}`, hop]));
    // When the last next hop goes, its sessions stay and fail, so that the loss is reported.
    if (hops.size === 0 && sessions.size === 0) this.addSession(group, NO_NEXT_HOP);
    for (const key of hops.keys()) if (!sessions.has(key)) this.addSession(group, key);
    for (const [key, monitor] of sessions) {
      const hop = hops.get(key);
      if (hop && !failed(path)) monitor.follow(this.planOf(group, monitor, { path, hop }));
      else if (hops.size === 0) monitor.follow(this.planOf(group, monitor, failed(path) ? path.detail : 'no next hop'));
      else if (sessions.delete(key)) this.monitors.remove(monitor);
    }
    this.changed.emit(group);
  }

  private planOf(
    { intent }: PrefixGroup,
    { flow }: PathMonitor,
    way: { path: ResolvedPath; hop: NextHop } | string,
  ): Plan {
    const source = sourceOn(this.node, undefined, undefined);
    if (source instanceof Problem) return { spec: undefined, problem: source.text };
    const parameters = {
      ...ingressParameters(intent.timing, intent.demand, DEFAULT_LIVENESS_INTERVAL),
      adminDown: intent.adminDown,
      authentication: authenticationOf(intent.authentication, this.node.context.keyChains),
    };
    const spec = { source, method: { kind: 'bfd', withoutIp: false }, parameters, guards: undefined } as const;
    if (typeof way === 'string') return { spec: { ...spec, route: undefined }, problem: way };
    const route = { via: way.hop, source, flow, destination: loopbackFor(source, flow) };
    const fec = fecsOf(way.path).at(-1)!;
    const pings = { route, fec, reversePaths: [], verificationInterval: DEFAULT_VERIFICATION_INTERVAL };
    return { spec: { ...spec, route }, pings: intent.adminDown ? undefined : pings };
  }

  private addSession(group: PrefixGroup, key: string): void {
    const listener: MonitorListener = {
      changed: (transition, before) => {
        if (transition && transition.state !== before) this.stateChanged.emit({ group, monitor, transition });
        this.changed.emit(group);
      },
      redirected: () => undefined,
      verificationFailed: (problem) => this.verificationFailed.emit({ prefix: group.prefix, problem }),
    };
    const monitor = this.monitors.sessions.request({ category: 'lsp-ingress', listener });
    group.sessions.set(key, monitor);
  }
}
