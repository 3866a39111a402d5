/** A prefix as a border router advertises it in the other level. */
import { addressToBytes, familyOf } from '../../common/address.js';
import { flag, join, u8 } from '../../common/bytes.js';
import { costIn } from '../../sr/topology/flex-algo.js';
import { isHost, type JoinedAlgorithm } from '../local-node.js';
import { passedInto } from '../participation.js';
import type { FedRoute } from '../route-feed.js';
import { flexAlgoMetricTlv, prefixSidTlv, reachabilityTlv } from './advertisement.js';
import { ATTRIBUTE_FLAG, MAX_PATH_METRIC, PREFIX_SUB_TLV } from './codes.js';
import type { IpReachability } from './lsp-content.js';
import { encodeTlvs, tlv } from './pdu.js';

/** What a TLV has left for sub-TLVs when the rest of the entry is as long as it can be. */
const ROOM_FOR_SUB_TLVS = 230;

export interface PassedRoute {
  readonly route: FedRoute;
  /** As the originator of its first path has it. */
  readonly entry: IpReachability;
  /** That router's TLV 134. */
  readonly routerId: string | undefined;
}

/** Without `withSids` we have no label for the prefix, so no router must send us one. */
export function passedPrefixTlv(
  { route, entry, routerId }: PassedRoute,
  withSids: boolean,
  joined: readonly JoinedAlgorithm[],
): Buffer {
  const { prefix, topology, external, sourceIpv6, tags = [] } = entry;
  const { advertised } = route.paths[0]!;
  const node = isHost(prefix) && route.paths.every((path) => path.advertised.node);
  const heard = withSids ? route.sids.map(({ sid }) => sid) : [];
  const passed = passedInto(joined, heard, (algorithm) => costIn(route, algorithm));
  // RFC 8667 §2.1.1.2, §2.1.1.3: R and P are set, and E is clear.
  const sids = passed.sids.map((sid) =>
    prefixSidTlv({ algorithm: sid.algorithm, index: sid.sid, node, readvertised: true, lastHop: 'no-php' }),
  );
  // RFC 7794 §2.1, RFC 9088 §3: X, N and E are kept.
  const { X, R, N, E } = ATTRIBUTE_FLAG;
  const entropyCapable = route.paths.every((path) => path.advertised.entropyCapable);
  const attributes = R | flag(X, external && familyOf(prefix) === 4) | flag(N, node) | flag(E, entropyCapable);
  // RFC 7794 §2.2. In level 2, the router may itself have the prefix from level 1.
  const isOriginal = route.routeType === 'level-1' || !(advertised.readvertised || advertised.ownerUnknown);
  const source = entry.sourceIpv4 ?? (isOriginal ? routerId : undefined);
  const carried = encodeTlvs(tags);
  const needed = join(
    ...sids,
    tlv(PREFIX_SUB_TLV.attributes, u8(attributes)),
    source !== undefined && tlv(PREFIX_SUB_TLV.sourceIpv4, addressToBytes(source)),
    sourceIpv6 !== undefined && tlv(PREFIX_SUB_TLV.sourceIpv6, addressToBytes(sourceIpv6)),
    ...passed.flexAlgoMetrics.map(flexAlgoMetricTlv),
  );
  const subTlvs = needed.length + carried.length <= ROOM_FOR_SUB_TLVS ? join(needed, carried) : needed;
  const [metric, down] = [Math.min(route.cost, MAX_PATH_METRIC), route.routeType === 'level-2'];
  return reachabilityTlv({ prefix, metric, topology, down, external }, subTlvs);
}
