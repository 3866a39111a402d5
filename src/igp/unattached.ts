/** What it takes to read the IGPs' packets and put routers together without a process, as from a capture. */
export { SECOND } from './countdown.js';
export type { Received } from './environment.js';
export { CHANNEL_TYPES } from './groups.js';
export { blinds, describeUnjudged, type Ignored } from './ignored.js';
export { linksOf, unjudgedAmong, type LearnedRouter } from './learned-routers.js';
export { orRejection, type Rejection } from './rejection.js';
export { areStrangers, shareNoLink, claimantsOf, SharedIds, type Portrait, type SharedId } from './shared-ids.js';

export { isAuthenticatedPdu } from './isis/authentication.js';
export { decodeHello } from './isis/hello.js';
export { checkedSummary, Lsp, ZERO_AGE_LIFETIME } from './isis/lsp.js';
export {
  compareLsps,
  decodePdu,
  instanceOfPdu,
  nodeOf,
  pduTypeOf,
  wholePartOfHello,
  scopeOf,
  vertexOf,
} from './isis/pdu.js';
export type { Level, LspSummary, Pdu } from './isis/pdu.js';
export { portraitOfLsp } from './isis/portrait.js';
export { fragmentsAsRouter } from './isis/router.js';
export { decodeSnp } from './isis/snp.js';

export { isOutsider, outsiderId } from './ospf/assembly.js';
export { checkedHeader, compareLsas, describeLsa, doesNotAge, Lsa, MAX_AGE, MAX_SEQUENCE } from './ospf/lsa.js';
export type { LsaFaults, LsaHeader } from './ospf/lsa.js';
export type { OspfPacket } from './ospf/packet.js';
export { lsasIn } from './ospf/updates.js';
export { OSPF_V2 } from './ospf/v2/index.js';
export { ospfv3 } from './ospf/v3/index.js';
export type { OspfVersion, RouterDecoder } from './ospf/version.js';
