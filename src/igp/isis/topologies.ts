/** Multi-topology (RFC 5120). Ours are the standard one and, if it is configured, that of IPv6. */
import { familyOf, type Family } from '../../common/address.js';
import { flag, u16, type Reader } from '../../common/bytes.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import { TOPOLOGY_FLAG } from './codes.js';
import { TLV, tlv } from './pdu.js';

export interface TopologyChoice {
  /** IPv6 is in a topology of its own, and not in the standard one. */
  readonly ipv6Topology?: boolean;
}

/** §7.1. The two bits count only in an LSP, and not for the standard topology. */
export interface TopologyEntry {
  readonly id: number;
  readonly overload?: boolean;
  readonly attached?: boolean;
}

const ID_MASK = 0xfff;

/** The TLV that stands for each in another topology. Its value is the same, after the topology's id. */
const COUNTERPARTS = new Map([
  [TLV.isReachability, TLV.multiTopologyIsReachability],
  [TLV.ipv4Reachability, TLV.multiTopologyIpv4Reachability],
  [TLV.ipv6Reachability, TLV.multiTopologyIpv6Reachability],
  [TLV.binding, TLV.multiTopologyBinding],
]);
const ORIGINALS = new Map([...COUNTERPARTS].map(([original, counterpart]) => [counterpart, original]));

/** Undefined unless the type is that of a TLV of another topology. */
export const standardTypeOf = (type: number): number | undefined => ORIGINALS.get(type);

/** Those whose SIDs share the SRGB with ours. An auditor hears both, whichever it takes part in. */
export const isAudited = ({ topology }: { readonly topology: number }): boolean =>
  topology === STANDARD_TOPOLOGY || topology === IPV6_TOPOLOGY;

export const topologiesOf = ({ ipv6Topology }: TopologyChoice): number[] =>
  ipv6Topology ? [STANDARD_TOPOLOGY, IPV6_TOPOLOGY] : [STANDARD_TOPOLOGY];

export const topologyFor = ({ ipv6Topology }: TopologyChoice, family: Family): number =>
  ipv6Topology && family === 6 ? IPV6_TOPOLOGY : STANDARD_TOPOLOGY;

export const topologyOfPrefix = (choice: TopologyChoice, prefix: string): number =>
  topologyFor(choice, familyOf(prefix));

/** `type` is that of the standard topology. */
export const tlvIn = (topology: number, type: number, ...parts: Buffer[]): Buffer =>
  topology === STANDARD_TOPOLOGY ? tlv(type, ...parts) : tlv(COUNTERPARTS.get(type)!, u16(topology), ...parts);

export function topologiesTlv(entries: readonly TopologyEntry[]): Buffer {
  const bitsOf = ({ id, overload, attached }: TopologyEntry): number =>
    id === STANDARD_TOPOLOGY ? id : id | flag(TOPOLOGY_FLAG.O, overload) | flag(TOPOLOGY_FLAG.A, attached);
  return tlv(TLV.topologies, ...entries.map((entry) => u16(bitsOf(entry))));
}

export const readTopologyId = (reader: Reader): number => reader.u16() & ID_MASK;

export function readTopologyEntry(reader: Reader): TopologyEntry {
  const bits = reader.u16();
  return { id: bits & ID_MASK, overload: (bits & TOPOLOGY_FLAG.O) !== 0, attached: (bits & TOPOLOGY_FLAG.A) !== 0 };
}

/** §2: the topologies of an adjacency. `offered` are those of the neighbour's hellos, and `families` those of both ends. */
export function sharedTopologies(
  choice: TopologyChoice,
  offered: readonly number[],
  families: readonly Family[],
): number[] {
  const ours = choice.ipv6Topology ? families.map((family) => topologyFor(choice, family)) : [STANDARD_TOPOLOGY];
  return ours.filter((topology) => offered.includes(topology));
}
