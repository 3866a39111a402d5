/** RFC 9552 §8.2.2: an attribute is malformed only if the lengths of its TLVs and sub-TLVs do not add up. */
import { Malformed, Reader } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import { decodeTlvs, TLV } from '../codes.js';

/** Where the sub-TLVs of a TLV start. */
const FIXED_BYTES: Readonly<Record<number, number>> = {
  [TLV.flexAlgo]: 4,
  [TLV.endX]: 22,
  [TLV.isisLanEndX]: 28,
  [TLV.ospfLanEndX]: 26,
  [TLV.range]: 4,
  [TLV.locator]: 8,
  [TLV.bundleMember]: 4,
};
const RANGE_SIZE_BYTES = 3;

/** Throws Malformed. */
export function checkedTlvs(bytes: Buffer): Tlv[] {
  const tlvs = decodeTlvs(bytes);
  for (const each of tlvs) {
    try {
      checkSubTlvs(each);
    } catch (error) {
      throw error instanceof Malformed ? new Malformed(`TLV ${each.type} has ${error.message}`) : error;
    }
  }
  return tlvs;
}

function checkSubTlvs({ type, value }: Tlv): void {
  if (type === TLV.srgb || type === TLV.srlb) {
    new Reader(value.subarray(2)).all((range) => {
      range.skip(RANGE_SIZE_BYTES + 2);
      range.skip(range.u16());
    });
    return;
  }
  const start = type === TLV.applications ? 4 + (value[0] ?? 0) + (value[1] ?? 0) : FIXED_BYTES[type];
  if (start !== undefined) decodeTlvs(value.subarray(start));
}
