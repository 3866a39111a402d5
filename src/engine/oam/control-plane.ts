/** Answers the questions of LSP ping from the label table, the topology and the interfaces. */
import { hostPrefix } from '../../common/address.js';
import { label, type Label } from '../../common/units.js';
import { isUdp } from '../../dataplane/links/spec.js';
import { MAX_DEPTH } from '../../dataplane/mpls/frame.js';
import { MOST_SIDS } from '../../dataplane/srv6/encapsulation.js';
import {
  IMPLICIT_NULL,
  LabelProtocol,
  type AdjacencyFec,
  type ResponderView,
  type Downstream,
  type Fec,
  type KnownPrefixSid,
  type FecProtocol,
  type SegmentSubTlv,
  type Tunnel,
} from '../../lsp-ping/index.js';
import type { NextHop } from '../../sr/fib.js';
import { failed, type PathService, type Segment } from '../../sr/paths/types.js';
import type { InterfaceTable } from '../interfaces/index.js';
import { isSameAdjacency, segmentOf } from './fecs.js';

/** RFC 8029 §3.4: the address of a neighbour that is not known. */
const UNKNOWN_NEIGHBOR = '127.0.0.1';
const USUAL_MTU = 1500;
const IP_AND_UDP_HEADERS = 28;
/** An entropy label has no value until there is a packet. */
const ENTROPY_PAIR = [label(7), label(0)];

export class NodeControlPlane implements ResponderView {
  constructor(
    private readonly paths: PathService,
    private readonly interfaces: InterfaceTable,
    private readonly hasIpv6Source: () => boolean,
  ) {}

  switching(incoming: Label): readonly Downstream[] | 'ends-here' | undefined {
    const binding = this.paths.labelBinding(incoming);
    if (!binding || binding.local) return binding && 'ends-here';
    const protocol = LabelProtocol[binding.fec?.protocol ?? 'unknown'];
    const hops = binding.nextHops.length > 0 ? binding.nextHops : (binding.backups ?? []);
    return hops.map((hop) => this.downstreamOf(hop, protocol));
  }

  downstreamOf(hop: NextHop, protocol: number = LabelProtocol.unknown): Downstream {
    const { link, host } = this.interfaces.get(hop.interface ?? '') ?? {};
    const configured = link?.kind === 'ethernet' ? link.neighborAddress : undefined;
    const address = link?.kind === 'udp' ? link.remoteAddress : (hop.address ?? configured);
    const labels = hop.labels.flatMap((item) => (item === 'entropy' ? ENTROPY_PAIR : [item]));
    return {
      mtu: isUdp(link) ? USUAL_MTU - IP_AND_UDP_HEADERS : (host?.mtu ?? USUAL_MTU),
      address: address ?? UNKNOWN_NEIGHBOR,
      ...(address !== undefined && { interfaceAddress: address }),
      labels: (labels.length > 0 ? labels : [IMPLICIT_NULL]).map((each) => ({ label: each, protocol })),
    };
  }

  /** A FEC names no algorithm (RFC 8287 §5.1), so it is that of the label. Without one, any SID may have been popped. */
  prefixSid(prefix: string, protocol: FecProtocol, received?: Label): KnownPrefixSid | undefined {
    const all = this.paths.prefixBindings(prefix);
    const binding =
      all.find((each) => (received === undefined ? each.lastHop !== 'no-php' : each.label === received)) ?? all[0];
    if (!binding || (protocol !== 'any' && !binding.protocols.includes(protocol))) return undefined;
    return { label: binding.label, local: binding.local, php: binding.lastHop !== 'no-php' };
  }

  receives(adjacency: AdjacencyFec, interfaceName: string): boolean {
    for (const known of this.paths.adjacencies()) {
      const isOnLink = adjacency.link === 'parallel' || known.interface === interfaceName;
      if (known.incoming && isOnLink && isSameAdjacency(known, adjacency)) return true;
    }
    return false;
  }

  runs(protocol: FecProtocol, interfaceName: string): boolean {
    if (protocol === 'any' || interfaceName === '') return true;
    for (const known of this.paths.adjacencies()) {
      if (known.protocol === protocol && known.interface === interfaceName) return true;
    }
    return false;
  }

  addressesOf(interfaceName: string): readonly string[] {
    const { link, addresses = [] } = this.interfaces.get(interfaceName) ?? {};
    return [...(isUdp(link) ? [link.localAddress] : []), ...addresses.map((each) => each.split('/')[0]!)];
  }

  /** A stack leaves room for the GAL. */
  canImpose(tunnel: Tunnel): boolean {
    if (tunnel.kind === 'labels') return tunnel.labels.length < MAX_DEPTH;
    return this.hasIpv6Source() && tunnel.sids.length <= MOST_SIDS;
  }

  labelsFor(parts: readonly (Fec | SegmentSubTlv)[]): readonly Label[] | undefined {
    const segments = parts.flatMap((part) => (part.kind === 'segment' ? this.segmentFor(part) : segmentOf(part)) ?? []);
    if (segments.length < parts.length) return undefined;
    const stack = this.paths.labelStack(segments);
    if (failed(stack)) return undefined;
    const found = stack.fecs.filter((fec) => fec?.type === 'adjacency');
    const fits = (fec: Fec | SegmentSubTlv): boolean =>
      fec.kind === 'adjacency'
        ? found.some((known) => isSameAdjacency(known, fec))
        : fec.kind !== 'prefix' || fec.protocol === 'any' || this.prefixSid(fec.prefix, fec.protocol) !== undefined;
    return parts.every(fits) ? stack.labels : undefined;
  }

  /** RFC 9716 §5.3. */
  private segmentFor({ label: sid, address, algorithm = 0 }: SegmentSubTlv): Segment | undefined {
    if (sid !== undefined) return { type: 'label', label: sid };
    if (address === undefined) return undefined;
    const [prefix, chosen] = [hostPrefix(address), algorithm === 0 ? undefined : algorithm];
    return this.paths.prefixBinding(prefix, chosen)
      ? { type: 'prefix', prefix, algorithm: chosen }
      : { type: 'node', node: address, algorithm: chosen };
  }
}
