/** The packets of an S-BFD initiator on a path: probes leave on it, and answers come by IP (RFC 7881 §5.1, §6.1). */
import type { BfdArrival, BfdDropReason, ControlPacket, Session, Transport } from '../../bfd/index.js';
import { addressToBytes } from '../../common/address.js';
import type { PacketSender } from '../../lsp-ping/index.js';
import type { InitiatorPort } from '../bfd/udp.js';

export class SbfdEnd implements Transport {
  session: Session | undefined = undefined;
  private readonly local: string;
  private answerers: readonly Buffer[] | undefined = undefined;

  constructor(
    public onPath: PacketSender,
    private readonly port: InitiatorPort,
    source: string,
  ) {
    this.local = addressToBytes(source).toString('latin1');
  }

  /** Undefined for any. */
  hearOnly(addresses: readonly string[] | undefined): void {
    this.answerers = addresses?.map(addressToBytes);
  }

  send(bytes: Buffer, packet: ControlPacket): boolean {
    return this.onPath.send(bytes, packet.length);
  }

  check(arrival: BfdArrival): BfdDropReason | undefined {
    const { port, answerers } = this;
    if (arrival !== port || !port.isAnswerTo(this.local)) return 'wrong-path';
    if (!answerers) return undefined;
    for (const address of answerers) if (port.isFrom(address)) return undefined;
    return 'wrong-reflector';
  }
}
