/** The three ways in which an IGP's packets travel. */
import type { Destination, Socket, Sockets, Span } from '../io/socket.js';
import type { Forwarding } from '../mpls/api.js';
import type { IgpProtocol } from './messages.js';

export interface Port {
  readonly fault: string | undefined;
  send(bytes: Uint8Array): void;
  close(): void;
}

export interface PortListener {
  /** `skip` bytes of the span belong to the carrier. */
  receive(packet: Span, skip: number, source?: string): void;
  faultChanged(): void;
}

/** From the experimental range of RFC 5586 §10. */
export const CHANNEL_TYPES: Record<IgpProtocol, number> = { isis: 0x7ff8, ospf: 0x7ff9 };

const IEEE_802_2 = 4;
const ISIS_LLC = Uint8Array.of(0xfe, 0xfe, 0x03);
const ISIS_DISCRIMINATOR = 0x83;
/** RFC 5309 §4.1 sends to the first. Some routers use the others, which are for LANs. */
const ALL_INTERMEDIATE_SYSTEMS = ['09:00:2b:00:00:05', '01:80:c2:00:00:14', '01:80:c2:00:00:15'] as const;

const OSPF_PROTOCOL = 89;
const ALL_SPF_ROUTERS = '224.0.0.5';
const INTERNETWORK_CONTROL = 0xc0;

function portOf(socket: Socket, destination: Destination, header: Uint8Array[]): Port {
  return {
    get fault() {
      return socket.fault ?? destination.fault;
    },
    send: (bytes) => destination.send(Buffer.concat([...header, bytes])),
    close: () => socket.close(),
  };
}

export function openIsis(sockets: Sockets, name: string, listener: PortListener): Port {
  const statusChanged = (): void => listener.faultChanged();
  const socket = sockets.open(
    { kind: 'ethernet', interface: name, protocol: IEEE_802_2, multicast: ALL_INTERMEDIATE_SYSTEMS },
    {
      statusChanged,
      receive(packet) {
        // Spanning tree and ES-IS come in 802.2 frames too.
        const isIsis = [...ISIS_LLC, ISIS_DISCRIMINATOR].every((byte, at) => packet.bytes[packet.offset + at] === byte);
        if (isIsis && packet.length > ISIS_LLC.length) listener.receive(packet, ISIS_LLC.length, packet.source());
      },
    },
  );
  return portOf(socket, socket.to({ address: ALL_INTERMEDIATE_SYSTEMS[0], statusChanged }), [ISIS_LLC]);
}

/** RFC 2328 §8.1: on a point-to-point link, every packet goes to AllSPFRouters. */
export function openOspf(sockets: Sockets, name: string, source: string | undefined, listener: PortListener): Port {
  const statusChanged = (): void => listener.faultChanged();
  const options = { multicast: [ALL_SPF_ROUTERS], ttl: 1, tos: INTERNETWORK_CONTROL };
  const socket = sockets.open(
    { kind: 'ip', protocol: OSPF_PROTOCOL, address: '0.0.0.0', interface: name, ...options },
    {
      statusChanged,
      receive: (packet) => listener.receive(packet, (packet.bytes[packet.offset]! & 0x0f) * 4, packet.source()),
    },
  );
  return portOf(socket, socket.to({ address: ALL_SPF_ROUTERS, source, statusChanged }), []);
}

/** The service listens for all such ports at once. A fault of the link is the interface's own. */
export function openChannel(forwarding: Forwarding, protocol: IgpProtocol, name: string): Port {
  return {
    fault: undefined,
    send: (bytes) => forwarding.sendOnLink(name, CHANNEL_TYPES[protocol], bytes),
    close: () => undefined,
  };
}
