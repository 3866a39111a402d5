/** The adjacency SIDs of this node's interfaces. Labels come from the SRLB, and are stored with the commit. */
import { Signal } from '../../common/signal.js';
import { label, sidIndex } from '../../common/units.js';
import type { Commit, StateProvider } from '../../datastore/index.js';
import type { Directory } from '../../sr/paths/directory.js';
import { adjacencyTarget } from '../../sr/paths/rows.js';
import type { LocalSidRequest } from '../../sr/sids/local-sids.js';
import { planAdjacencySids, type PlannedSid } from '../../sr/topology/adjacency-plan.js';
import type { AdjacencySettings } from '../../sr/topology/service.js';
import type { AdjacencySid } from '../../sr/topology/types.js';
import type { AreaContext } from '../area.js';
import { UNNAMED } from '../routing/index.js';
import type { Sids } from '../sids/index.js';
import { SR_MPLS } from '../sids/rfc-intent.js';
import type { AdjacencyRequest } from '../../engine/paths/index.js';
import type { AdjacencyConfig } from './service.js';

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

const LOCAL_SIDS = '/sr-agent-sids:sids/local-sids';
const SRLB = { rfc: `${SR_MPLS}/srlb`, draft: '/sr-agent-sids:sids/srlb' };
const MOST_NAMED = 5;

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
  readonly state: StateProvider = {
    path: LOCAL_SIDS,
    members: ['fault'],
    read: () => (this.fault === undefined ? [] : [{ keys: [], value: { fault: this.fault } }]),
  };
  /** Which SIDs have no label, as of the last commit. */
  private fault: string | undefined;
  private isFaultStale = false;
  private settings: Settings = new Map();
  private plan: Plan = new Map();
  /** What the bindings before have asked for in the same commit. */
  private readonly drafts = new WeakMap<Commit, Settings>();

  constructor(
    private readonly sids: Sids,
    private readonly directory: Directory,
    private readonly context: Pick<AreaContext, 'set' | 'log' | 'reporter'>,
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
      requests.find((request) => plan.get(request.interface)?.some((sid) => sid.owner === owner))?.origin();
    const applyLabels = this.sids.localSids.reserve(commit, { requests: changes, pathOf });
    return () => {
      this.bindIndexes(indexesOf(this.plan), indexesOf(plan));
      [this.settings, this.plan] = [after, plan];
      applyLabels();
      this.publish(requests.map((request) => request.interface));
    };
  }

  /** The one label that every link gets unasked does not count: a node that only listens needs no SRLB. */
  faultOf(name: string): string | undefined {
    return this.describeMissing((this.plan.get(name) ?? []).filter(({ group }) => group));
  }

  /** Call it at the end of a commit. */
  settle(): void {
    if (!this.isFaultStale) return;
    this.isFaultStale = false;
    const fault = this.describeMissing([...this.plan.values()].flat());
    if (fault === this.fault) return;
    this.fault = fault;
    if (fault !== undefined) this.context.log.warn({ cause: fault }, 'adjacency SIDs have no label');
    this.context.reporter.stateChanged(LOCAL_SIDS);
  }

  /** An SRLB that is used up has refused the commit, so only a missing one leaves a SID without its label. */
  private describeMissing(sids: readonly PlannedSid[]): string | undefined {
    const owners = [...new Set(sids.flatMap((sid) => (this.withValue(sid) ? [] : sid.owner!)))];
    if (owners.length === 0) return undefined;
    const more = owners.length > MOST_NAMED ? ` and ${owners.length - MOST_NAMED} more` : '';
    const named = owners.slice(0, MOST_NAMED).join(', ');
    return `there is no SRLB, and so no label for ${named}${more}; configure ${SRLB[this.context.set]}`;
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
    this.isFaultStale = true;
    for (const name of names) {
      const settings = [...(this.settings.get(name)?.values() ?? [])];
      this.directory.setLinkLearned(
        name,
        settings.some(({ learned }) => learned),
      );
      const sids = (this.plan.get(name) ?? []).flatMap((sid) => this.withValue(sid) ?? []);
      this.directory.setAdjacencySids(name, sids);
    }
    this.changed.emit();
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
