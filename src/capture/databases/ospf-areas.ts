/** Puts the routers of each OSPF area together, with the decoder that a process has. */
import { describeLsa, Lsa, outsiderId } from '../../igp/unattached.js';
import type { Ignored, LearnedRouter, LsaFaults, LsaHeader, OspfVersion, RouterDecoder } from '../../igp/unattached.js';
import type { Copies, EntryFate } from './copies.js';
import { fightsIn } from './fights.js';
import { livingIn, type Living } from './living.js';
import { CapturedScope, type EndOf, type Hellos } from './scope.js';

export interface AreaRecord {
  /** With those of its links. */
  readonly lsas: Copies<LsaHeader>;
  readonly hellos: Hellos;
  /** It is neither a stub area nor an NSSA. */
  seesAs: boolean;
}

/** By their owners, each list in the order of its keys. */
type Owned = Map<string, Lsa[]>;

interface DecodedArea {
  readonly scope: CapturedScope;
  readonly decoder: RouterDecoder<LsaFaults>;
  readonly seesAs: boolean;
}

/** No router has this id, so none is taken for ourselves. */
const NOBODY = { routerId: '' };

export function assembleAreas(
  version: OspfVersion,
  records: ReadonlyMap<string, AreaRecord>,
  externals: readonly EntryFate<LsaHeader>[],
  endOf: EndOf,
): CapturedScope[] {
  const as = new CapturedScope('as', new Map(), endOf);
  const ofAs = lsasOf(version, externals, as);
  const asForm = version.lsas.extendedAmong?.([...ofAs.values()].flat());
  const areas = [...records.keys()].sort().map((id): DecodedArea => {
    const { lsas, hellos, seesAs } = records.get(id)!;
    const scope = new CapturedScope(id, hellos.routers, endOf);
    const outcomes = lsas.outcomes();
    const own = lsasOf(version, outcomes, scope);
    const extendedLsas = version.lsas.extendedAmong?.([...own.values()].flat());
    const seen = (owner: string): Lsa[] => {
      const [near = [], far] = [own.get(owner), seesAs ? ofAs.get(owner) : undefined];
      return far ? near.concat(far).sort((a, b) => (a.key < b.key ? -1 : 1)) : near;
    };
    const setting = { config: { extendedLsas: asForm ?? extendedLsas }, area: { extendedLsas } };
    const area = { scope, seesAs, decoder: version.createDecoder(seen, undefined, setting) };
    for (const list of own.values()) for (const lsa of list) area.decoder.note(lsa);
    decode(area);
    for (const [owner, list] of own)
      if (list.some(({ header }) => version.lsas.scopeOf(header.type) === 'area')) addRemnant(area, owner);
    const read = (bytes: Buffer): Lsa => new Lsa(version.lsas, bytes, 0);
    const telling = outcomes.filter(
      ({ stored, newest: { header, bytes } }) =>
        stored && (version.lsas.vertexOf(header) ?? (bytes && version.lsas.portraitOf(read(bytes)))),
    );
    scope.sharedIds = fightsIn(scope, telling, read, version.lsas.portraitOf);
    return area;
  });
  const home = areas.find(({ seesAs }) => seesAs);
  for (const gap of as.gaps) home?.scope.gaps.push(gap);
  const isKnown = (owner: string): boolean =>
    areas.some(({ scope }) => scope.routers.has(owner) || scope.routers.has(outsiderId(owner)));
  for (const owner of ofAs.keys()) if (!isKnown(owner)) addRemnant(home!, owner);
  for (const area of areas) review(area);
  return areas.map(({ scope }) => scope);
}

function lsasOf({ lsas }: OspfVersion, outcomes: readonly EntryFate<LsaHeader>[], scope: CapturedScope): Owned {
  const owned: Owned = new Map();
  let [owner, start] = ['', ' '];
  for (const outcome of outcomes) {
    const { key, newest } = outcome;
    const { header } = newest;
    // The keys are in order, and each starts with its owner.
    if (!key.startsWith(start)) owner = (start = key.slice(0, key.indexOf(' ') + 1)).trimEnd();
    if (lsas.scopeOf(header.type) === 'link' && newest.expires < scope.endOf(newest.last)) continue;
    const vertex = lsas.vertexOf(header);
    const copy = scope.take(outcome, vertex ?? owner, vertex !== undefined, describeLsa);
    if (!copy) continue;
    const lsa = new Lsa(lsas, copy.bytes!, copy.first, undefined, { header: copy.header, key });
    if (!owned.get(owner)?.push(lsa)) owned.set(owner, [lsa]);
  }
  return owned;
}

function decode({ scope, decoder }: DecodedArea): void {
  for (const change of decoder.changes(NOBODY)) {
    if (!change) continue;
    const [id, router] = change;
    if (!router) scope.routers.delete(id);
    else {
      scope.routers.set(id, router);
      // A router may have several router-LSAs in version 3, and two may have described one LAN in version 2.
      scope.gone.delete(id);
    }
  }
}

/** A router without a router-LSA. An area that only passes on its LSAs of the AS has it as an outsider. */
function addRemnant({ scope, decoder }: DecodedArea, owner: string): void {
  if (owner.startsWith('lan:') || scope.gone.has(owner) || scope.routers.get(owner)?.routerId) return;
  const unread = scope.routers.get(owner)?.ignored;
  const router = decoder.remnantOf(owner);
  scope.routers.set(owner, unread ? { ...router, ignored: unread } : router);
  scope.remnants.add(owner);
}

/** What depends on who lives, and on whether anything is missing. */
function review(area: DecodedArea): void {
  const { scope, decoder } = area;
  let standing: Living | undefined;
  if (decoder.review((id) => (standing ??= livingIn(scope)).living.has(id))) decode(area);
  // RFC 8665 §5 ignores the SIDs of a router that names no algorithms, but here its list may just be missing.
  for (const [id, router] of scope.routers)
    if (!router.algorithms && router.ignored?.listed.some(isUnlisted) && (standing ??= livingIn(scope)).isOpen)
      scope.routers.set(id, withSidsOf(router, decoder.remnantOf(id)));
}

const isUnlisted = ({ kind, reason }: Ignored): boolean => kind === 'prefix-sid' && reason === 'unlisted-algorithm';

function withSidsOf(router: LearnedRouter, { sids }: LearnedRouter): LearnedRouter {
  const listed = router.ignored!.listed.filter((each) => !isUnlisted(each));
  const added = sids.filter(({ type }) => type === 'prefix-sid');
  return { ...router, sids: [...added, ...router.sids], ignored: listed[0] && { listed, total: listed.length } };
}
