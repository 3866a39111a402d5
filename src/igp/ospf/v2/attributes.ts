/** The sub-TLVs of an extended link that are no SIDs (RFC 8379 §4, RFC 8476 §3, RFC 8920 §14.1). */
import { Reader } from '../../../common/bytes.js';
import type { Tlv } from '../../../common/tlv.js';
import { readLinkIds, type LinkFields } from '../../attributes/link.js';
import { readLeniently, type Omissions } from '../../ignored.js';
import { performanceCodes, readLinkAttribute, type ExtendedLinkCodes } from '../attributes.js';

export const LINK_CODES: ExtendedLinkCodes = {
  depths: 6,
  applications: 10,
  attributes: { 11: 'srlgs', ...performanceCodes(12), 19: 'adminGroup', 20: 'extendedGroups', 22: 'teMetric' },
};
const SUB_TLV = { remoteAddress: 8, ids: 9 };

export function readLinkFields(subTlvs: readonly Tlv[], omissions: Omissions): LinkFields | undefined {
  const fields: LinkFields = {};
  for (const subTlv of subTlvs) {
    const { type, value } = subTlv;
    readLeniently(omissions, type, () => {
      if (type === SUB_TLV.remoteAddress) fields.remoteAddresses ??= [new Reader(value).ipv4()];
      else if (type === SUB_TLV.ids) readLinkIds(new Reader(value), fields);
      else readLinkAttribute(subTlv, LINK_CODES, fields, omissions);
    });
  }
  return Object.keys(fields).length > 0 ? fields : undefined;
}
