/** OSPFv3 (RFC 5340), for one address family (RFC 5838): its packets and LSAs, and how routers are read from them. */
import { ipv4ToNumber, type Family } from '../../../common/address.js';
import { ALL_D_ROUTERS_V3 } from '../../groups.js';
import type { LanRules, OspfVersion } from '../version.js';
import { Ospfv3Advertiser } from './advertiser.js';
import { fullModeOf } from './codes.js';
import { createDecoder } from './decoder.js';
import type { Ospfv3Content, Ospfv3Lsa } from './lsa-content.js';
import { lanId, lsaCodec, readLsaHeader, RESTART } from './lsas.js';
import { optionRules } from './options.js';
import { packetCodec } from './packet.js';

/** §2.11: a router is known by its id alone, and those of a link need share no subnet (§2.1). */
const LANS: LanRules = {
  allDRouters: ALL_D_ROUTERS_V3,
  nameOf: ({ routerId }) => routerId,
  idOf: ({ routerId, interfaceId }) => lanId(routerId, interfaceId),
  subnetMismatch: () => undefined,
};

/** RFC 5838 §2.5. A link-LSA is named after the Interface ID, so one with another name is left from before. */
function ipv4NextHopIn(lsas: readonly Ospfv3Lsa[], interfaceId: number): string | undefined {
  return lsas.find(({ header, content }) => content.link?.address && ipv4ToNumber(header.id) === interfaceId)?.content
    .link?.address;
}

export const ospfv3 = (family: Family): OspfVersion<Ospfv3Content> => ({
  protocol: 'ospfv3',
  family,
  packets: packetCodec(family, readLsaHeader),
  options: optionRules(family),
  lsas: lsaCodec(family),
  lans: LANS,
  restart: RESTART,
  nextHopIn: family === 4 ? ipv4NextHopIn : undefined,
  createAdvertiser: (scope, setting) => new Ospfv3Advertiser(family, scope, setting),
  createDecoder: (lsasOf, decodings, setting) => createDecoder(family, fullModeOf(setting), lsasOf, decodings),
});
