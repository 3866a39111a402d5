/** SR policies (RFC 9256) with explicit candidate paths. */
import type { Label } from '../../common/units.js';
import { policySteering, type FibCandidate } from '../fib.js';
import { Derivations, type DependencyGraph } from './dependencies.js';
import type { PathTable } from './path-table.js';
import { forwardingRow } from './rows.js';
import type { SteeringOptions, Steerings } from './steerings.js';
import type { ForwardingTable } from './table.js';
import {
  failed,
  failure,
  policyPathId,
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
  readonly lists: readonly SegmentList[];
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
}

export interface PolicyListener {
  event(event: PolicyEvent): void;
  changed(name: string): void;
  /** There is work for `settle`. */
  wake(): void;
}

export interface PlacedList extends SegmentList {
  readonly id: PathId;
  readonly policy: string;
  readonly candidatePath: string;
}

export function listsOf(policy: string, config: PolicyConfig | undefined): PlacedList[] {
  return (config?.candidatePaths ?? []).flatMap(({ name: candidatePath, lists }) =>
    lists.map((list) => ({ ...list, id: policyPathId(policy, candidatePath, list.name), policy, candidatePath })),
  );
}

/** §2.9. All candidate paths come from configuration, so their protocol-origins and originators are equal. */
export const byPreference = (a: CandidatePath, b: CandidatePath): number =>
  b.preference - a.preference || b.discriminator - a.discriminator || (a.name < b.name ? -1 : 1);

export class Policies {
  private readonly configs = new Map<string, PolicyConfig>();
  private readonly lists = new Map<PathId, PlacedList>();
  private readonly activePaths = new Map<string, string>();
  private readonly stale = new Set<string>();
  private readonly bindingSids: Derivations<PathId>;

  constructor(
    dependencies: DependencyGraph,
    private readonly paths: PathTable,
    private readonly steerings: Steerings,
    private readonly table: ForwardingTable,
    private readonly listener: PolicyListener,
  ) {
    this.bindingSids = new Derivations(dependencies, (id) => this.bind(id));
    paths.statusChanged.on((id) => {
      const list = this.lists.get(id);
      if (list) this.touch(list.policy);
    });
  }

  get counts(): { readonly up: number; readonly down: number } {
    return { up: this.activePaths.size, down: this.configs.size - this.activePaths.size };
  }

  names(): Iterable<string> {
    return this.configs.keys();
  }

  config(name: string): PolicyConfig | undefined {
    return this.configs.get(name);
  }

  activePath(name: string): string | undefined {
    return this.activePaths.get(name);
  }

  list(id: PathId): PlacedList | undefined {
    return this.lists.get(id);
  }

  /** §5.1. */
  status(id: PathId): PathResolution {
    return this.lists.get(id)?.weight === 0 ? failure('zero-weight', 'its weight is 0') : this.paths.status(id);
  }

  set(name: string, config: PolicyConfig | undefined): void {
    const former = listsOf(name, this.configs.get(name));
    const lists = listsOf(name, config);
    const steering = policySteering(name);
    this.paths.loops.set(steering, config && { pools: [steering], bindingSid: config.bindingSid });
    for (const { id } of former) this.lists.delete(id);
    for (const list of lists) this.lists.set(list.id, list);
    for (const { id, bindingSid } of [...former, ...lists]) {
      const list = this.lists.get(id);
      this.paths.set(id, list && { segments: list.segments, entropy: config?.entropy });
      this.paths.loops.set(id, list && { pools: [id, steering], bindingSid: list.bindingSid, segments: list.segments });
      if (bindingSid !== undefined) this.bindingSids.touch(id);
    }
    if (config) this.configs.set(name, config);
    else this.configs.delete(name);
    this.touch(name);
  }

  /** Call it when the paths are up to date. */
  settle(): void {
    for (const name of this.stale) this.select(name);
    this.stale.clear();
  }

  private touch(name: string): void {
    this.stale.add(name);
    this.listener.wake();
  }

  private select(name: string): void {
    const config = this.configs.get(name);
    const valid = (config?.candidatePaths ?? [])
      .toSorted(byPreference)
      .map((path) => this.candidateOf(name, path))
      .filter((candidate) => candidate.paths.length > 0);
    const candidates = valid.filter(({ paths }) => paths.some(({ path }) => this.paths.carriesTraffic(path)));
    this.steerings.set(
      policySteering(name),
      config && { candidates, endpoint: config.endpoint, bindingSid: config.bindingSid, probe: config.probe },
    );
    const [previous, active] = [this.activePaths.get(name), valid[0]?.name];
    if (active === undefined) this.activePaths.delete(name);
    else this.activePaths.set(name, active);
    if (previous !== active) this.listener.event({ name, previous, active });
    this.listener.changed(name);
  }

  private candidateOf(policy: string, { name, lists }: CandidatePath): FibCandidate {
    const paths = lists.map(({ name: list, weight }) => ({ path: policyPathId(policy, name, list), weight }));
    return { name, paths: paths.filter(({ path }) => !failed(this.status(path))) };
  }

  /** An L-BSID ignores the list's monitor: the far end's echoes come back through it, and may be what that waits for. */
  private bind(id: PathId): boolean {
    const label = this.lists.get(id)?.bindingSid;
    const route = label === undefined ? undefined : this.paths.resolution(id);
    const rows = route && !failed(route) ? forwardingRow(label, { type: 'binding', target: id }, route) : [];
    this.table.replace(`list ${id}`, rows);
    return label !== undefined;
  }
}
