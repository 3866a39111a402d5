/** Control packets in the associated channel of an MPLS-in-UDP link, without IP or UDP (RFC 5586, RFC 5885). */
import type { Demultiplexer, ControlPacket, Session, SessionTable } from '../../bfd/index.js';
import { MAX_TTL } from '../ip/udp-headers.js';
import type { Forwarding } from '../mpls/api.js';
import type { BfdCarrier } from './carrier.js';

const BFD_CHANNEL = 0x0007;

export class LinkChannel implements Demultiplexer {
  readonly channel = 'link';
  readonly ttl = MAX_TTL;
  /** The link of the packet that is being handled. */
  private link = '';
  private readonly sessions = new Map<string, Session>();

  constructor(
    private readonly forwarding: Forwarding,
    table: SessionTable,
  ) {
    forwarding.listen({
      channel: (type, packet) => {
        // Under more labels than the GAL, a packet belongs to a path and not to the link.
        if (type !== BFD_CHANNEL || packet.depth > 1) return false;
        this.link = packet.interface;
        table.receive(packet.bytes, packet.offset, packet.length, this);
        return true;
      },
    });
  }

  isFrom(): boolean {
    return false;
  }

  select(): Session | undefined {
    return this.sessions.get(this.link);
  }

  open(link: string): BfdCarrier {
    return {
      fault: undefined,
      attach: (session) => this.sessions.set(link, session),
      send: (bytes, packet: ControlPacket) => this.forwarding.sendOnLink(link, BFD_CHANNEL, bytes, 0, packet.length),
      check: (arrival) => (arrival === this && this.link === link ? undefined : 'wrong-path'),
      close: () => this.sessions.delete(link),
    };
  }
}
