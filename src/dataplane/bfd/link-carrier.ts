/** Control packets in the associated channel of an MPLS-in-UDP link, without IP or UDP (RFC 5586, RFC 5885). */
import type { Demultiplexer, ControlPacket, Session, SessionTable } from '../../bfd/index.js';
import { MAX_TTL } from '../ip/udp-headers.js';
import type { Forwarding } from '../mpls/api.js';
import type { BfdCarrier } from './carrier.js';

const BFD_CHANNEL = 0x0007;

const keyOf = (link: string, farEnd: string): string => `${farEnd} ${link}`;

export class LinkChannel implements Demultiplexer {
  readonly channel = 'link';
  readonly ttl = MAX_TTL;
  /** Where the packet that is being handled came from. */
  private link = '';
  private farEnd = '';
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
        this.farEnd = packet.farEnd;
        table.receive(packet.bytes, packet.offset, packet.length, this);
        return true;
      },
    });
  }

  isFrom(): boolean {
    return false;
  }

  select(): Session | undefined {
    return this.sessions.get(keyOf(this.link, this.farEnd));
  }

  open(link: string, farEnd = ''): BfdCarrier {
    const key = keyOf(link, farEnd);
    return {
      fault: undefined,
      attach: (session) => this.sessions.set(key, session),
      send: (bytes, packet: ControlPacket) =>
        this.forwarding.sendOnLink(link, BFD_CHANNEL, bytes, 0, packet.length, farEnd),
      check: (arrival) => (arrival === this && this.link === link && this.farEnd === farEnd ? undefined : 'wrong-path'),
      close: () => this.sessions.delete(key),
    };
  }
}
