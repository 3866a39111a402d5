/** The adjacency SIDs of this node's interfaces. Labels come from the SRLB, and are stored with the commit. */
import { Signal } from '../../common/signal.js';
import { label, sidIndex } from '../../common/units.js';
import type { Commit } from '../../datastore/binding.js';
import type { Directory } from '../../sr/paths/directory.js';
import { adjacencyTarget } from '../../sr/paths/rows.js';
import type { LocalSidRequest } from '../../sr/sids/local-sids.js';
import { planAdjacencySids, type PlannedSid } from '../../sr/topology/adjacency-plan.js';
import type { AdjacencySettings } from '../../sr/topology/service.js';
import type { AdjacencySid } from '../../sr/topology/types.js';
import { UNNAMED } from '../routing/index.js';
import type { SidConfig } from '../sids/index.js';
import type { AdjacencyConfig, AdjacencyRequest } from './service.js';

/** The adjacency-sid container of RFC 9020's igp-interface grouping, or the draft's part of it. */
export interface AdjacencySidData {
  readonly 'adj-sids'?: readonly {
    readonly value: number;
    readonly 'value-type'?: 'index' | 'absolute';
    readonly protected?: boolean;
    readonly weight?: number;
  }[];
  readonly 'advertise-adj-group-sid'?: readonly { readonly 'group-id': number }[];
  readonly 'advertise-protection'?: 'single' | 'dual';
}

export function readAdjacencySettings(data: AdjacencySidData | undefined): AdjacencySettings {
  return {
    sids: (data?.['adj-sids'] ?? []).map((sid) => ({
      value: sid.value,
      absolute: sid['value-type'] === 'absolute',
      protected: sid.protected ?? false,
      weight: sid.weight,
    })),
    groups: (data?.['advertise-adj-group-sid'] ?? []).map((group) => group['group-id']),
    dual: data?.['advertise-protection'] === 'dual',
  };
}

/** By interface, and then by client. */
type Settings = ReadonlyMap<string, ReadonlyMap<string, AdjacencySettings>>;
type Plan = ReadonlyMap<string, readonly PlannedSid[]>;

const planOf = (settings: Settings): Plan =>
  new Map([...settings].map(([name, clients]) => [name, planAdjacencySids(name, [...clients.values()])]));

function labelRequests(plan: Plan): Map<string, LocalSidRequest> {
  const sids = [...plan.values()].flat();
  return new Map(
    sids.flatMap(({ owner, value }) => (owner ? [[owner, value === undefined ? 'any' : { label: label(value) }]] : [])),
  );
}

const indexesOf = (plan: Plan): Set<number> =>
  new Set([...plan.values()].flat().flatMap(({ owner, value }) => (owner || value === undefined ? [] : value)));

export class AdjacencySids implements AdjacencyConfig {
  readonly changed = new Signal();
  private settings: Settings = new Map();
  private plan: Plan = new Map();
  /** What the bindings before have asked for in the same commit. */
  private readonly drafts = new WeakMap<Commit, Settings>();

  constructor(
    private readonly sids: SidConfig,
    private readonly directory: Directory,
  ) {
    sids.localSids.changed.on(() => this.publish(this.plan.keys()));
  }

  configure(commit: Commit, requests: readonly AdjacencyRequest[]): () => void {
    if (requests.length === 0) return () => undefined;
    const before = this.drafts.get(commit) ?? this.settings;
    const after = withRequests(before, requests);
    this.drafts.set(commit, after);
    const plan = planOf(after);
    const [held, wanted] = [labelRequests(planOf(before)), labelRequests(plan)];
    const changes = new Map<string, LocalSidRequest | undefined>();
    for (const owner of held.keys()) if (!wanted.has(owner)) changes.set(owner, undefined);
    for (const [owner, request] of wanted) if (!held.has(owner)) changes.set(owner, request);
    const pathOf = (owner: string): string | undefined =>
      requests.find((request) => plan.get(request.interface)?.some((sid) => sid.owner === owner))?.path();
    const applyLabels = this.sids.localSids.reserve(commit, { requests: changes, pathOf });
    return () => {
      this.bindIndexes(indexesOf(this.plan), indexesOf(plan));
      [this.settings, this.plan] = [after, plan];
      applyLabels();
      this.publish(requests.map((request) => request.interface));
    };
  }

  /** An index takes a label of the SRGB, so it can collide with a prefix's. */
  private bindIndexes(before: ReadonlySet<number>, after: ReadonlySet<number>): void {
    const { database } = this.sids;
    const source = this.sids.sourceOf(UNNAMED);
    for (const sid of new Set([...before, ...after])) {
      const target = adjacencyTarget(sid);
      const binding = { target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source } as const;
      database.set(target, after.has(sid) ? binding : undefined);
    }
    database.flush();
  }

  private publish(names: Iterable<string>): void {
    const changed = [...names].filter((name) => {
      const sids = (this.plan.get(name) ?? []).flatMap((sid) => this.withValue(sid) ?? []);
      return this.directory.setAdjacencySids(name, sids);
    });
    if (changed.length > 0) this.changed.emit();
  }

  private withValue({ owner, value, ...flags }: PlannedSid): AdjacencySid | undefined {
    if (!owner) return value === undefined ? undefined : { ...flags, index: sidIndex(value) };
    const held = this.sids.localSids.labelOf(owner);
    return held === undefined ? undefined : { ...flags, label: held };
  }
}

function withRequests(settings: Settings, requests: readonly AdjacencyRequest[]): Settings {
  const result = new Map(settings);
  for (const request of requests) {
    const clients = new Map(result.get(request.interface));
    if (request.settings) clients.set(request.client, request.settings);
    else clients.delete(request.client);
    if (clients.size > 0) result.set(request.interface, clients);
    else result.delete(request.interface);
  }
  return result;
}
