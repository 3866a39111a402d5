/** SIDs that several routers own (RFC 8402 §3.2, §3.3). */
import { each, type Steps } from '../../common/steps.js';
import { sidIndex } from '../../common/units.js';
import { isPrefix } from '../../sr/sids/binding.js';
import { addTo, compare } from '../../sr/sids/intervals.js';
import { labelAt, sizeOf, type LabelBlock } from '../../sr/sids/label-block.js';
import { groupOf } from '../../sr/sids/tally.js';
import { ownersOf, type Holder } from '../claims.js';
import type { Finding } from '../finding.js';
import type { ViewRouter } from '../routers.js';
import { layoutOf, partyNamed, SrgbParties } from './blocks.js';
import {
  agreeing,
  digestOf,
  idOf,
  listed,
  named,
  namesOf,
  sorted,
  type JudgedDomain,
  type FindingGroup,
} from './domain.js';

/** Only an IGP carries the flag. */
const setsNodeFlag = ({ sid, appearance }: Holder): boolean =>
  sid.node === true && (appearance?.source.protocol ?? 'static') !== 'static';

function nodeFlag([prefix, owners]: [string, readonly Holder[]]): Finding {
  const all = sorted(owners.map(({ router }) => router));
  const flagged = sorted(owners.filter(setsNodeFlag).map(({ router }) => router));
  const identified = flagged.filter(({ routerId }) => prefix === `${routerId}/32`);
  const outcome =
    identified.length > 0
      ? `It is the router id of ${named(identified)}, whose packets may end at the other`
      : 'A repair or a policy that takes it for one router may end at another';
  return {
    id: idOf('anycast-node-flag', prefix),
    kind: 'anycast-node-flag',
    severity: identified.length > 0 ? 'error' : 'warning',
    routers: namesOf(flagged, all),
    message: `${named(all)} share the SID of ${prefix}, but ${named(flagged)} ${agreeing(flagged, 'sets', 'set')} the N flag, which says that it is one router's. ${outcome}.`,
    remedy: `If it is anycast, clear the N flag on ${named(flagged)}; otherwise give each router an address and an index of its own.`,
    prefix,
  };
}

/** Whether the SRGB is the start of the other, so that an index that fits both has one label. */
function begins(srgb: LabelBlock, other: LabelBlock): boolean {
  let index = 0;
  return srgb.every(({ first, size }) => {
    const ends = [labelAt(other, sidIndex(index)), labelAt(other, sidIndex((index += size) - 1))];
    return ends[0] === first && ends[1] === first + size - 1;
  });
}

/** §3.3.1: the label that follows an anycast SID must mean the same at each of its routers. */
function srgbMismatch(
  domain: JudgedDomain,
  { members, prefixes }: { members: readonly ViewRouter[]; prefixes: readonly string[] },
): Finding {
  const parties = new SrgbParties();
  for (const router of members) parties.add(router, router.srgb!);
  const [usual, ...odd] = parties.ranked(domain);
  const others = sorted(odd.flatMap(({ routers }) => routers));
  const largest = members.map(({ srgb }) => srgb!).reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));
  const agree = members.every(({ srgb }) => begins(srgb!, largest));
  const outcome = agree
    ? 'Their labels agree as far as the smallest reaches'
    : 'No label that follows the anycast SID in a stack is right for all of them';
  const all = [...new Set(prefixes)].sort(compare);
  return {
    id: idOf('anycast-srgb-mismatch', digestOf(members)),
    kind: 'anycast-srgb-mismatch',
    severity: agree ? 'note' : 'warning',
    routers: namesOf(others, usual!.routers),
    message: `The routers of anycast ${listed(all)} have different SRGBs: ${listed(odd.map(partyNamed))}, while ${partyNamed(usual!)}. ${outcome}.`,
    remedy: `Give ${named(others)} the SRGB ${usual!.layout}.`,
    prefix: all[0]!,
  };
}

export function* anycast(domain: JudgedDomain): Steps<FindingGroup[]> {
  const flagged = new Map<string, readonly Holder[]>();
  const [prefixes, groups] = [new Map<string, string[]>(), new Map<string, ViewRouter[]>()];
  yield* each(domain.sids.claims.all, (claim) => {
    const { holders, sid } = claim;
    if (holders.length < 2 || sid.type !== 'prefix-sid' || holders.every(({ router }) => router === holders[0]!.router))
      return;
    const owners = ownersOf(claim);
    if (owners.length < 2 || !isPrefix(sid.target)) return;
    if (!flagged.has(sid.target) && owners.some(setsNodeFlag)) flagged.set(sid.target, owners);
    const members = owners.map(({ router }) => router).filter(({ srgb, listener }) => srgb && !listener);
    if (new Set(members.map(({ srgb }) => layoutOf(srgb!))).size < 2) return;
    const key = digestOf(members);
    groups.set(key, members);
    addTo(prefixes, key, sid.target);
  });
  const mismatched = Array.from(groups, ([key, members]) => ({ members, prefixes: prefixes.get(key)! }));
  return [
    groupOf('anycast-node-flag', [...flagged], nodeFlag),
    groupOf('anycast-srgb-mismatch', mismatched, (group) => srgbMismatch(domain, group)),
  ];
}
