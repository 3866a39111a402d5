/** The routers of one IGP instance, as all neighbours describe it. A change costs the assembly of its router alone. */
import { isDeepStrictEqual } from 'node:util';
import { firstOf } from '../../common/lists.js';
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import { blinds, describeUnjudged, type Ignored } from '../../igp/ignored.js';
import type { LearnedRouter } from '../../igp/learned-routers.js';
import { outsiderId } from '../../igp/ospf/assembly.js';
import { BACKBONE } from '../../igp/ospf/config.js';
import { IPV6_TOPOLOGY, scopeIn, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { Protocol } from '../../sr/topology/types.js';
import type { LinkStateScope, LinkStateView } from '../types.js';
import type { ReceivedNlri } from './attribute.js';
import { survey, type Survey } from './cut-off.js';
import { BEYOND_AREAS, presencesOf, type NodePresence } from './node.js';

/** What one level or area adds to the view. */
interface ScopeView {
  readonly scopes: readonly LinkStateScope[];
  readonly blind: readonly string[];
  readonly unseen: readonly string[];
}

/** How many NLRI are put together, in a few milliseconds, before other things have a turn. */
const STEP = 200;
const MOST_NAMED = 5;

export class ReceivedInstance {
  view: LinkStateView = { sources: [], blind: [], unseen: [] };
  /** By node, in the order of their arrival. */
  private readonly announcements = new Map<string, Set<ReceivedNlri>>();
  private pending = new Set<string>();
  /** By scope, and then by node. */
  private readonly presences = new Map<string, Map<string, NodePresence>>();
  private readonly surveys = new Map<string, Survey>();
  private readonly views = new Map<string, ScopeView>();

  constructor(
    private readonly name: string,
    private readonly protocol: Protocol,
  ) {}

  get isEmpty(): boolean {
    return this.announcements.size === 0 && this.pending.size === 0;
  }

  has(id: string): boolean {
    return this.announcements.has(id);
  }

  add(announcement: ReceivedNlri): void {
    const { id } = announcement.nlri.node;
    this.announcements.set(id, (this.announcements.get(id) ?? new Set<ReceivedNlri>()).add(announcement));
    this.pending.add(id);
  }

  delete(announcement: ReceivedNlri): void {
    const { id } = announcement.nlri.node;
    const all = this.announcements.get(id);
    if (all?.delete(announcement) && all.size === 0) this.announcements.delete(id);
    this.pending.add(id);
  }

  /** `view` stays the same object if nothing has changed. */
  *settle(): Steps {
    const [ids, changed] = [this.pending, new Set<string>()];
    this.pending = new Set();
    let [load, areLinksNew] = [0, false];
    for (const id of ids) {
      const all = this.announcements.get(id) ?? new Set<ReceivedNlri>();
      if (this.replace(id, yield* presencesOf(all), changed)) areLinksNew = true;
      if ((load += 1 + all.size) < STEP) continue;
      load = 0;
      yield;
    }
    if (areLinksNew) yield* this.surveyAll(changed);
    if (changed.size === 0) return;
    const outsiders = this.presences.get(BEYOND_AREAS);
    const names = [...this.presences.keys()].filter((scope) => scope !== BEYOND_AREAS).sort();
    // They go with the backbone, or else with the first area.
    if (outsiders && names.length === 0) names.push(BACKBONE);
    if (outsiders || changed.has(BEYOND_AREAS)) for (const scope of names) changed.add(scope);
    for (const scope of this.views.keys()) if (!names.includes(scope)) this.views.delete(scope);
    for (const scope of names.filter((name) => changed.has(name)))
      this.views.set(scope, yield* this.viewOf(scope, scope === names[0] ? outsiders : undefined));
    const views = names.map((scope) => this.views.get(scope)!);
    const scopes = views.flatMap((view) => view.scopes);
    this.view = {
      sources: scopes.length > 0 ? [{ name: this.name, protocol: this.protocol, via: 'bgp-ls', scopes }] : [],
      blind: views.flatMap(({ blind }) => blind),
      unseen: views.flatMap(({ unseen }) => unseen),
    };
  }

  /** Adds the scopes that change to `changed`. Returns whether it matters to who is cut off. */
  private replace(id: string, now: ReadonlyMap<string, NodePresence>, changed: Set<string>): boolean {
    let areLinksNew = false;
    for (const scope of new Set([...this.presences.keys(), ...now.keys()])) {
      const nodes = this.presences.get(scope) ?? new Map<string, NodePresence>();
      const [before, after] = [nodes.get(id), now.get(scope)];
      const kept = after && { ...after, routers: keepUnchanged(before?.routers, after.routers) };
      if (areAlike(before, kept)) continue;
      if (kept) nodes.set(id, kept);
      else nodes.delete(id);
      if (nodes.size > 0) this.presences.set(scope, nodes);
      else this.presences.delete(scope);
      changed.add(scope);
      if (!same(outlineOf(before), outlineOf(after))) areLinksNew = true;
    }
    return areLinksNew;
  }

  private *surveyAll(changed: Set<string>): Steps {
    for (const scope of this.surveys.keys()) if (!this.presences.has(scope)) this.surveys.delete(scope);
    for (const [scope, nodes] of this.presences) {
      const found = yield* survey(nodes);
      if (!isDeepStrictEqual(found, this.surveys.get(scope))) changed.add(scope);
      this.surveys.set(scope, found);
    }
  }

  private *viewOf(scope: string, outsiders: ReadonlyMap<string, NodePresence> = new Map()): Steps<ScopeView> {
    const nodes = this.presences.get(scope) ?? new Map<string, NodePresence>();
    const { cutOff = new Set<string>(), missing = new Set<string>(), isSplit = false } = this.surveys.get(scope) ?? {};
    const [standard, ipv6] = [new Map<string, LearnedRouter>(), new Map<string, LearnedRouter>()];
    const [stale, unjudged, stripped]: [string[], [string, Ignored][], string[]] = [[], [], []];
    let [partial, hasIpv6] = [missing.size > 0 || isSplit, false];
    function take(id: string, { routers, isPartial, isStripped }: NodePresence): void {
      const [router, other] = [routers.get(STANDARD_TOPOLOGY)!, routers.get(IPV6_TOPOLOGY)];
      const [name, first] = [router.name ?? router.systemId ?? router.routerId ?? id, router.ignored?.listed[0]];
      if (cutOff.has(id) && !router.pseudonode) stale.push(name);
      if (cutOff.has(id) && !isSplit) return;
      standard.set(id, router);
      if (other) ipv6.set(id, other);
      if (first && blinds(first)) unjudged.push([name, first]);
      if (isStripped) stripped.push(name);
      hasIpv6 ||= other !== undefined && !other.pseudonode;
      partial ||= isPartial;
    }
    yield* each(nodes, ([id, node]) => take(id, node));
    yield* each(outsiders, ([id, node]) => take(outsiderId(id), node));

    const [place, blind, unseen] = [`${this.name} ${scope}`.trim(), new Array<string>(), new Array<string>()];
    const [name, first] = unjudged.reduce((a, b) => (b[0] < a[0] ? b : a), unjudged[0]!) ?? [];
    const others = unjudged.length > 1 ? ` (nor all that ${unjudged.length - 1} more do)` : '';
    if (first) blind.push(`${place}: ${describeUnjudged(name, first)}${others}`);
    if (missing.size > 0) blind.push(`${place}: links lead to ${some([...missing])}, of which no NLRI has come`);
    if (isSplit)
      blind.push(
        `${place}: only one-way links lead from ${some(stale)} to the other routers, so either side may be stale`,
      );
    else if (stale.length > 0)
      unseen.push(`${place}: cut off from the other routers, and so taken for stale and not judged: ${some(stale)}`);
    if (stripped.length > 0)
      unseen.push(
        `${place}: the prefixes of ${some(stripped)} have no metric, so a reflector may have dropped other TLVs too, ` +
          'such as mappings, prefix flags and LAN adjacency SIDs',
      );
    const flags = partial ? { partial: true } : {};
    const scopes = [{ name: scope, routers: standard, ...flags }];
    if (hasIpv6) scopes.push({ name: scopeIn(scope, IPV6_TOPOLOGY), routers: ipv6, ...flags });
    return { scopes, blind, unseen };
  }
}

const outlineOf = (node: NodePresence | undefined): unknown =>
  node && [
    node.isVouchedFor,
    node.neighbors,
    Array.from(node.routers.values(), ({ links }) => links.map(({ to }) => to)),
  ];

function areAlike(a: NodePresence | undefined, b: NodePresence | undefined): boolean {
  if (!a || !b) return a === b;
  const [{ routers: before, ...was }, { routers: after, ...is }] = [a, b];
  return (
    same(was, is) &&
    before.size === after.size &&
    [...after].every(([topology, router]) => before.get(topology) === router)
  );
}

/** The long lists are plain data. The attributes hold maps, which `same` does not look into. */
function isUnchanged({ prefixes, sids, ...before }: LearnedRouter, after: LearnedRouter): boolean {
  const { prefixes: newPrefixes, sids: newSids, ...rest } = after;
  return same(prefixes, newPrefixes) && same(sids, newSids) && isDeepStrictEqual(before, rest);
}

function keepUnchanged(
  before: NodePresence['routers'] | undefined,
  after: NodePresence['routers'],
): NodePresence['routers'] {
  return new Map(
    Array.from(after, ([topology, router]) => {
      const old = before?.get(topology);
      return [topology, old && isUnchanged(old, router) ? old : router];
    }),
  );
}

function some(names: string[]): string {
  return firstOf(names.sort(), MOST_NAMED);
}
