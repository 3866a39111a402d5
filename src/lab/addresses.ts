/** Gives each lab on a machine a /16 of its own within 127.0.0.0/8, so that all can use the standard ports. */
import dgram from 'node:dgram';
import { once } from 'node:events';
import { codeOf, InputError, messageOf } from '../common/errors.js';

const FIRST_BLOCK = 100;
const LAST_BLOCK = 254;
/** Whoever has bound this port on a block's last address has the block. It is freed even if the lab is killed. */
const CLAIM_PORT = 2022;

export class AddressBlock {
  private constructor(
    /** The second octet. */
    readonly number: number,
    private readonly claim?: dgram.Socket,
  ) {}

  /** Without packet I/O the addresses are only names, so the host need not have them. macOS does not. */
  static unclaimed(former = FIRST_BLOCK): AddressBlock {
    return new AddressBlock(former);
  }

  /** A lab that has stored its configuration needs its `former` block again. */
  static async claim(former?: number): Promise<AddressBlock> {
    for (let number = former ?? FIRST_BLOCK; number <= (former ?? LAST_BLOCK); number++) {
      const socket = dgram.createSocket('udp4');
      try {
        await once(socket.bind(CLAIM_PORT, `127.${number}.255.254`), 'listening');
        return new AddressBlock(number, socket);
      } catch (error) {
        socket.close();
        if (codeOf(error) === 'EADDRINUSE') continue;
        if (codeOf(error) !== 'EADDRNOTAVAIL') throw error;
        throw new InputError(`a lab needs all of 127.0.0.0/8 on loopback, as Linux has it: ${messageOf(error)}`);
      }
    }
    const wanted =
      former === undefined ? 'all the loopback addresses for labs' : `this lab's addresses, 127.${former}.0.0/16,`;
    throw new InputError(`${wanted} are in use by a running lab`);
  }

  /** Lane 0 is the node's own address. Parallel links use further lanes. */
  of(node: number, lane: number): string {
    return `127.${this.number}.${lane}.${node}`;
  }

  close(): Promise<void> {
    return new Promise((resolve) => (this.claim ? this.claim.close(resolve) : resolve()));
  }
}
