/** The body of a grace-LSA, which both versions lay out alike (RFC 3623 appendix A, RFC 5187 §2.2). */
import type { Reader } from '../../common/bytes.js';
import { orRejection, reject } from '../rejection.js';
import { tlvsOf } from './codes.js';
import type { LsaFaults } from './lsa.js';
import type { Grace } from './version.js';

export interface GraceContent extends LsaFaults {
  grace?: Grace;
}

const TLV = { period: 1, reason: 2, address: 3 };

/** A malformed one is stored and acknowledged like any other, but asks for nothing. */
export function readGrace(body: Reader, content: GraceContent): void {
  const rejection = orRejection(() => {
    let period, reason, address;
    for (const [type, value] of tlvsOf(body)) {
      if (type === TLV.period) period ??= value.u32();
      else if (type === TLV.reason) reason ??= value.u8();
      else if (type === TLV.address) address ??= value.ipv4();
    }
    if (period === undefined) reject('malformed-tlv', 'no grace period');
    if (reason === undefined) reject('malformed-tlv', 'no reason for the restart');
    content.grace = { period, reason, address };
  });
  if (rejection) content.malformed = `its body has ${rejection.message}`;
}
