/** The prefixes, SIDs and mappings of a lab's nodes. */
import { familyOf, isRoutable } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import { label } from '../../common/units.js';
import type { LearnedSid } from '../../igp/index.js';
import { isFlexible, isHostPrefix, isPrefix, type LastHop } from '../../sr/sids/binding.js';
import { indexOf } from '../../sr/sids/label-block.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import type { NetworkView } from '../view.js';
import { traitOf, type LabNetwork, type LabRouter } from './members.js';
import type { Caveats } from './caveats.js';

/** Each is an interface of its node. */
const MOST_PREFIXES = 1000;

export interface OwnPrefix {
  readonly scope: string;
  readonly metric: number;
  readonly index?: number;
  readonly lastHop?: LastHop;
  readonly node?: boolean;
}

export interface NodePrefixes {
  readonly prefixes: Map<string, OwnPrefix>;
  readonly mappings: Map<string, { readonly index: number; readonly range: number }>;
  /** What it takes from one scope into another. */
  readonly passedOn: Map<
    string,
    { readonly scope: string; readonly entry: AdvertisedPrefix; readonly sid?: LearnedSid }
  >;
  readonly leaked: Set<string>;
}

export function* holdingsOf(
  view: NetworkView,
  { members, igp }: LabNetwork,
  caveats: Caveats,
): Steps<Map<LabRouter, NodePrefixes>> {
  const all = new Map<LabRouter, NodePrefixes>();
  const [inLevel1, subnets] = [new Set<string>(), new Set<string>()];
  for (const { scope, router } of members.flatMap(({ reports }) => reports)) {
    if (baseOfScope(scope) === 'level-1')
      yield* each(router.prefixes, (each) => each.readvertised || inLevel1.add(each.prefix));
  }
  const keep = (member: LabRouter, prefix: string, own: OwnPrefix): void => {
    const [{ prefixes }, place] = [all.get(member)!, `${prefix} of ${member.name}`];
    const known = prefixes.get(prefix);
    if (known && known.index !== undefined && own.index !== undefined && known.index !== own.index)
      caveats.add('A prefix has one index on a node. Left out', `${own.index} for ${place}`);
    if (known) prefixes.set(prefix, known.index === undefined && own.index !== undefined ? own : known);
    else if (igp === 'ospf' && familyOf(prefix) === 6)
      caveats.add('Prefixes that a lab cannot advertise are left out', place);
    else if (prefixes.size === MOST_PREFIXES)
      caveats.add(`Only ${MOST_PREFIXES} prefixes of a router are kept`, member.name);
    else prefixes.set(prefix, own);
  };
  const matters = (prefix: string): boolean => isHostPrefix(prefix) || view.sids.resolve(prefix) !== undefined;
  for (const member of members) {
    const holdings: NodePrefixes = { prefixes: new Map(), mappings: new Map(), passedOn: new Map(), leaked: new Set() };
    all.set(member, holdings);
    const sids = yield* sidsOf(member, holdings, caveats);
    const ownInLevel1 = new Set(
      member.reports.flatMap(({ scope, router }) =>
        baseOfScope(scope) === 'level-1' ? router.prefixes.map(({ prefix }) => prefix) : [],
      ),
    );
    for (const { scope: name, router } of member.reports) {
      const scope = baseOfScope(name);
      yield* each(router.prefixes, (entry) => {
        const { prefix, metric, routeType } = entry;
        const sid = sids.get(prefix);
        // RFC 5302 §3.1: what goes up from level 1 has no mark.
        const isFromBelow = scope === 'level-2' && member.scopes.size > 1 && inLevel1.has(prefix) && !sid?.node;
        if (!sid && !isRoutable(prefix)) return;
        if (routeType === 'level-2-to-1') holdings.leaked.add(prefix);
        if (entry.readvertised || isFromBelow || (routeType && !/^(intra-area|level-.)$/.test(routeType))) {
          if (!holdings.passedOn.has(prefix) && !(isFromBelow && ownInLevel1.has(prefix)))
            holdings.passedOn.set(prefix, { scope, entry, sid });
        } else if (sid || matters(prefix)) {
          keep(member, prefix, { scope, metric, index: sid?.sid, lastHop: sid?.lastHop, node: sid?.node });
        } else {
          subnets.add(prefix);
          caveats.add('Subnets without a SID are left out', prefix);
        }
      });
    }
    for (const [prefix, { sid, lastHop, node, readvertised }] of sids) {
      if (holdings.prefixes.has(prefix) || holdings.passedOn.has(prefix)) continue;
      if (igp === 'static' && !readvertised) keep(member, prefix, { scope: '', metric: 0, index: sid, lastHop, node });
      else
        caveats.add(
          'SIDs of prefixes that their router does not advertise are left out',
          `${prefix} of ${member.name}`,
        );
    }
  }
  const owned = new Set([...all.values()].flatMap(({ prefixes }) => [...prefixes.keys()]));
  for (const [member, { passedOn }] of all) {
    yield* each(passedOn, ([prefix, { scope, entry, sid }]) => {
      if (owned.has(prefix) || subnets.has(prefix) || prefix.endsWith('/0')) return;
      if (!sid) return caveats.add('Routes without a SID from beyond the view are left out', prefix);
      keep(member, prefix, { scope, metric: entry.metric, index: sid.sid, lastHop: sid.lastHop, node: false });
      caveats.add('Prefixes whose owner is beyond the view end at the routers that pass them on', prefix);
    });
  }
  return all;
}

/** Its prefix SIDs, by prefix. Its mappings go into `holdings`. */
function* sidsOf(member: LabRouter, { mappings }: NodePrefixes, caveats: Caveats): Steps<Map<string, LearnedSid>> {
  const sids = new Map<string, LearnedSid>();
  const srgb = traitOf(member, 'srgb') ?? [];
  for (const { router } of member.reports) {
    yield* each(router.sids, (sid) => {
      const { target, algorithm, count, type, preference = 128, reach } = sid;
      const place = `${target} of ${member.name}`;
      const index = sid.absolute ? indexOf(srgb, label(sid.sid)) : sid.sid;
      if (!isPrefix(target) || index === undefined)
        return caveats.add('SIDs that are no index of a prefix are left out', place);
      // flex-algos.ts has those.
      if (isFlexible(algorithm) && type === 'prefix-sid') return;
      if (algorithm !== 0) return caveats.add(`SIDs of algorithm ${algorithm} are left out`, place);
      if (reach === 'inter-area') return;
      const known = type === 'prefix-sid' ? sids.get(target)?.sid : mappings.get(target)?.index;
      if (known !== undefined && known !== index)
        return caveats.add('A prefix has one index on a node. Left out', `${index} for ${place}`);
      if (type === 'prefix-sid') {
        if (known === undefined || !sid.readvertised) sids.set(target, { ...sid, sid: index });
      } else if (preference === 0) caveats.add('Mappings with a preference of 0 are left out', place);
      else {
        if (preference !== 128) caveats.add('All mapping servers have the same preference here', member.name);
        mappings.set(target, { index, range: Math.max(count, mappings.get(target)?.range ?? 0) });
      }
    });
  }
  return sids;
}
