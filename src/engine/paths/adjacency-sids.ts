/**
 * The adjacency SIDs of this node's interfaces. Labels come from the SRLB. Those that configuration decides are stored with
 * the commit, and those of the neighbours on a LAN are leased.
 */
import { firstOf } from '../../common/lists.js';
import type { Logger } from '../../common/log.js';
import { same } from '../../common/same.js';
import { Signal } from '../../common/signal.js';
import type { Task, Tasks } from '../../common/task.js';
import { label, sidIndex } from '../../common/units.js';
import type { Directory } from '../../sr/paths/directory.js';
import { adjacencyTarget } from '../../sr/paths/rows.js';
import { formatBlock } from '../../sr/sids/label-block.js';
import type { LocalSidRequest } from '../../sr/sids/local-sids.js';
import { isUnasked, planAdjacencySids, planConfiguredSids, planLanSids } from '../../sr/topology/adjacency-plan.js';
import type { PlannedSid } from '../../sr/topology/adjacency-plan.js';
import type { AdjacencySettings, LanNeighbor } from '../../sr/topology/service.js';
import type { AdjacencySid } from '../../sr/topology/types.js';
import { put } from '../changes.js';
import type { LabelClaims, Sids } from '../sids/index.js';
import type { Origin } from '../transaction.js';
import type { AdjacencyRequest } from './intent.js';

/** By interface, and then by client. */
type Settings = ReadonlyMap<string, ReadonlyMap<string, AdjacencySettings>>;
type Plan = ReadonlyMap<string, readonly PlannedSid[]>;

type LanSid = PlannedSid & { readonly lanNeighbor: string };

export interface AdjacencyPlan {
  readonly settings: Settings;
  readonly sids: Plan;
  readonly requests: readonly AdjacencyRequest[];
  readonly labels: LabelClaims;
}

const MOST_NAMED = 5;

const planOf = (settings: Settings): Plan =>
  new Map([...settings].map(([name, clients]) => [name, planConfiguredSids(name, [...clients.values()])]));

function labelRequests(plan: Plan): Map<string, LocalSidRequest> {
  const sids = [...plan.values()].flat();
  return new Map(
    sids.flatMap(({ owner, value }) => (owner ? [[owner, value === undefined ? 'any' : { label: label(value) }]] : [])),
  );
}

const indexesOf = (plan: Plan): Set<number> =>
  new Set([...plan.values()].flat().flatMap(({ owner, value }) => (owner || value === undefined ? [] : value)));

export class AdjacencySids {
  readonly changed = new Signal();
  readonly faultChanged = new Signal();
  /** Which SIDs have no label. */
  fault: string | undefined;
  srlbOrigin: Origin | undefined;
  private settings: Settings = new Map();
  private planned: Plan = new Map();
  /** By interface, and then by client. */
  private readonly lans = new Map<string, Map<string, readonly LanNeighbor[]>>();
  /** By interface. */
  private readonly leased = new Map<string, readonly PlannedSid[]>();
  private readonly sids: Sids;
  private readonly diagnosis: Task;

  constructor(
    private readonly directory: Directory,
    { sids, log, scheduler }: { readonly sids: Sids; readonly log: Logger; readonly scheduler: Tasks },
  ) {
    this.sids = sids;
    this.diagnosis = scheduler.task(() => this.diagnose(log));
    sids.localSids.changed.on(() => this.publish(this.planned.keys()));
  }

  plan(requests: readonly AdjacencyRequest[]): AdjacencyPlan | undefined {
    if (requests.length === 0) return undefined;
    const settings = withRequests(this.settings, requests);
    const sids = planOf(settings);
    const [held, wanted] = [labelRequests(this.planned), labelRequests(sids)];
    const changes = new Map<string, LocalSidRequest | undefined>();
    for (const owner of held.keys()) if (!wanted.has(owner)) changes.set(owner, undefined);
    for (const [owner, request] of wanted) if (!held.has(owner)) changes.set(owner, request);
    const originOf = (owner: string): Origin | undefined =>
      requests.find((request) => sids.get(request.interface)?.some((sid) => sid.owner === owner))?.origin;
    return { settings, sids, requests, labels: { requests: changes, originOf } };
  }

  apply({ settings, sids, requests }: AdjacencyPlan): void {
    const interfaces = requests.map((request) => request.interface);
    this.bindIndexes(indexesOf(this.planned), indexesOf(sids));
    [this.settings, this.planned] = [settings, sids];
    for (const name of interfaces) this.lease(name);
    this.publish(interfaces);
  }

  setLan(client: string, name: string, neighbors: readonly LanNeighbor[] | undefined): void {
    const clients = this.lans.get(name) ?? new Map<string, readonly LanNeighbor[]>();
    if (same(clients.get(client), neighbors)) return;
    put(clients, client, neighbors);
    put(this.lans, name, clients.size > 0 ? clients : undefined);
    this.lease(name);
    this.publish([name]);
  }

  of(client: string, name: string): readonly AdjacencySid[] {
    const neighbors = this.lans.get(name)?.get(client);
    return neighbors ? this.withValues(this.lanSids(name, neighbors)) : this.directory.adjacencySids(name);
  }

  /** Without an SRLB, the labels that nobody asked for do not count: a node that only listens needs none. */
  faultOf(client: string, name: string): string | undefined {
    const misfit = this.misfitOn(name, this.lans.get(name)?.has(client) ?? false);
    if (misfit !== undefined) return misfit;
    const leased = this.sids.localSids.srlb.length > 0 ? (this.leased.get(name) ?? []) : [];
    return this.describeMissing([...(this.planned.get(name) ?? []).filter(({ group }) => group), ...leased]);
  }

  close(): void {
    this.diagnosis.close();
  }

  private diagnose(log: Logger): void {
    // An IGP tells of its own, as only it knows whether its link is a LAN.
    const isStatic = (settings: AdjacencySettings[]): boolean =>
      settings.some(({ lan }) => lan === false) && !settings.some(({ learned }) => learned);
    const ofOthers = [...this.settings.keys()].filter((name) => isStatic(this.settingsOf(name)));
    const fault =
      this.describeMissing([...this.planned.values(), ...this.leased.values()].flat()) ??
      ofOthers.map((name) => this.misfitOn(name, this.lans.has(name))).find(Boolean);
    if (fault === this.fault) return;
    this.fault = fault;
    if (fault !== undefined) log.warn({ cause: fault }, 'adjacency SIDs have no label');
    this.faultChanged.emit();
  }

  private misfitOn(name: string, isLan: boolean): string | undefined {
    const given = this.settingsOf(name).flatMap(({ sids }) => sids);
    const misfit = given.find(({ neighbor }) => isLan === (neighbor === undefined));
    const why = isLan ? 'on a LAN, it must name its neighbor' : 'it names a neighbor, and the link is no LAN';
    return misfit && `the adjacency SID ${misfit.value} of ${name} is not used: ${why}`;
  }

  /** A commit that would use up the SRLB is refused, but neighbours come unasked. */
  private describeMissing(sids: readonly PlannedSid[]): string | undefined {
    const owners = [...new Set(sids.flatMap((sid) => (this.withValue(sid) ? [] : sid.owner!)))];
    if (owners.length === 0) return undefined;
    const named = firstOf(owners, MOST_NAMED);
    const { srlb } = this.sids.localSids;
    if (srlb.length > 0) return `the SRLB ${formatBlock(srlb)} has no label left for ${named}; widen it`;
    return `there is no SRLB, and so no label for ${named}; configure ${this.srlbOrigin?.() ?? 'one'}`;
  }

  /** An index takes a label of the SRGB, so it can collide with a prefix's. */
  private bindIndexes(before: ReadonlySet<number>, after: ReadonlySet<number>): void {
    const { database, source } = this.sids;
    for (const sid of new Set([...before, ...after])) {
      const target = adjacencyTarget(sid);
      const binding = { target, algorithm: 0, sid, count: 1, type: 'prefix-sid', source } as const;
      database.set(target, after.has(sid) ? binding : undefined);
    }
    database.flush();
  }

  private settingsOf(name: string): AdjacencySettings[] {
    return [...(this.settings.get(name)?.values() ?? [])];
  }

  private lanSids(name: string, neighbors: readonly LanNeighbor[]): LanSid[] {
    const settings = this.settingsOf(name);
    return neighbors.flatMap((to) => planLanSids(name, settings, to).map((sid) => ({ ...sid, lanNeighbor: to.id })));
  }

  private lease(name: string): void {
    const before = this.leased.get(name) ?? [];
    const wanted = this.lanSids(name, [...(this.lans.get(name)?.values() ?? [])].flat()).filter(isUnasked);
    if (before.length + wanted.length === 0) return;
    put(this.leased, name, wanted.length > 0 ? wanted : undefined);
    const owners = new Set(wanted.map(({ owner }) => owner!));
    const gone = before.flatMap(({ owner }) => (owners.has(owner!) ? [] : owner!));
    this.sids.localSids.lease(owners, gone);
  }

  private publish(names: Iterable<string>): void {
    this.diagnosis.request();
    for (const name of names) {
      const settings = this.settingsOf(name);
      this.directory.setLinkLearned(
        name,
        settings.some(({ learned }) => learned),
      );
      const sids = settings.length > 0 ? planAdjacencySids(name, settings) : [];
      this.directory.setAdjacencySids(name, this.withValues(sids));
    }
    this.changed.emit();
  }

  private withValues(sids: readonly PlannedSid[]): AdjacencySid[] {
    return sids.flatMap((sid) => this.withValue(sid) ?? []);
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
    put(clients, request.client, request.settings);
    put(result, request.interface, clients.size > 0 ? clients : undefined);
  }
  return result;
}
