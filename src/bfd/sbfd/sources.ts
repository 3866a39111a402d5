/** Which source addresses a reflector answers (RFC 7881 §7). They are read where they lie in the packet. */
import { addressToBytes } from '../../common/address.js';
import { addressOf, lengthOf } from '../../common/prefix.js';

export class PrefixList {
  private readonly prefixes: readonly { readonly address: Buffer; readonly length: number }[];

  constructor(prefixes: readonly string[]) {
    this.prefixes = prefixes.map((each) => ({ address: addressToBytes(addressOf(each)), length: lengthOf(each) }));
  }

  /** `size` is 4 or 16. */
  has(bytes: Uint8Array, offset: number, size: number): boolean {
    for (const { address, length } of this.prefixes) {
      if (address.length !== size) continue;
      const whole = length >> 3;
      let at = 0;
      while (at < whole && bytes[offset + at] === address[at]) at++;
      if (at < whole) continue;
      if (at === size || (bytes[offset + at]! ^ address[at]!) >> (8 - (length & 7)) === 0) return true;
    }
    return false;
  }
}

/** How far an address reaches. */
export type AddressScope = 'host' | 'link' | 'global';

const NEVER = ['0.0.0.0/8', '224.0.0.0/3', '::/128', '::ffff:0:0/96', 'ff00::/8'];
const HOST = ['127.0.0.0/8', '::1/128'];
const LINK = ['fe80::/10'];

/** The sources that an answer from an address of each scope could not, or must not, go back to. */
export const MARTIANS: Readonly<Record<AddressScope, PrefixList>> = {
  host: new PrefixList([...NEVER, ...LINK]),
  link: new PrefixList([...NEVER, ...HOST]),
  global: new PrefixList([...NEVER, ...HOST, ...LINK]),
};
