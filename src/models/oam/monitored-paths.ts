/** The `monitoring` of tunnels and policies: one monitor for each tunnel, and for each segment list of a policy. */
import type { Transition } from '../../dataplane/oam/messages.js';
import type { Binding, Commit, Instance, Keys, StateProvider } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { policyPathId, tunnelPathId, type PathId } from '../../sr/paths/types.js';
import { MODULE, POLICY, TUNNEL_MONITORING, type MonitoringConfig, type PolicyConfig } from './config.js';
import { monitorData, SESSION_STATES } from './data.js';
import type { Monitor, Monitors } from './monitor.js';
import type { OamNode } from './node.js';
import { monitoringOf, planFor, type Subject } from './plan.js';

type Kind = 'tunnel' | 'policy';

const STATE_PATHS = {
  tunnel: `${TUNNEL_MONITORING.path}/state`,
  policy: `${POLICY.path}/${MODULE}:monitoring/state/session`,
};

interface Wanted extends Subject {
  /** A tunnel's name, or those of a policy, its candidate path and its segment list. */
  readonly keys: Keys;
}

export interface MonitoredPath {
  readonly kind: Kind;
  wanted: Wanted;
  readonly monitor: Monitor;
}

/** The grouping path-name. */
export const nameOf = ({ kind, wanted: { keys } }: MonitoredPath): Record<string, string | undefined> =>
  kind === 'tunnel' ? { tunnel: keys[0] } : { policy: keys[0], 'candidate-path': keys[1], 'segment-list': keys[2] };

function listsOf(name: string, policy: PolicyConfig | undefined): Wanted[] {
  const config = policy?.['sr-agent-oam:monitoring'];
  if (!config) return [];
  const common = { monitoring: monitoringOf(config), endpoint: policy.endpoint };
  return (policy['candidate-path'] ?? []).flatMap((candidate) =>
    (candidate['segment-list'] ?? []).map((list) => ({
      ...common,
      path: policyPathId(name, candidate.name, list.name),
      keys: [name, candidate.name, list.name],
    })),
  );
}

function tunnelOf(name: string, config: MonitoringConfig | undefined): Wanted[] {
  if (!config) return [];
  return [{ path: tunnelPathId(name), keys: [name], monitoring: monitoringOf(config), endpoint: undefined }];
}

function refuseMixedWaysBack([wanted]: readonly Wanted[], path: () => string): void {
  for (const { name, segments } of wanted?.monitoring.waysBack ?? []) {
    if (new Set(segments.map(({ type }) => type === 'srv6')).size === 1) continue;
    const message = `the way back ${JSON.stringify(name)} mixes SRv6 SIDs with MPLS segments; use one kind`;
    throw new RpcError({ tag: 'invalid-value', path: path(), message });
  }
}

export class MonitoredPaths implements Binding {
  readonly watches = [TUNNEL_MONITORING, POLICY];
  readonly state: readonly StateProvider[];
  readonly counts = { failures: new Map<string, number>(), redirects: 0 };
  /** All of them, monitored or not. */
  readonly policies = new Map<string, PolicyConfig>();
  private readonly byPath = new Map<PathId, MonitoredPath>();
  private readonly byName = { tunnel: new Map<string, MonitoredPath[]>(), policy: new Map<string, MonitoredPath[]>() };
  private readonly unplanned = new Set<MonitoredPath>();

  constructor(
    private readonly node: OamNode,
    private readonly monitors: Monitors,
  ) {
    this.state = (['tunnel', 'policy'] as const).map((kind) => ({
      path: STATE_PATHS[kind],
      read: ({ keys }) => this.read(kind, keys[0]),
    }));
    node.refreshed.on(() => this.byPath.forEach((entry) => this.plan(entry, false)));
    node.context.paths.changed.on((ids) => {
      for (const entry of ids.map((id) => this.byPath.get(id))) {
        if (entry && !this.unplanned.has(entry)) this.plan(entry, true);
      }
    });
  }

  all(): Iterable<MonitoredPath> {
    return this.byPath.values();
  }

  get(path: PathId): MonitoredPath | undefined {
    return this.byPath.get(path);
  }

  prepare(commit: Commit): () => void {
    const tunnels = commit.changes<MonitoringConfig>(TUNNEL_MONITORING).map(({ keys, value }) => {
      const wanted = tunnelOf(keys[0]!, value);
      refuseMixedWaysBack(wanted, () => commit.pathOf(TUNNEL_MONITORING, keys));
      return { name: keys[0]!, wanted };
    });
    const policies = commit.changes<PolicyConfig>(POLICY).map(({ keys, value }) => {
      const wanted = listsOf(keys[0]!, value);
      refuseMixedWaysBack(wanted, () => `${commit.pathOf(POLICY, keys)}/${MODULE}:monitoring`);
      return { name: keys[0]!, wanted, value };
    });
    return () => {
      for (const { name, wanted } of tunnels) this.replace('tunnel', name, wanted);
      for (const { name, wanted, value } of policies) {
        if (value) this.policies.set(name, value);
        else this.policies.delete(name);
        this.replace('policy', name, wanted);
      }
    };
  }

  settle(): void {
    if (this.unplanned.size > 0) this.node.prepareToSend();
    for (const entry of this.unplanned) this.plan(entry, true);
    this.unplanned.clear();
  }

  /** A session is ended here, while its path is still in the forwarding table to carry the AdminDown. */
  private replace(kind: Kind, name: string, wanted: readonly Wanted[]): void {
    const kept = new Set(wanted.map(({ path }) => path));
    for (const entry of this.byName[kind].get(name) ?? []) {
      if (kept.has(entry.wanted.path)) continue;
      this.monitors.remove(entry.monitor);
      this.byPath.delete(entry.wanted.path);
      this.node.context.paths.setHealth(entry.wanted.path, undefined);
      this.stateChanged(entry);
    }
    const entries = wanted.map((each) =>
      Object.assign(this.byPath.get(each.path) ?? this.add(kind, each), { wanted: each }),
    );
    for (const entry of entries) this.unplanned.add(entry);
    if (entries.length > 0) this.byName[kind].set(name, entries);
    else this.byName[kind].delete(name);
  }

  private add(kind: Kind, wanted: Wanted): MonitoredPath {
    const monitor = this.monitors.add({
      changed: (transition, wasUp) => this.changed(entry, transition, wasUp),
      redirected: (redirect) => {
        this.counts.redirects++;
        this.report(entry, 'reverse-path-redirected', redirect, 'reverse path redirected');
      },
      verificationFailed: (problem) =>
        this.report(entry, 'verification-failed', { problem }, 'path failed verification'),
    });
    const entry = { kind, wanted, monitor };
    this.byPath.set(wanted.path, entry);
    this.node.context.paths.setHealth(wanted.path, 'down');
    return entry;
  }

  private plan(entry: MonitoredPath, restacked: boolean): void {
    const { monitor, wanted } = entry;
    monitor.follow(planFor(this.node, wanted, monitor.flow, monitor.plan.spec?.source), restacked);
    this.stateChanged(entry);
  }

  private changed(entry: MonitoredPath, transition: Transition | undefined, wasUp: boolean): void {
    const { monitor, wanted } = entry;
    if (monitor.up === wasUp) return this.stateChanged(entry);
    const { failures } = this.counts;
    const cause = transition?.cause;
    if (cause) failures.set(cause, (failures.get(cause) ?? 0) + 1);
    const event = { 'session-state': SESSION_STATES[monitor.state], cause };
    this.report(entry, 'monitor-event', event, 'monitored path changed state');
    this.node.context.paths.setHealth(wanted.path, monitor.up ? 'up' : 'down');
  }

  private report(entry: MonitoredPath, notification: string, details: object, message: string): void {
    const { reporter, log } = this.node.context;
    const value = { ...nameOf(entry), ...details };
    log.info(value, message);
    reporter.notify(`/${MODULE}:${notification}`, value);
    this.stateChanged(entry);
  }

  private stateChanged({ kind, wanted }: MonitoredPath): void {
    this.node.context.reporter.stateChanged(STATE_PATHS[kind], wanted.keys);
  }

  private async read(kind: Kind, name: string | undefined): Promise<Instance[]> {
    const entries = name === undefined ? [...this.byName[kind].values()].flat() : (this.byName[kind].get(name) ?? []);
    const reports = await this.node.reports(
      'monitors',
      entries.map(({ monitor }) => monitor.id),
    );
    return entries.map(({ monitor, wanted: { keys } }) => ({
      keys,
      value: { 'candidate-path': keys[1], 'segment-list': keys[2], ...monitorData(monitor, reports.get(monitor.id)) },
    }));
  }
}
