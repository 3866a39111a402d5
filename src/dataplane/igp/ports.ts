/** The three ways in which an IGP's packets travel. */
import type { Destination, Packet, Socket, Sockets, Span } from '../io/socket.js';
import type { Forwarding } from '../mpls/api.js';
import type { IgpProtocol } from './messages.js';

export interface Port {
  readonly fault: string | undefined;
  /** Packets that found a receive buffer full. It starts again when a socket is reopened. */
  readonly overruns: number;
  send(bytes: Uint8Array): void;
  close(): void;
}

export interface PortListener {
  /** `skip` bytes of the span belong to the carrier. */
  receive(packet: Span, skip: number, source?: string): void;
  /** A packet was larger than a socket delivers. */
  tooBig(): void;
  faultChanged(): void;
}

/** From the experimental range of RFC 5586 §10. */
export const CHANNEL_TYPES: Record<IgpProtocol, number> = { isis: 0x7ff8, ospf: 0x7ff9 };

const IEEE_802_2 = 4;
/** An 802.3 frame has its length where others have their EtherType, so a longer LLC frame needs this EtherType. */
const JUMBO_LLC = 0x8870;
const LONGEST_802_3_PAYLOAD = 1500;
const ISIS_LLC = Uint8Array.of(0xfe, 0xfe, 0x03);
const ISIS_DISCRIMINATOR = 0x83;
/** RFC 5309 §4.1 sends to the first. Some routers use the others, which are for LANs. */
const ALL_INTERMEDIATE_SYSTEMS = ['09:00:2b:00:00:05', '01:80:c2:00:00:14', '01:80:c2:00:00:15'] as const;

const OSPF_PROTOCOL = 89;
const ALL_SPF_ROUTERS = '224.0.0.5';
const INTERNETWORK_CONTROL = 0xc0;

function portOf(sockets: readonly Socket[], lastUsed: () => Destination, send: Port['send']): Port {
  return {
    get fault() {
      return [...sockets, lastUsed()].find(({ fault }) => fault !== undefined)?.fault;
    },
    get overruns() {
      return sockets.reduce((sum, { overruns }) => sum + overruns, 0);
    },
    send,
    close: () => sockets.forEach((socket) => socket.close()),
  };
}

export function openIsis(sockets: Sockets, name: string, listener: PortListener): Port {
  const statusChanged = (): void => listener.faultChanged();
  const receive = (packet: Packet): void => {
    if (packet.truncated) return listener.tooBig();
    // Spanning tree and ES-IS come in 802.2 frames too.
    const isIsis = [...ISIS_LLC, ISIS_DISCRIMINATOR].every((byte, at) => packet.bytes[packet.offset + at] === byte);
    if (isIsis && packet.length > ISIS_LLC.length) listener.receive(packet, ISIS_LLC.length, packet.source());
  };
  const opened = [IEEE_802_2, JUMBO_LLC].map((protocol) =>
    sockets.open(
      { kind: 'ethernet', interface: name, protocol, multicast: ALL_INTERMEDIATE_SYSTEMS },
      { statusChanged, receive },
    ),
  );
  const to = (socket: Socket): Destination => socket.to({ address: ALL_INTERMEDIATE_SYSTEMS[0], statusChanged });
  const [usual, jumbo] = opened.map(to) as [Destination, Destination];
  let last = usual;
  return portOf(
    opened,
    () => last,
    (bytes) => {
      const frame = Buffer.concat([ISIS_LLC, bytes]);
      const before = last;
      last = frame.length > LONGEST_802_3_PAYLOAD ? jumbo : usual;
      last.send(frame);
      if (last.fault !== before.fault) statusChanged();
    },
  );
}

/** RFC 2328 §8.1: on a point-to-point link, every packet goes to AllSPFRouters. */
export function openOspf(sockets: Sockets, name: string, source: string | undefined, listener: PortListener): Port {
  const statusChanged = (): void => listener.faultChanged();
  const options = { multicast: [ALL_SPF_ROUTERS], ttl: 1, tos: INTERNETWORK_CONTROL };
  const socket = sockets.open(
    { kind: 'ip', protocol: OSPF_PROTOCOL, address: '0.0.0.0', interface: name, ...options },
    {
      statusChanged,
      receive(packet) {
        if (packet.truncated) listener.tooBig();
        else listener.receive(packet, (packet.bytes[packet.offset]! & 0x0f) * 4, packet.source());
      },
    },
  );
  const destination = socket.to({ address: ALL_SPF_ROUTERS, source, statusChanged });
  return portOf(
    [socket],
    () => destination,
    (bytes) => destination.send(bytes),
  );
}

/** The service listens for all such ports at once. A fault of the link is the interface's own. */
export function openChannel(forwarding: Forwarding, protocol: IgpProtocol, name: string): Port {
  return {
    fault: undefined,
    overruns: 0,
    send: (bytes) => forwarding.sendOnLink(name, CHANNEL_TYPES[protocol], bytes),
    close: () => undefined,
  };
}
