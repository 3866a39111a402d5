/** The routers of a view, each once, however many scopes, sources and protocols tell of it. */
import { Pace, type Steps } from '../common/steps.js';
import { ALGORITHMS, MAX_LINK_METRIC, srgbFault, type LearnedRouter } from '../igp/index.js';
import { addTo, compare } from '../sr/sids/intervals.js';
import type { LabelBlock } from '../sr/sids/label-block.js';
import { nameOf, type NetworkView, type ViewScope, type ViewSource } from './view.js';

/** What one scope says of a router. */
export interface Appearance {
  readonly source: ViewSource;
  readonly scope: ViewScope;
  /** Its key in the scope. */
  readonly id: string;
  readonly router: LearnedRouter;
}

export interface ViewRouter {
  /** Unique, and the same whichever way the network is seen: its system id, or else its router id. */
  readonly key: string;
  /** Unique: its host name where known. Of two with one host name, each has its key in brackets. */
  readonly name: string;
  readonly routerId: string | undefined;
  readonly systemId: string | undefined;
  readonly appearances: readonly Appearance[];
  readonly local: boolean;
  /** It keeps transit traffic away in all its scopes. */
  readonly listener: boolean;
  /** It is in another area, and known only by its external routes. */
  readonly beyondArea: boolean;
  /** The first that it advertises, unless that is faulty (RFC 8660 §2.3). */
  readonly srgb: LabelBlock | undefined;
  /** Those that it takes part in, in any scope. */
  readonly algorithms: readonly number[];
}

export interface RouterIndex {
  /** LANs are no routers. */
  readonly all: readonly ViewRouter[];
  /** By its key in a scope of that source. */
  of(source: ViewSource, id: string): ViewRouter | undefined;
}

type Member = { -readonly [Field in keyof ViewRouter]: ViewRouter[Field] } & { appearances: Appearance[] };

const SPF_ONLY = [0];
const OUTSIDER = 'asbr:';

const isConfigured = ({ via }: ViewSource): boolean => via === 'static' || via === 'configuration';

/** RFC 8667 §3.2: a router that names none has SPF alone. One that is configured here is an agent like this one. */
export const algorithmsIn = ({ source, router }: Pick<Appearance, 'source' | 'router'>): readonly number[] =>
  router.algorithms ?? (isConfigured(source) ? ALGORITHMS : SPF_ONLY);

export const usableSrgbOf = ({ srgb }: LearnedRouter): LabelBlock | undefined =>
  srgb?.length && srgbFault(srgb) === undefined ? srgb : undefined;

/** The overload bit, OSPFv3 without the R bit, or the maximum metric on every link (RFC 6987). */
export function keepsTransitAway({ source, router }: Pick<Appearance, 'source' | 'router'>): boolean {
  if (router.overload) return true;
  if (source.protocol !== 'ospf' && source.protocol !== 'ospfv3') return false;
  const links = router.links.filter(({ to }) => !to.startsWith(OUTSIDER));
  return links.length > 0 && links.every(({ metric }) => metric >= MAX_LINK_METRIC);
}

const indexes = new WeakMap<readonly ViewSource[], RouterIndex>();

/** It is made once for a view. */
export function* routersOf({ sources }: Pick<NetworkView, 'sources'>): Steps<RouterIndex> {
  const known = indexes.get(sources);
  if (known) return known;
  const [all, pace]: [Member[], Pace] = [[], new Pace()];
  const bySource = new Map<ViewSource, Map<string, Member>>();
  const byId = new Map<string, Member[]>();
  for (const source of sources) {
    const members = new Map<string, Member>();
    bySource.set(source, members);
    for (const [id, appearances] of yield* appearancesIn(source)) {
      const found = memberOf(appearances);
      const same = sources.length > 1 ? sameAmong(byId, found, source) : undefined;
      const member = same ?? found;
      members.set(id, member);
      if (same) same.appearances.push(...appearances);
      else all.push(found);
      for (const field of sources.length > 1 ? (['routerId', 'systemId'] as const) : []) {
        if (found[field] !== undefined) addTo(byId, found[field], member);
        member[field] ??= found[field];
      }
      if (pace.isDue()) yield;
    }
  }
  const [keys, names] = [new Map<string, Member[]>(), new Map<string, Member[]>()];
  for (const member of all) {
    describe(member);
    addTo(keys, member.key, member);
    addTo(names, member.name, member);
    if (pace.isDue()) yield;
  }
  tellApart(keys, names);
  const index = { all, of: (source: ViewSource, id: string) => bySource.get(source)?.get(plainId(id)) };
  indexes.set(sources, index);
  return index;
}

/** An AS boundary router has another key in the areas that it is not in. */
const plainId = (id: string): string => (id.startsWith(OUTSIDER) ? id.slice(OUTSIDER.length) : id);

/** By id, and each router's by scope, so that no finding depends on the order in which they were learned. */
function* appearancesIn(source: ViewSource): Steps<[id: string, appearances: Appearance[]][]> {
  const [found, pace] = [new Map<string, Appearance[]>(), new Pace()];
  for (const scope of source.scopes.toSorted((a, b) => compare(a.name, b.name))) {
    for (const [id, router] of scope.routers) {
      if (!router.pseudonode) addTo(found, plainId(id), { source, scope, id, router });
      if (pace.isDue()) yield;
    }
  }
  return [...found.keys()].sort().map((id) => [id, found.get(id)!]);
}

function memberOf(appearances: Appearance[]): Member {
  return {
    key: '',
    name: '',
    routerId: appearances.find(({ router }) => (router.routerId ?? '0.0.0.0') !== '0.0.0.0')?.router.routerId,
    systemId: appearances.find(({ router }) => router.systemId)?.router.systemId,
    appearances,
    local: appearances.some(({ router }) => router.local),
    listener: false,
    beyondArea: false,
    srgb: undefined,
    algorithms: SPF_ONLY,
  };
}

const hostNameOf = ({ appearances }: Member): string | undefined =>
  appearances.find(({ router }) => router.name !== undefined)?.router.name;

/** Routers of different sources are one if their router ids are equal, or their system ids and nothing speaks against it. */
function sameAmong(byId: ReadonlyMap<string, Member[]>, found: Member, source: ViewSource): Member | undefined {
  const withId = (id: string | undefined): Member[] =>
    (byId.get(id ?? '') ?? []).filter(({ appearances }) => appearances.at(-1)!.source !== source);
  const name = hostNameOf(found);
  const isNamesake = (other: Member): boolean => name !== undefined && hostNameOf(other) === name;
  const hasOtherId = ({ routerId }: Member): boolean => (routerId ?? found.routerId) !== (found.routerId ?? routerId);
  const [bySystemId, byRouterId] = [withId(found.systemId), withId(found.routerId)];
  return (
    bySystemId.find((other) => !hasOtherId(other) || isNamesake(other)) ?? byRouterId.find(isNamesake) ?? byRouterId[0]
  );
}

function describe(member: Member): void {
  const inside = member.appearances.filter(({ router }) => !router.beyondArea);
  // What a router says of itself counts before what is configured about it.
  const heard = inside.filter(({ source }) => !isConfigured(source));
  const speaking = heard.length > 0 ? heard : inside;
  const ranked = speaking.length === member.appearances.length ? speaking : [...speaking, ...member.appearances];
  const { id, router } = ranked.find(({ router }) => router.name !== undefined) ?? ranked[0]!;
  member.name = nameOf(plainId(id), router);
  member.key = member.systemId ?? member.routerId ?? (plainId(id) || member.name);
  member.local ||= member.appearances.some(({ router }) => router.local);
  member.beyondArea = inside.length === 0;
  // Without a link it has no metric to show.
  const linked = speaking.filter(({ router }) => router.overload || router.links.length > 0);
  member.listener = linked.length > 0 && linked.every(keepsTransitAway);
  const withSrgb = ranked.find(({ router }) => router.srgb?.length);
  member.srgb = withSrgb && usableSrgbOf(withSrgb.router);
  member.algorithms = ranked.length === 1 ? algorithmsIn(ranked[0]!) : [...new Set(ranked.flatMap(algorithmsIn))];
}

function tellApart(keys: ReadonlyMap<string, Member[]>, names: ReadonlyMap<string, Member[]>): void {
  const taken = new Set<string>();
  for (const members of keys.values()) {
    for (const member of members.length > 1 ? members : []) {
      const key = `${member.key}/${member.name === member.key ? member.appearances[0]!.id : member.name}`;
      member.key = taken.has(key) ? `${key}/${taken.size}` : key;
      taken.add(member.key);
    }
  }
  for (const members of names.values()) {
    for (const member of members.length > 1 ? members : [])
      member.name = member.key.startsWith(member.name) ? member.key : `${member.name} (${member.key})`;
  }
}
