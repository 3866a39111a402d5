/** The SIDs of a learned router that were read well, and are still of no use. They are found only when asked for. */
import { isPrefix } from '../sr/sids/binding.js';
import { formatBlock, formatRange, overlappingRanges, rangeFault, sameBlock } from '../sr/sids/label-block.js';
import type { LabelBlock } from '../sr/sids/label-block.js';
import { sidIndex } from '../common/units.js';
import { ignore, ignoreSids, listOf, type Ignored, type IgnoredList, type IgnoreReason } from './ignored.js';
import type { Omissions } from './ignored.js';
import type { LearnedRouter, LearnedSid, TeOnlyLink } from './learned-routers.js';

/** RFC 8402 §3.1.1: SPF and strict SPF. */
const LAST_COMPUTED_ALGORITHM = 1;

interface SidUse {
  readonly segmentRouting: boolean;
  readonly receiveBindings: boolean;
  /** The router id of the node whose multi-topology SIDs count. */
  readonly advertiser: string | undefined;
  /** The one that speaks for the router, which may be that of another scope. */
  readonly srgb: LabelBlock | undefined;
  /** Its LANs, which have prefixes of its in OSPF. */
  readonly lans?: readonly LearnedRouter[];
  /** The flexible algorithms in which we take part in its scope. */
  readonly joined?: readonly { readonly algorithm: number }[];
}

/** RFC 8660 §2.3: why a router is to be treated as if it had no SRGB. */
export function srgbFault(block: LabelBlock): string | undefined {
  const faulty = block.find(rangeFault);
  if (faulty) return `${formatRange(faulty)} ${rangeFault(faulty)}`;
  return overlappingRanges(block).length > 0 ? 'its ranges overlap' : undefined;
}

export function kindOf({ type, target }: LearnedSid): 'prefix-sid' | 'mapping' | 'adjacency-sid' {
  if (type === 'binding-tlv') return 'mapping';
  return isPrefix(target) ? 'prefix-sid' : 'adjacency-sid';
}

export function ignoreTeOnlySids(omissions: Omissions, links: readonly TeOnlyLink[]): void {
  for (const { to, adjacencySids = [] } of links)
    ignoreSids(omissions, { kind: 'adjacency-sid', target: to }, adjacencySids, 'no-route', 'its link is not for SPF');
}

/** With those that its decoder has passed over. */
export function ignoredOf(router: LearnedRouter, use: SidUse): IgnoredList | undefined {
  const found: Omissions = {};
  const { srgb, multiTopology, routerId } = router;
  const fault = srgb && srgbFault(srgb);
  if (srgb?.length) {
    const block = { kind: 'srgb', value: formatBlock(srgb) } as const;
    if (!use.segmentRouting) ignore(found, { ...block, reason: 'segment-routing-off' });
    else if (fault) ignore(found, { ...block, reason: 'faulty-srgb', detail: fault });
    else if (use.srgb && !sameBlock(srgb, use.srgb))
      ignore(found, { ...block, reason: 'repeated', detail: `another scope has ${formatBlock(use.srgb)}` });
  }
  const hasSrgb = Boolean(use.srgb?.length) && !fault;
  const routed = new Set([router, ...(use.lans ?? [])].flatMap(({ prefixes }) => prefixes.map(({ prefix }) => prefix)));
  const reasonFor = (sid: LearnedSid, kind: Ignored['kind']): IgnoreReason | undefined => {
    if (!use.segmentRouting) return 'segment-routing-off';
    if (kind === 'mapping' && !use.receiveBindings) return 'bindings-off';
    if (kind === 'mapping' && sid.preference === 0) return 'zero-preference';
    if (kind === 'prefix-sid' && !routed.has(sid.target)) return 'no-route';
    // The SRGB of a router in another area is not ours to see.
    if (kind !== 'mapping' && !hasSrgb && !router.beyondArea) return 'no-srgb';
    const isComputed =
      sid.algorithm <= LAST_COMPUTED_ALGORITHM || use.joined?.some((each) => each.algorithm === sid.algorithm);
    return isComputed ? undefined : 'algorithm-not-computed';
  };
  for (const sid of router.sids) {
    const [kind, { target, algorithm }] = [kindOf(sid), sid];
    const reason = reasonFor(sid, kind);
    const count = kind === 'mapping' ? sid.count : undefined;
    if (reason) ignore(found, { kind, target, algorithm, count, index: sidIndex(sid.sid), reason });
  }
  ignoreTeOnlySids(found, router.teLinks ?? []);
  if (multiTopology?.sids && routerId !== use.advertiser) {
    for (const [name, index] of Object.entries<number>({ ...multiTopology.sids })) {
      const place = { kind: 'prefix-sid', target: `topology:${name}` } as const;
      ignoreSids(found, place, [{ index: sidIndex(index) }], 'not-the-advertiser');
    }
  }
  return listOf(found, router.ignored);
}
