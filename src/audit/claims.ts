/** The SIDs of a view, each once, with all who advertise it: its owners, and the border routers that pass it on. */
import { Pace, type Steps } from '../common/steps.js';
import type { LearnedRouter, LearnedSid } from '../igp/index.js';
import { OWN_PROTOCOL, targetAt, type SidBinding } from '../sr/sids/binding.js';
import { addTo } from '../sr/sids/intervals.js';
import type { LabelBlock } from '../sr/sids/label-block.js';
import { runsOf } from '../sr/sids/run.js';
import { baseOfScope } from '../sr/topology/topologies.js';
import { algorithmsIn, type Appearance, type RouterIndex, type ViewRouter } from './routers.js';
import type { NetworkView } from './view.js';

export interface Holder {
  readonly router: ViewRouter;
  /** Undefined for what this node has configured, and no scope tells of. */
  readonly appearance: Appearance | undefined;
  readonly sid: LearnedSid;
}

/** One target or range, algorithm, index and type. */
export interface SidClaim {
  readonly sid: LearnedSid;
  readonly holders: Holder[];
}

const DEFAULT_PREFERENCE = 128;

export class SidClaims {
  readonly all: SidClaim[] = [];
  /** By the first target. */
  readonly byTarget = new Map<string, SidClaim[]>();
  /** Those with a label that is outside their router's SRGB, and so have no index. */
  readonly unplaced: Holder[] = [];

  add(holder: Holder): void {
    const { sid } = holder;
    if (sid.absolute) return this.addLabels(holder);
    const known = this.find(sid);
    if (known) return void known.holders.push(holder);
    const claim = { sid, holders: [holder] };
    this.all.push(claim);
    addTo(this.byTarget, sid.target, claim);
  }

  find({ target, algorithm, sid: index, count, type }: LearnedSid): SidClaim | undefined {
    return this.byTarget
      .get(target)
      ?.find(({ sid }) => sid.algorithm === algorithm && sid.sid === index && sid.count === count && sid.type === type);
  }

  private addLabels(holder: Holder): void {
    for (const [sid, hasIndex] of indexed(holder.sid, holder.router.srgb ?? [])) {
      if (hasIndex) this.add({ ...holder, sid });
      else this.unplaced.push({ ...holder, sid });
    }
  }
}

/** The stretches of a binding of labels, each with its first index, or else its first label. */
function indexed(sid: LearnedSid, srgb: LabelBlock): [LearnedSid, hasIndex: boolean][] {
  const binding = { ...sid, source: { protocol: OWN_PROTOCOL, routerId: '0.0.0.0' } };
  return runsOf(binding, srgb).map((run) => [
    { ...sid, target: targetAt(binding, run.offset), sid: run.sid, count: run.count, absolute: false },
    run.hasIndex,
  ]);
}

/** RFC 8667 §2.1, RFC 8665 §5: every router ignores a prefix SID of an algorithm that its advertiser does not list. */
export function isUnlisted(
  appearance: Pick<Appearance, 'source' | 'router'>,
  { type, algorithm }: LearnedSid,
): boolean {
  if (type !== 'prefix-sid' || algorithm === 0 || algorithmsIn(appearance).includes(algorithm)) return false;
  return !appearance.router.beyondArea;
}

export function* claimsOf(routers: RouterIndex): Steps<SidClaims> {
  const [claims, pace] = [new SidClaims(), new Pace()];
  for (const router of routers.all) {
    for (const appearance of router.appearances) {
      for (const sid of appearance.router.sids) {
        if (!isUnlisted(appearance, sid)) claims.add({ router, appearance, sid });
        if (pace.isDue()) yield;
      }
    }
  }
  return claims;
}

/** Adds what only this node's SID database has, such as a segment's name, or a SID that it does not advertise. */
export function* addConfigured(claims: SidClaims, routers: RouterIndex, sids: NetworkView['sids']): Steps {
  const [local, pace] = [routers.all.find((router) => router.local), new Pace()];
  if (!local) return;
  const byId = new Map(routers.all.map((router) => [router.routerId, router])).set(local.routerId, local);
  // An adjacency has another name in an IGP than here.
  const named = new Set<number>();
  for (const { router } of local.appearances) {
    for (const { target, sid } of router.sids) {
      if (target.startsWith('adjacency:')) named.add(sid);
      if (pace.isDue()) yield;
    }
  }
  const isAdvertised = (binding: SidBinding, router: ViewRouter): boolean =>
    (router === local && named.has(binding.sid) && binding.target.startsWith('adjacency')) ||
    claims.find(binding) !== undefined;
  for (const [, binding] of sids.bindings()) {
    if (pace.isDue()) yield;
    if (binding.source.protocol !== OWN_PROTOCOL && !binding.target.startsWith('topology:')) continue;
    const router = byId.get(binding.source.routerId) ?? local;
    if (!isAdvertised(binding, router)) claims.add({ router, appearance: undefined, sid: binding });
  }
}

const passedOn = new WeakMap<LearnedRouter, ReadonlySet<string>>();

/** Whether a router has the prefix from another area, level or protocol. */
export function passesOn(router: LearnedRouter, target: string): boolean {
  let prefixes = passedOn.get(router);
  if (!prefixes) {
    const all = new Set(router.prefixes.filter(({ readvertised }) => readvertised).map(({ prefix }) => prefix));
    for (const { prefix, readvertised } of all.size > 0 ? router.prefixes : []) if (!readvertised) all.delete(prefix);
    passedOn.set(router, (prefixes = all));
  }
  return prefixes.has(target);
}

const isIn = (level: string, appearance: Appearance | undefined): boolean =>
  appearance !== undefined && baseOfScope(appearance.scope.name) === level;

/**
 * Leaves out what routers of both levels have in level 2 alone, while another router has it in their level 1. Not every
 * router marks such a copy, and nothing marks that of a mapping.
 */
export function withoutLevel2Copies<Item extends Pick<Holder, 'router' | 'appearance'>>(
  all: readonly Item[],
): readonly Item[] {
  const below = new Set(
    all.filter(({ appearance }) => isIn('level-1', appearance)).map((each) => each.appearance!.scope),
  );
  if (below.size === 0) return all;
  return all.filter(
    ({ router, appearance }) =>
      !isIn('level-2', appearance) || !router.appearances.some(({ scope }) => below.has(scope)),
  );
}

function isCopy({ sid, appearance }: Holder): boolean {
  if (sid.type === 'binding-tlv') return sid.reach === 'inter-area';
  if (!appearance || appearance.source.via === 'static' || appearance.source.via === 'configuration') return false;
  return sid.readvertised === true || passesOn(appearance.router, sid.target);
}

/** One holder for each router that has it first hand. Empty if it is heard only from border routers. */
export function ownersOf({ holders }: SidClaim): readonly Holder[] {
  const originals = holders.filter((holder) => !isCopy(holder));
  return originals.length < 2 ? originals : oneForEach(withoutLevel2Copies(originals));
}

export function oneForEach<Item extends { readonly router: ViewRouter }>(holders: readonly Item[]): Item[] {
  const firsts = new Map<ViewRouter, Item>();
  for (const holder of holders) if (!firsts.has(holder.router)) firsts.set(holder.router, holder);
  return [...firsts.values()];
}

/** Of a mapping: that of its best server. A border router's own preference counts only if no server is in sight. */
export function preferenceOf(claim: SidClaim): number | undefined {
  if (claim.sid.type === 'prefix-sid' || claim.holders.length === 1) return claim.sid.preference;
  const owners = ownersOf(claim);
  const speakers = owners.length > 0 ? owners : claim.holders;
  return speakers.reduce((best, { sid }) => Math.max(best, sid.preference ?? DEFAULT_PREFERENCE), 0);
}
