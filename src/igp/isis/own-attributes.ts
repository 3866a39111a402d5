/**
 * The attributes of our own links. They go out twice: as legacy ones for the routers that know no others (RFC 9479
 * §6.3.3), and as application-specific ones, which alone count for Flex-Algo (RFC 9350 §12).
 */
import { chunks, flag, ipv4, join, u8, words } from '../../common/bytes.js';
import { OUR_APPLICATIONS, ownTeOf, teSubTlvs } from '../attributes/own.js';
import type { OwnLink } from '../network-type.js';
import { LINK_SUB_TLV } from './codes.js';
import { LEGACY_FLAG, SRLG_FLAG, TE_CODES } from './link-attributes.js';
import { TLV, tlv } from './pdu.js';

/** What the larger of the two TLVs has room for. */
const SRLGS_IN_A_TLV = 58;

const masks = (legacy = false): Buffer => u8(flag(LEGACY_FLAG, legacy) | 1, 0, OUR_APPLICATIONS);

/** Past `room`, the L flag stands for the second copy. */
export function attributeSubTlvs(link: OwnLink, room: number): Buffer {
  const te = ownTeOf(link);
  const values = te ? teSubTlvs(te, TE_CODES, tlv) : [];
  const legacy = join(link.ids && tlv(LINK_SUB_TLV.ids, words(...link.ids)), ...values);
  if (values.length === 0) return legacy;
  const both = join(legacy, tlv(LINK_SUB_TLV.applications, masks(), ...values));
  return both.length <= room ? both : join(legacy, tlv(LINK_SUB_TLV.applications, masks(true)));
}

/** RFC 5307 §1.4 and RFC 9479 §4.3. `nodeId` is the far end. */
export function srlgTlvs(link: OwnLink, nodeId: Buffer): Buffer[] {
  const { ids, localAddress, remoteAddress } = link;
  const srlgs = ownTeOf(link)?.srlgs;
  if (!srlgs) return [];
  const ends = ids ? words(...ids) : join(ipv4(localAddress!), ipv4(remoteAddress ?? '0.0.0.0'));
  const identifiers = ids
    ? tlv(LINK_SUB_TLV.ids, ends)
    : join(
        tlv(LINK_SUB_TLV.localIpv4, ipv4(localAddress!)),
        remoteAddress !== undefined && tlv(LINK_SUB_TLV.remoteIpv4, ipv4(remoteAddress)),
      );
  return [...chunks(srlgs, SRLGS_IN_A_TLV)].flatMap((part) => [
    tlv(TLV.srlgs, nodeId, u8(flag(SRLG_FLAG, !ids)), ends, words(...part)),
    tlv(TLV.applicationSrlgs, nodeId, masks(), u8(identifiers.length), identifiers, words(...part)),
  ]);
}
