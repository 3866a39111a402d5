/** The ways that an OAM packet can leave on: a label stack with or without IP, SRv6, or a UDP socket. */
import { familyOf } from '../../common/address.js';
import type { Label } from '../../common/units.js';
import type { PacketSender, EchoRoute } from '../../lsp-ping/index.js';
import type { FaultService } from '../faults/service.js';
import type { SocketDestination, Socket, Sockets } from '../io/socket.js';
import type { MplsDropReason, Forwarding, GatewayResolution, Via } from '../mpls/api.js';
import { DatagramWriter, type DatagramHeader } from './datagram.js';
import { MOST_SIDS, Srv6Writer, type Srv6Path } from '../srv6/encapsulation.js';

/** RFC 6428 §3.3: a BFD Control packet for continuity check. */
export const CONTINUITY_CHECK = 0x0022;
const WHOLE_PACKETS = 255;

export interface OamWay extends PacketSender {
  /** Why the last packet could not be sent. */
  readonly fault: string | undefined;
}

export interface WayStack {
  readonly via: Via;
  readonly flow: number;
  readonly ttl?: number;
  readonly inner?: readonly Label[];
}

export const noWay = (fault: string): OamWay => ({ fault, send: () => false });

export const departureOf = (forwarding: Forwarding, { via, flow }: EchoRoute): GatewayResolution | undefined =>
  'sids' in via ? undefined : forwarding.resolve(via, flow);

class LabelledWay implements OamWay {
  private dropped: MplsDropReason | undefined = undefined;
  private readonly via: Via;
  private readonly departure;

  constructor(
    private readonly forwarding: Forwarding,
    { via, flow, ttl, inner }: WayStack,
    private readonly writer: DatagramWriter | undefined,
  ) {
    this.via = via;
    const channel = writer ? undefined : CONTINUITY_CHECK;
    this.departure = {
      bytes: Buffer.alloc(0) as Buffer,
      offset: 0,
      length: 0,
      flow,
      ttl,
      inner,
      channel,
    };
  }

  get fault(): string | undefined {
    return this.dropped && `forwarding dropped the packet: ${this.dropped}`;
  }

  send(bytes: Buffer, length: number): boolean {
    const { departure, writer } = this;
    departure.bytes = writer ? writer.bytes : bytes;
    departure.length = writer ? writer.wrap(bytes, length) : length;
    this.dropped = this.forwarding.originate(this.via, departure);
    return this.dropped === undefined;
  }
}

class Srv6Way implements OamWay {
  constructor(
    private readonly socket: Socket,
    private readonly destination: SocketDestination,
    private readonly writers: readonly (DatagramWriter | Srv6Writer)[],
  ) {}

  get fault(): string | undefined {
    return this.socket.fault ?? this.destination.fault;
  }

  send(bytes: Buffer, length: number): boolean {
    for (const writer of this.writers) {
      length = writer.wrap(bytes, length);
      bytes = writer.bytes;
    }
    this.destination.send(bytes, 0, length);
    return this.socket.fault === undefined;
  }
}

class RoutedWay implements OamWay {
  constructor(
    private readonly socket: Socket,
    private readonly destination: SocketDestination,
    private readonly address: string,
    private readonly faults: FaultService,
  ) {}

  get fault(): string | undefined {
    return this.socket.fault ?? this.destination.fault;
  }

  send(bytes: Buffer, length: number): boolean {
    this.faults.sendRouted(this.address, this.destination, bytes, 0, length);
    return this.socket.fault === undefined;
  }
}

/** `largest` is the longest payload that a way is made for. */
export class OamWays {
  /** For the outer header of an IPv4 packet on SRv6. */
  ipv6Source: string | undefined = undefined;
  private raw: Socket | undefined = undefined;

  constructor(
    private readonly forwarding: Forwarding,
    private readonly sockets: Sockets,
    private readonly faults: FaultService,
  ) {}

  labelled(stack: WayStack, header: DatagramHeader, largest: number): OamWay {
    return new LabelledWay(this.forwarding, stack, new DatagramWriter(header, largest));
  }

  /** RFC 6428 §3.4. */
  associatedChannel(stack: WayStack): OamWay {
    return new LabelledWay(this.forwarding, stack, undefined);
  }

  srv6(path: Srv6Path, header: DatagramHeader, largest: number): OamWay {
    const family = familyOf(header.source);
    const source = family === 6 ? header.source : this.ipv6Source;
    if (source === undefined) return noWay('SRv6 needs an IPv6 source address');
    if (path.sids.length > MOST_SIDS) return noWay(`a segment routing header holds at most ${MOST_SIDS} SIDs`);
    const inner = new DatagramWriter(header, largest);
    const outer = new Srv6Writer(source, path, family, inner.bytes.length);
    this.raw ??= this.sockets.open({ kind: 'ip', address: '::', protocol: WHOLE_PACKETS });
    return new Srv6Way(this.raw, this.raw.to({ address: outer.firstSid }), [inner, outer]);
  }

  routed(socket: Socket, { source, destination, port, ttl, tos }: Omit<DatagramHeader, 'sourcePort'>): OamWay {
    return new RoutedWay(socket, socket.to({ address: destination, port, source, ttl, tos }), destination, this.faults);
  }
}
