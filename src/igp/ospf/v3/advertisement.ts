/** What our LSAs say of our links and prefixes (RFC 5340 §4.4.3, RFC 8666 §8). */
import { familyOf, ipv4ToNumber, isLinkLocal, type Family } from '../../../common/address.js';
import { flag } from '../../../common/bytes.js';
import { sidIndex } from '../../../common/units.js';
import { asLastResort, ownTeOf } from '../../attributes/own.js';
import { isHost, prefixesOf, type LocalMapping, type LocalSegmentRouting } from '../../local-node.js';
import { lastHopFlags, type PrefixSid } from '../../sids.js';
import type { MappedRange } from '../assembly.js';
import { adjacencySidFlags, MAX_LINK_METRIC, PREFIX_SID_FLAG } from '../codes.js';
import type { PassedAttributes } from '../passed-on.js';
import type { AdvertisedInterface, Self } from '../version.js';
import { carriesTopology, LINK_TYPE, PREFIX_OPTION, type FullMode } from './codes.js';
import type { Ospfv3Content, Ospfv3Link, Ospfv3LinkEnd, Ospfv3Prefix } from './lsa-content.js';

type Interface = AdvertisedInterface<Ospfv3Content>;

/** Of a body that needs no IPv6 fragments on any link, under the headers and an authentication trailer. */
const LSA_ROOM = 1100;
/** What the length field of one LSA has room for. */
export const MOST_ADJACENCY_SIDS = 4000;
/** What a packet of 9,000 bytes holds. A link has only one link-LSA. */
export const MOST_LINK_PREFIXES = 300;

/** Spreads items over LSAs. One that is too large goes alone, and the first LSA is there even if it is empty. */
export function spread<Item>(items: readonly Item[], sizeOf: (item: Item) => number): Item[][] {
  const groups: Item[][] = [[]];
  let used = 0;
  for (const item of items) {
    const size = sizeOf(item);
    if (used > 0 && used + size > LSA_ROOM) {
      groups.push([]);
      used = 0;
    }
    groups.at(-1)!.push(item);
    used += size;
  }
  return groups;
}

/** §4.4.3.2. Each under the name of its far end. */
export function linksOf(iface: Interface, { overloaded, node }: Self): [string, Ospfv3Link][] {
  const designated = iface.network.transit?.designated;
  return iface.network.links().map(([farEnd, adjacency]) => {
    const { to, metric, adjacencySids = [] } = adjacency;
    const far = designated ?? { routerId: to, interfaceId: interfaceIdOf(iface, to)! };
    const sids = (node.sr ? adjacencySids.slice(0, MOST_ADJACENCY_SIDS) : []).map((sid) => ({
      label: sid.label,
      index: sid.index,
      flags: adjacencySidFlags(sid),
      weight: sid.weight ?? 0,
      // RFC 8666 §8.4.2: the designated router has the Adj-SID, and the others LAN Adj-SIDs.
      lanNeighbor: sid.lanNeighbor === far.routerId ? undefined : sid.lanNeighbor,
    }));
    const link = {
      type: designated ? LINK_TYPE.transit : LINK_TYPE.pointToPoint,
      metric: overloaded ? MAX_LINK_METRIC : metric,
      interfaceId: iface.id,
      neighborInterfaceId: far.interfaceId,
      neighborRouterId: far.routerId,
      sids,
      te: overloaded ? asLastResort(ownTeOf(adjacency)) : ownTeOf(adjacency),
    };
    return [farEnd, link];
  });
}

const interfaceIdOf = ({ adjacencies }: Interface, routerId: string): number | undefined =>
  [...adjacencies].find(({ id }) => id === routerId)?.interfaceId;

export const subnetsOf = ({ config }: Interface, family: Family): string[] =>
  prefixesOf(config.addresses.filter((address) => familyOf(address) === family));

/** §4.4.3.8. */
export function linkEndOf(iface: Interface, family: Family, options: number): Ospfv3LinkEnd {
  const prefixes = subnetsOf(iface, family)
    .slice(0, MOST_LINK_PREFIXES)
    .map((prefix) => ({ prefix, options: flag(PREFIX_OPTION.LA, isHost(prefix)), metric: 0 }));
  const address = family === 4 ? iface.ipv4Address : iface.config.linkLocalAddress;
  return { priority: iface.network.ballot.priority, options, address, prefixes };
}

/** What a neighbour's link-LSA says, if it is the one for the interface that its hellos come from. */
export function neighborEndOf(iface: Interface, routerId: string, mode: FullMode): Ospfv3LinkEnd | undefined {
  const interfaceId = interfaceIdOf(iface, routerId);
  return iface
    .linkLsasOf(routerId)
    .find(({ header }) => carriesTopology(header.type, mode) && ipv4ToNumber(header.id) === interfaceId)?.content.link;
}

/** §4.4.3.9: the prefixes of a LAN, from the link-LSAs of its routers. In order, so that equal sets give equal LSAs. */
export function lanPrefixesOf(ends: readonly Ospfv3LinkEnd[]): Ospfv3Prefix[] {
  const found = new Map<string, number>();
  for (const { prefix, options } of ends.flatMap(({ prefixes }) => prefixes)) {
    if (options & (PREFIX_OPTION.NU | PREFIX_OPTION.LA) || isLinkLocal(prefix)) continue;
    found.set(prefix, options | (found.get(prefix) ?? 0));
  }
  return [...found.keys()].sort().map((prefix) => ({ prefix, options: found.get(prefix)!, metric: 0 }));
}

export function ownAttributes(
  prefix: string,
  sr: LocalSegmentRouting | undefined,
  nodeFlag?: boolean,
): PassedAttributes {
  const sids = sr?.sidsOf(prefix) ?? [];
  const entropyCapable = isHost(prefix) && sr?.capabilities.entropyCapable === true;
  return { sids, attached: true, node: nodeFlag ?? sids.some(({ node }) => node), entropyCapable };
}

/** RFC 8362 §3.1: the LA and N bits are for host prefixes. */
export function prefixOf(prefix: string, metric: number, attributes: PassedAttributes | undefined): Ospfv3Prefix {
  if (!attributes) return { prefix, metric, options: 0 };
  const { attached, node, entropyCapable, flexAlgoMetrics } = attributes;
  const ofHost = flag(PREFIX_OPTION.LA, attached) | flag(PREFIX_OPTION.N, node);
  const sids = attributes.sids.map(({ lastHop, algorithm, index }) => {
    return { flags: lastHopFlags(lastHop, PREFIX_SID_FLAG.NP, PREFIX_SID_FLAG.E), algorithm, index: sidIndex(index) };
  });
  return {
    prefix,
    metric,
    options: flag(ofHost, isHost(prefix)) | flag(PREFIX_OPTION.E, entropyCapable),
    sids,
    flexAlgoMetrics,
  };
}

/** RFC 8666 §5 has a router read only one LSA for a range, so all its algorithms must be in that one. */
export class RangeSids {
  private readonly ranges = new Map<string, PrefixSid[]>();
  /** For each range that has a SID that is not sent, why. */
  private readonly omissions = new Map<string, string>();

  get omission(): string | undefined {
    const [first] = this.omissions.values();
    return first;
  }

  /** Returns the range as it is now. With `replaces`, the SID takes the place of any other of its algorithm. */
  set({ prefix, count, algorithm, index }: LocalMapping, advertised: boolean, replaces = false): MappedRange {
    const key = `${prefix} ${count}`;
    const sids = (this.ranges.get(key) ?? []).filter(
      (sid) => sid.algorithm !== algorithm || (!replaces && sid.index !== index),
    );
    if (advertised) sids.push({ flags: PREFIX_SID_FLAG.M, algorithm, index: sidIndex(index) });
    sids.sort((a, b) => a.algorithm - b.algorithm || a.index! - b.index!);
    if (sids.length > 0) this.ranges.set(key, sids);
    else this.ranges.delete(key);
    // §6 would have a router ignore all that share an algorithm, so only the one that wins their conflict is sent.
    const loses = (sid: PrefixSid, at: number): boolean => sid.algorithm === sids[at - 1]?.algorithm;
    const at = sids.findIndex(loses);
    if (at < 0) this.omissions.delete(key);
    else {
      const reason = `OSPFv3 has one SID for a range and ${sids[at - 1]!.index} is lower`;
      this.omissions.set(key, `the mapping of ${prefix} to index ${sids[at]!.index} is not advertised, as ${reason}`);
    }
    return { prefix, size: count, sids: sids.filter((sid, place) => !loses(sid, place)) };
  }
}
