import { SessionState } from '../../bfd/index.js';
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import type { Task } from '../../common/task.js';
import type { FailureCause, Redirect } from '../../lsp-ping/index.js';
import { policyPathId, tunnelPathId, type PathId } from '../../sr/paths/types.js';
import { put } from '../changes.js';
import type { MonitoredPolicy, Monitoring, OamIntent } from './intent.js';
import type { PathMonitor, MonitorListener } from './monitor.js';
import type { Monitors } from './monitors.js';
import type { OamNode } from './node.js';
import { planFor, type Subject } from './plan.js';

type MonitoredKind = 'tunnel' | 'policy';

export interface MonitoredPath {
  readonly kind: MonitoredKind;
  subject: Subject;
  readonly monitor: PathMonitor;
  /** What the paths were last told. */
  inUse: boolean;
}

function listsOf(name: string, policy: MonitoredPolicy | undefined): Subject[] {
  if (!policy) return [];
  const { monitoring, endpoint, lists } = policy;
  return lists.map((list) => ({ path: policyPathId(name, ...list), names: [name, ...list], monitoring, endpoint }));
}

function tunnelOf(name: string, monitoring: Monitoring | undefined): Subject[] {
  return monitoring ? [{ path: tunnelPathId(name), names: [name], monitoring, endpoint: undefined }] : [];
}

/** One monitor for each monitored tunnel, and for each segment list of a monitored policy. */
export class MonitoredPaths {
  /** It came or went, or something in its state has changed. */
  readonly changed = new Signal<MonitoredPath>();
  /** Its session came Up or ceased to be, or its path has failed since. */
  readonly healthChanged = new Signal<{ readonly path: MonitoredPath; readonly cause: FailureCause | undefined }>();
  readonly redirected = new Signal<{ readonly path: MonitoredPath; readonly redirect: Redirect }>();
  readonly verificationFailed = new Signal<{ readonly path: MonitoredPath; readonly problem: string }>();
  readonly counts = { failures: new Map<FailureCause, number>(), redirects: 0 };

  private readonly byPath = new Map<PathId, MonitoredPath>();
  private readonly byName = { tunnel: new Map<string, MonitoredPath[]>(), policy: new Map<string, MonitoredPath[]>() };
  /** With whether the path may have other labels now. */
  private readonly unplanned = new Map<MonitoredPath, boolean>();
  private readonly planning: Task;

  constructor(
    private readonly node: OamNode,
    private readonly monitors: Monitors,
  ) {
    this.planning = node.context.scheduler.task(() => this.plan());
    node.refreshed.on(() => this.byPath.forEach((entry) => this.replan(entry, false)));
    node.context.paths.changed.on((ids) => {
      for (const id of ids) {
        const entry = this.byPath.get(id);
        if (entry) this.replan(entry, true);
      }
    });
  }

  /** Those of one tunnel or policy, or of all. */
  list(kind: MonitoredKind, name: string | undefined): readonly MonitoredPath[] {
    this.planning.finish();
    return name === undefined ? [...this.byName[kind].values()].flat() : (this.byName[kind].get(name) ?? []);
  }

  *apply({ tunnels, policies }: OamIntent): Steps {
    yield* each(tunnels, ([name, monitoring]) => this.replace('tunnel', name, tunnelOf(name, monitoring)));
    yield* each(policies, ([name, policy]) => this.replace('policy', name, listsOf(name, policy)));
  }

  *awaited(): Iterable<{ name: string; monitor: PathMonitor }> {
    for (const { kind, subject, monitor } of this.byPath.values())
      yield { name: `the monitor of ${kind} ${subject.names.join('/')}`, monitor };
  }

  close(): void {
    this.planning.close();
  }

  private replace(kind: MonitoredKind, name: string, subjects: readonly Subject[]): void {
    if (subjects.length === 0 && !this.byName[kind].has(name)) return;
    const kept = new Set(subjects.map(({ path }) => path));
    for (const entry of this.byName[kind].get(name) ?? []) if (!kept.has(entry.subject.path)) this.remove(entry);
    const entries = subjects.map((subject) =>
      Object.assign(this.byPath.get(subject.path) ?? this.add(kind, subject), { subject }),
    );
    for (const entry of entries) this.replan(entry, true);
    put(this.byName[kind], name, entries.length > 0 ? entries : undefined);
  }

  private add(kind: MonitoredKind, subject: Subject): MonitoredPath {
    const listener: MonitorListener = {
      changed: (transition, before) => this.sessionChanged(path, before, transition?.cause),
      redirected: (redirect) => {
        this.counts.redirects++;
        this.redirected.emit({ path, redirect });
        this.changed.emit(path);
      },
      verificationFailed: (problem) => {
        this.verificationFailed.emit({ path, problem });
        this.changed.emit(path);
      },
    };
    const monitor = this.monitors.sessions.request({ category: 'monitor', listener });
    const path = { kind, subject, monitor, inUse: false };
    this.byPath.set(subject.path, path);
    this.node.context.paths.setHealth(subject.path, 'down');
    return path;
  }

  private remove(entry: MonitoredPath): void {
    this.monitors.remove(entry.monitor);
    this.byPath.delete(entry.subject.path);
    this.unplanned.delete(entry);
    this.node.context.paths.setHealth(entry.subject.path, undefined);
    this.changed.emit(entry);
  }

  private replan(entry: MonitoredPath, restacked: boolean): void {
    if (!this.unplanned.get(entry)) this.unplanned.set(entry, restacked);
    this.planning.request();
  }

  private *plan(): Iterable<void> {
    for (const entry of this.unplanned.keys()) {
      const { monitor, subject } = entry;
      this.node.prepareToSend();
      // The paths catch up as they are asked, and may report this one as changed: the plan has that already.
      const plan = planFor(this.node, subject, monitor.flow, monitor.plan.spec?.source);
      const restacked = this.unplanned.get(entry);
      this.unplanned.delete(entry);
      monitor.follow(plan, restacked);
      this.changed.emit(entry);
      yield;
    }
  }

  private sessionChanged(path: MonitoredPath, before: SessionState, cause: FailureCause | undefined): void {
    const { up, works } = path.monitor;
    if (cause && !works) this.counts.failures.set(cause, (this.counts.failures.get(cause) ?? 0) + 1);
    if (cause || up !== (before === SessionState.Up)) this.healthChanged.emit({ path, cause });
    if (works !== path.inUse) {
      path.inUse = works;
      this.node.context.paths.setHealth(path.subject.path, works ? 'up' : 'down');
    }
    this.changed.emit(path);
  }
}
