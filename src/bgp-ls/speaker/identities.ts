/** The IGP router ids of nodes, and what tells their links apart (RFC 9552 §5.2.1.4 and §5.2.2). */
import { createHash } from 'node:crypto';
import { addressToBytes, familyOf, isLinkLocal } from '../../common/address.js';
import { ipv4, join, u32, u8, words } from '../../common/bytes.js';
import { each, type Steps } from '../../common/steps.js';
import type { Tlv } from '../../common/tlv.js';
import { idBytes } from '../../igp/isis/pdu.js';
import type { LearnedRouter, TeOnlyLink } from '../../igp/learned-routers.js';
import type { Protocol } from '../../sr/topology/types.js';
import { DESCRIPTOR } from '../codes.js';

const SYSTEM_OR_LAN = /^[\da-f]{4}(\.[\da-f]{4}){2}(\.[\da-f]{2})?$/;
const DOTTED_QUAD = /^\d+(\.\d+){3}$/;
const OSPF_LAN = /^lan:([\d.]+)(?:\/(\d+))?$/;

const digestOf = (...names: string[]): Buffer => createHash('sha256').update(names.join('\0')).digest();

/** Undefined if there is none, as for an OSPFv2 LAN whose designated router is not known. */
export function igpIdOf(protocol: Protocol, id: string, router: LearnedRouter | undefined): Buffer | undefined {
  if (protocol === 'isis') return SYSTEM_OR_LAN.test(id) ? idBytes(id) : undefined;
  if (DOTTED_QUAD.test(id)) return ipv4(id);
  const [, address, interfaceId] = OSPF_LAN.exec(id) ?? [];
  if (address === undefined) return undefined;
  if (interfaceId !== undefined) return join(ipv4(address), u32(Number(interfaceId)));
  const designated = router?.links.find((link) => link.designated)?.to;
  return designated === undefined ? undefined : join(ipv4(designated), ipv4(address));
}

/**
 * A static router goes by its router id. One that has none of IPv4, or shares it, gets the six bytes of a system id from
 * its name, and a LAN the seven of a pseudonode.
 */
export function* staticIdsOf(routers: ReadonlyMap<string, LearnedRouter>): Steps<Map<string, Buffer>> {
  const holders = new Map<string | undefined, number>();
  yield* each(routers, ([, { routerId }]) => holders.set(routerId, (holders.get(routerId) ?? 0) + 1));
  const ids = new Map<string, Buffer>();
  yield* each(routers, ([id, { routerId, name = id, pseudonode }]) => {
    const isUsable = !pseudonode && routerId !== undefined && familyOf(routerId) === 4 && holders.get(routerId) === 1;
    ids.set(id, isUsable ? ipv4(routerId) : join(digestOf(name).subarray(0, 6), pseudonode && u8(1)));
  });
  return ids;
}

interface EndAddress {
  /** Of its descriptor. */
  readonly type: number;
  readonly address: string;
}

interface LinkEnds {
  readonly descriptors: Tlv[];
  /** Its other addresses. */
  readonly others: Tlv[];
  /** What GoBGP 3.10 makes of the descriptors. */
  readonly outline: string;
}

/** Those of loopback are the ends of a lab's tunnel, and no interface's. */
const isUnique = (address: string): boolean =>
  !isLinkLocal(address) && !/^(169\.254\.|127\.|0\.0\.0\.0$|::1?$)/.test(address);

function addressesOf({ localAddress, remoteAddress, attributes }: TeOnlyLink): EndAddress[] {
  const typed = (types: readonly [number, number], all: readonly (string | undefined)[]): EndAddress[] =>
    [...new Set(all)].flatMap((address) => (address ? { type: types[familyOf(address) === 4 ? 0 : 1], address } : []));
  const { localIpv4, localIpv6, remoteIpv4, remoteIpv6 } = DESCRIPTOR;
  return [
    ...typed([localIpv4, localIpv6], [localAddress, ...(attributes?.localAddresses ?? [])]),
    ...typed([remoteIpv4, remoteIpv6], [remoteAddress, ...(attributes?.remoteAddresses ?? [])]),
  ];
}

/**
 * For the links of `from` to one far end. Each goes by its addresses, or else by its identifiers. If that does not tell
 * them all apart, they get identifiers that every speaker derives alike from `place`: the instance, scope and topology.
 */
export function endsOf(links: readonly TeOnlyLink[], from: string, place: string, onlyIpv6: boolean): LinkEnds[] {
  const ends = links.map((link) => {
    const all = addressesOf(link);
    const usable = all.filter(({ address }) => isUnique(address) && !(onlyIpv6 && familyOf(address) === 4));
    const chosen = usable.filter((each) => usable.find(({ type }) => type === each.type) === each);
    const { localId, remoteId = 0 } = link.attributes ?? {};
    const ids = localId === undefined ? [] : [{ type: DESCRIPTOR.linkIds, value: words(localId, remoteId) }];
    const tlvsOf = (some: typeof all): Tlv[] =>
      some.map(({ type, address }) => ({ type, value: addressToBytes(address) }));
    const ipv4Ones = chosen.filter(({ address }) => familyOf(address) === 4);
    const outline =
      (ipv4Ones.length > 0 ? ipv4Ones : chosen).map(({ address }) => address).join() || `${localId ?? ''}`;
    const others = tlvsOf(all.filter((each) => !chosen.includes(each)));
    const own =
      chosen.length > 0 ? { descriptors: tlvsOf(chosen), others: [...others, ...ids] } : { descriptors: ids, others };
    return { ...own, outline, addresses: tlvsOf(all) };
  });
  const outlines = new Set(ends.map(({ outline }) => outline));
  if (outlines.size === ends.length && !outlines.has('')) return ends;
  const firstId = (near: string, far: string): number => (digestOf(place, near, far).readUInt32BE() >>> 2) + 1;
  const [localId, remoteId] = [firstId(from, links[0]!.to), firstId(links[0]!.to, from)];
  return ends.map(({ addresses }, at) => ({
    // Which of parallel links the far end means is not known, and 0 says so (RFC 5307 §1.1).
    descriptors: [{ type: DESCRIPTOR.linkIds, value: words(localId + at, links.length > 1 ? 0 : remoteId) }],
    others: addresses,
    outline: `${localId + at}`,
  }));
}
