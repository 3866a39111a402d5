/** ietf-bfd-mpls (RFC 9314 §2.9): the timers of the egress, and one session for each next hop to a prefix's SID. */
import { SINGLE_HOP_PORT, State } from '../../bfd/index.js';
import { seconds } from '../../common/units.js';
import type { Transition } from '../../dataplane/oam/messages.js';
import type { Binding, Commit, Instance, StateProvider, Watch } from '../../datastore/index.js';
import { loopbackFor } from '../../lsp-ping/index.js';
import type { NextHop } from '../../sr/fib.js';
import { failed, type ResolvedPath } from '../../sr/paths/types.js';
import { allSession, notificationParms, summaryOf } from '../bfd/all-session.js';
import type { BfdInstance } from '../bfd/index.js';
import type { BoundKeyChains as KeyChains } from '../key-chain/index.js';
import { EGRESS, GROUP, MPLS, parametersOf, readChanges, type Entry } from './bfd-mpls-config.js';
import type { Monitor, Monitors, Plan } from './monitor.js';
import type { OamNode } from './node.js';
import { DEFAULT_VERIFICATION_INTERVAL } from './plan.js';
import { fecsOf, Problem, sourceOn } from './routes.js';

const SUMMARY = `${MPLS}/summary`;
/** Session indexes are unique among all path types, and those of the other types count from 1. */
const FIRST_INDEX = 2 ** 31;
/** Stands for the next hop of a prefix that has none, so that its group shows a session that is down. */
const NO_NEXT_HOP = '';

interface Group extends Entry {
  readonly prefix: string;
  /** By next hop. */
  readonly sessions: Map<string, Monitor>;
}

export class BfdMpls implements Binding {
  readonly watches: readonly Watch[];
  readonly state: readonly StateProvider[] = [
    { path: SUMMARY, read: () => this.readSummary() },
    { path: GROUP.path, members: ['sessions'], read: ({ keys }) => this.readGroups(keys[2]) },
  ];

  private egress: Entry | undefined = undefined;
  private readonly groups = new Map<string, Group>();
  private readonly unplanned = new Set<Group>();
  private readonly totalChanged: () => void;

  constructor(
    private readonly node: OamNode,
    private readonly monitors: Monitors,
    private readonly instance: BfdInstance,
    private readonly keyChains: KeyChains,
  ) {
    this.watches = [EGRESS, GROUP, ...keyChains.watches];
    this.totalChanged = instance.summarize(() => this.states());
    node.refreshed.on(() => this.groups.forEach((group) => this.plan(group)));
    node.egressChanged.on(() => this.summaryChanged());
    keyChains.changed.on((name) => {
      if (this.egress?.chain?.chain === name) this.setEgress(this.egress);
      for (const group of this.groups.values()) if (group.chain?.chain === name) this.unplanned.add(group);
    });
  }

  prepare(commit: Commit): () => void {
    const egress = readChanges(commit, EGRESS, this.keyChains, this.egress ? [this.egress] : []);
    const groups = readChanges(commit, GROUP, this.keyChains, this.groups.values());
    return () => {
      for (const entry of egress.values()) this.setEgress(entry);
      for (const [prefix, entry] of groups) this.setGroup(prefix, entry);
    };
  }

  settle(): void {
    if (this.unplanned.size > 0) this.node.prepareToSend();
    for (const group of this.unplanned) this.plan(group);
    this.unplanned.clear();
  }

  *waitingFor(): Iterable<string> {
    for (const { prefix, sessions, parameters } of this.groups.values()) {
      for (const { up, problem } of parameters.adminDown ? [] : sessions.values()) {
        if (!up) yield `the BFD session to ${prefix}: ${problem ?? 'not up'}`;
      }
    }
  }

  private setEgress(entry: Entry | undefined): void {
    this.egress = entry;
    this.node.setStandardEgress(entry && parametersOf(entry, this.keyChains));
  }

  private setGroup(prefix: string, entry: Entry | undefined): void {
    const before = this.groups.get(prefix);
    if (before) this.unplanned.delete(before);
    if (entry) {
      // The same object, for the listeners of its sessions hold it.
      const group = Object.assign(before ?? { prefix, sessions: new Map<string, Monitor>() }, entry);
      this.groups.set(prefix, group);
      this.unplanned.add(group);
    } else {
      before?.sessions.forEach((monitor) => this.monitors.remove(monitor));
      this.groups.delete(prefix);
      this.summaryChanged();
    }
  }

  private plan(group: Group): void {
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
    this.groupChanged(group);
  }

  private planOf(group: Group, { flow }: Monitor, way: { path: ResolvedPath; hop: NextHop } | string): Plan {
    const source = sourceOn(this.node, undefined, undefined);
    if (source instanceof Problem) return { spec: undefined, problem: source.text };
    const parameters = parametersOf(group, this.keyChains);
    const spec = { source, method: { kind: 'bfd', withoutIp: false }, parameters, guards: undefined } as const;
    if (typeof way === 'string') return { spec: { ...spec, route: undefined }, problem: way };
    const route = { via: way.hop, source, flow, destination: loopbackFor(source, flow) };
    const verificationInterval = seconds(DEFAULT_VERIFICATION_INTERVAL);
    const pings = { route, fec: fecsOf(way.path).at(-1)!, reversePaths: [], verificationInterval };
    return { spec: { ...spec, route }, pings: parameters.adminDown ? undefined : pings };
  }

  private addSession(group: Group, key: string): void {
    const { log } = this.node.context;
    let known: State = State.Down;
    const monitor: Monitor = this.monitors.add({
      changed: (transition) => {
        if (transition && transition.state !== known) this.notify(group, monitor, transition);
        known = monitor.state;
        this.groupChanged(group);
      },
      redirected: () => undefined,
      verificationFailed: (problem) => log.warn({ prefix: group.prefix, problem }, 'path failed verification'),
    });
    group.sessions.set(key, monitor);
  }

  private notify({ prefix }: Group, { id, plan }: Monitor, transition: Transition): void {
    const addresses = { source: plan.spec?.source, destination: prefix.split('/')[0] };
    this.node.context.reporter.notify('/ietf-bfd-mpls:mpls-notification', {
      ...notificationParms({ ...transition, index: FIRST_INDEX + id }, 'path-mpls-lsp', addresses),
      'mpls-dest-address': plan.spec?.route?.destination,
    });
  }

  private groupChanged({ keys }: Group): void {
    this.node.context.reporter.stateChanged(GROUP.path, keys);
    this.summaryChanged();
  }

  private summaryChanged(): void {
    this.node.context.reporter.stateChanged(SUMMARY);
    this.totalChanged();
  }

  private states(): State[] {
    const own = [...this.groups.values()].flatMap(({ sessions }) => [...sessions.values()].map(({ state }) => state));
    return [...own, ...this.node.egressStates.values()];
  }

  private readSummary(): Instance[] {
    const states = this.states();
    return states.length > 0 || this.egress ? [{ keys: this.instance.keys(), value: summaryOf(states) }] : [];
  }

  private async readGroups(prefix: string | undefined): Promise<Instance[]> {
    const groups = prefix === undefined ? [...this.groups.values()] : [this.groups.get(prefix) ?? []].flat();
    const ids = groups.flatMap(({ sessions }) => [...sessions.values()].map(({ id }) => id));
    const reports = await this.node.reports('monitors', ids);
    const sessionData = ({ id, plan }: Monitor): object => {
      const ports = { source: reports.get(id)?.sourcePort, destination: SINGLE_HOP_PORT };
      return {
        ...allSession({ index: FIRST_INDEX + id, pathType: 'path-mpls-lsp', ports }, reports.get(id)?.status),
        'mpls-dest-address': plan.spec?.route?.destination,
      };
    };
    return groups.map(({ keys, prefix, sessions }) => ({
      keys,
      value: { 'mpls-fec': prefix, sessions: [...sessions.values()].map(sessionData) },
    }));
  }
}
