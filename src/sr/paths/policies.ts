/** SR policies (RFC 9256) with explicit and dynamic candidate paths. */
import { fitted } from '../../common/fitted.js';
import { each, type Steps } from '../../common/steps.js';
import type { Label } from '../../common/units.js';
import { policySteering, type FibCandidate } from '../fib.js';
import type { ComputedPaths, PolicyGoal } from './computed/index.js';
import type { Objective } from './computed/objective.js';
import { Derivations, type DependencyGraph } from './dependencies.js';
import type { PathTable } from './path-table.js';
import { forwardingRow } from './rows.js';
import type { SteeringOptions, Steerings } from './steerings.js';
import type { ForwardingTable } from './table.js';
import {
  failed,
  failure,
  policyPathId,
  type PathFailure,
  type PathId,
  type PathResolution,
  type ReversePath,
  type Segment,
} from './types.js';

export interface SegmentList {
  readonly name: string;
  readonly weight: number;
  readonly segments: readonly Segment[];
  /** The L-BSID of draft-chen-spring-sr-policy-for-ubfd. The R-BSID is in `reverse`. */
  readonly bindingSid?: Label;
  readonly reverse: ReversePath;
}

export interface CandidatePath {
  readonly name: string;
  readonly preference: number;
  readonly discriminator: number;
  /** A dynamic one has one, `COMPUTED_LIST`, without segments. */
  readonly lists: readonly SegmentList[];
  readonly dynamic?: Objective;
}

export interface PolicyConfig extends SteeringOptions {
  readonly color: number;
  readonly endpoint: string;
  readonly candidatePaths: readonly CandidatePath[];
}

export interface PolicyEvent {
  readonly name: string;
  readonly previous: string | undefined;
  readonly active: string | undefined;
  /** The dynamic candidate path whose lack of a solution is the cause. */
  readonly unsolved?: { readonly candidatePath: string; readonly failure: PathFailure };
}

export interface PolicyListener {
  event(event: PolicyEvent): void;
  changed(name: string): void;
  /** There is work for `settle`. */
  wake(): void;
}

/** §2.9. All candidate paths come from configuration, so their protocol-origins and originators are equal. */
export const byPreference = (a: CandidatePath, b: CandidatePath): number =>
  b.preference - a.preference || b.discriminator - a.discriminator || (a.name < b.name ? -1 : 1);

interface Policy {
  readonly name: string;
  readonly config: PolicyConfig;
  /** Those of each candidate path are together, and the preferred ones first. */
  paths: readonly PlacedList[];
  active: string | undefined;
  /** While it is down for want of a solution: the cause that has been told. */
  told?: string;
}

interface PlacedList {
  readonly id: PathId;
  readonly segments: readonly Segment[];
  readonly policy: Policy;
  readonly candidatePath: string;
  readonly list: SegmentList;
  readonly isComputed: boolean;
}

function goalOf(config: PolicyConfig | undefined): PolicyGoal | undefined {
  if (!config?.candidatePaths.some(({ dynamic }) => dynamic)) return undefined;
  const paths = config.candidatePaths.flatMap(({ name, dynamic }) => (dynamic ? { name, objective: dynamic } : []));
  return { endpoint: config.endpoint, entropy: config.entropy, paths };
}

function policyOf(name: string, config: PolicyConfig, active: string | undefined): Policy {
  const policy: Policy = { name, config, paths: [], active };
  const paths = [];
  for (const { name: candidatePath, lists, dynamic } of config.candidatePaths.toSorted(byPreference)) {
    for (const list of lists) {
      paths.push({
        id: policyPathId(name, candidatePath, list.name),
        policy,
        candidatePath,
        list,
        segments: list.segments,
        isComputed: dynamic !== undefined,
      });
    }
  }
  policy.paths = fitted(paths);
  return policy;
}

export class Policies {
  private readonly policies = new Map<string, Policy>();
  private readonly lists = new Map<PathId, PlacedList>();
  /** The active paths of policies that are deleted, until that has been told. */
  private readonly lastActive = new Map<string, string>();
  /** By policy: the paths that an edit took away, which forward until those that take their place are computed. */
  private readonly leaving = new Map<string, PathId[]>();
  private stale = new Set<string>();
  private upCount = 0;
  private readonly bindingSids: Derivations<PathId>;

  constructor(
    dependencies: DependencyGraph,
    private readonly paths: PathTable,
    private readonly steerings: Steerings,
    private readonly table: ForwardingTable,
    private readonly computed: ComputedPaths,
    private readonly listener: PolicyListener,
  ) {
    this.bindingSids = new Derivations(dependencies, (id) => this.bind(id));
    paths.statusChanged.on((id) => {
      const placed = this.lists.get(id);
      if (placed) this.touch(placed.policy.name);
    });
  }

  get counts(): { readonly up: number; readonly down: number } {
    return { up: this.upCount, down: this.policies.size - this.upCount };
  }

  names(): Iterable<string> {
    return this.policies.keys();
  }

  config(name: string): PolicyConfig | undefined {
    return this.policies.get(name)?.config;
  }

  activePath(name: string): string | undefined {
    return this.policies.get(name)?.active;
  }

  listsOf(name: string): readonly Pick<PlacedList, 'id' | 'candidatePath' | 'list' | 'isComputed'>[] {
    return this.policies.get(name)?.paths ?? [];
  }

  list(id: PathId): SegmentList | undefined {
    return this.lists.get(id)?.list;
  }

  /** §5.1. */
  status(id: PathId): PathResolution {
    return this.list(id)?.weight === 0 ? failure('zero-weight', 'its weight is 0') : this.paths.status(id);
  }

  set(name: string, config: PolicyConfig | undefined): void {
    const former = this.policies.get(name);
    if (former) this.remove(former);
    if (config) this.add(policyOf(name, config, this.takeLastActive(name)));
    else this.policies.delete(name);
    this.computed.set(name, goalOf(config));
    const before = (former?.paths ?? []).map(({ id }) => id);
    if (this.computed.isAwaited(name)) this.leaving.set(name, [...(this.leaving.get(name) ?? []), ...before]);
    else this.release(before);
    this.touch(name);
  }

  /** Something that its choice of a path or its state depends on has changed. */
  touch(name: string): void {
    this.stale.add(name);
    this.listener.wake();
  }

  /** Call it when the paths are up to date. A policy that changes after that waits for the next time. */
  settle(): Steps {
    const due = this.stale;
    this.stale = new Set();
    return each(due, (name) => this.stale.has(name) || this.select(name));
  }

  private add(policy: Policy): void {
    const { name, config, active } = policy;
    const { loops } = this.paths;
    this.policies.set(name, policy);
    if (active !== undefined) this.upCount++;
    loops.bind(config.bindingSid, policy, policy);
    for (const placed of policy.paths) {
      const { id, segments, list } = placed;
      this.lists.set(id, placed);
      if (!placed.isComputed) this.paths.set(id, { segments, entropy: config.entropy });
      if (list.bindingSid === undefined) continue;
      loops.bind(list.bindingSid, placed, { paths: [placed] });
      this.bindingSids.touch(id);
    }
  }

  private remove(policy: Policy): void {
    const { name, config, active } = policy;
    if (active !== undefined) {
      this.upCount--;
      this.lastActive.set(name, active);
    }
    this.paths.loops.unbind(config.bindingSid, policy);
    for (const placed of policy.paths) {
      this.lists.delete(placed.id);
      this.paths.loops.unbind(placed.list.bindingSid, placed);
      if (placed.list.bindingSid !== undefined) this.bindingSids.touch(placed.id);
    }
  }

  private takeLastActive(name: string): string | undefined {
    const active = this.lastActive.get(name);
    this.lastActive.delete(name);
    return active;
  }

  private release(ids: readonly PathId[]): void {
    for (const id of ids) if (!this.lists.has(id)) this.paths.set(id, undefined);
  }

  private select(name: string): void {
    if (this.computed.isAwaited(name)) return;
    const policy = this.policies.get(name);
    const valid = policy ? this.validCandidates(policy) : [];
    const candidates = fitted(valid.filter(({ paths }) => paths.some(({ path }) => this.paths.carriesTraffic(path))));
    const config = policy?.config;
    this.steerings.set(
      policySteering(name),
      config && { candidates, endpoint: config.endpoint, bindingSid: config.bindingSid, probe: config.probe },
    );
    const [previous, active] = [policy ? policy.active : this.takeLastActive(name), valid[0]?.name];
    if (policy) {
      this.upCount += Number(active !== undefined) - Number(previous !== undefined);
      policy.active = active;
    }
    const unsolved = policy && this.unsolved(policy, previous);
    const cause =
      unsolved && active === undefined
        ? `${unsolved.candidatePath} ${String(unsolved.failure.constraints)}`
        : undefined;
    if (previous !== active || (cause !== undefined && cause !== policy?.told))
      this.listener.event({ name, previous, active, ...(unsolved && { unsolved }) });
    if (policy && policy.told !== cause) policy.told = cause;
    this.release(this.leaving.get(name) ?? []);
    this.leaving.delete(name);
    this.listener.changed(name);
  }

  /** The path that was active, or else the preferred one, unless the policy is up or only waits for a monitor. */
  private unsolved({ paths, active }: Policy, previous: string | undefined): PolicyEvent['unsolved'] {
    if (!paths.some(({ isComputed }) => isComputed)) return undefined;
    const failures = paths.flatMap(({ id, candidatePath }) => {
      const failure = this.paths.status(id);
      return failed(failure) ? { candidatePath, failure } : [];
    });
    const unsolved = failures.filter(({ failure }) => failure.reason === 'no-path');
    const isStuck = active === undefined && failures.every(({ failure }) => failure.reason !== 'monitor-down');
    return unsolved.find(({ candidatePath }) => candidatePath === previous) ?? (isStuck ? unsolved[0] : undefined);
  }

  private validCandidates(policy: Policy): FibCandidate[] {
    const valid: { name: string; paths: FibCandidate['paths'][number][] }[] = [];
    for (const { id: path, candidatePath: name, list } of policy.paths) {
      if (list.weight === 0 || failed(this.paths.status(path))) continue;
      const [share, last] = [{ path, weight: list.weight }, valid.at(-1)];
      if (last?.name === name) last.paths.push(share);
      else valid.push({ name, paths: [share] });
    }
    return valid;
  }

  /** An L-BSID ignores the list's monitor: the far end's echoes come back through it, and may be what that waits for. */
  private bind(id: PathId): boolean {
    const label = this.list(id)?.bindingSid;
    const route = label === undefined ? undefined : this.paths.resolution(id);
    const rows = route && !failed(route) ? forwardingRow(label, { type: 'binding', target: id }, route) : [];
    this.table.replace(`list ${id}`, rows);
    return label !== undefined;
  }
}
