/** OSPFv2 (RFC 2328): its packets and LSAs, how routers are read from them, and how ours are made. */
import { AreaDecoder } from '../decoder.js';
import type { OspfVersion } from '../version.js';
import { Ospfv2Advertiser } from './advertiser.js';
import { RESTART } from './grace.js';
import { LANS } from './lans.js';
import type { LsaContent } from './lsa-content.js';
import { LSAS } from './lsas.js';
import { OPTIONS } from './options.js';
import { PACKETS } from './packet.js';
import { ASSEMBLY } from './router.js';

export const OSPF_V2: OspfVersion<LsaContent> = {
  protocol: 'ospf',
  family: 4,
  packets: PACKETS,
  options: OPTIONS,
  lsas: LSAS,
  lans: LANS,
  restart: RESTART,
  createAdvertiser: (scope) => new Ospfv2Advertiser(scope),
  createDecoder: (lsasOf, decodings) => new AreaDecoder(ASSEMBLY, lsasOf, decodings),
};
