/** The ways in which an IGP's packets travel. */
import { ALL_D_ROUTERS, ALL_D_ROUTERS_V3, ALL_SPF_ROUTERS, ALL_SPF_ROUTERS_V3 } from '../../igp/groups.js';
import { CHANNEL_TYPES, ISIS_GROUPS } from '../../igp/groups.js';
import type { SocketDestination, DestinationSpec, Packet, Socket, Sockets, ByteSpan } from '../io/socket.js';
import type { Forwarding } from '../mpls/api.js';
import type { IgpProtocol } from './messages.js';

export interface Port {
  readonly fault: string | undefined;
  /** Packets that found a receive buffer full. It starts again when a socket is reopened. */
  readonly overruns: number;
  send(bytes: Uint8Array, destination: string): void;
  close(): void;
}

export interface PortListener {
  /** `skip` bytes of the span belong to the carrier. */
  receive(packet: ByteSpan, skip: number, source?: string, destination?: string, farEnd?: string): void;
  /** A packet was larger than a socket delivers. */
  tooBig(): void;
  faultChanged(): void;
}

const IEEE_802_2 = 4;
/** An 802.3 frame has its length where others have their EtherType, so a longer LLC frame needs this EtherType. */
const JUMBO_LLC = 0x8870;
const LONGEST_802_3_PAYLOAD = 1500;
const ISIS_LLC = Uint8Array.of(0xfe, 0xfe, 0x03);
const ISIS_DISCRIMINATOR = 0x83;

const OSPF_PROTOCOL = 89;
const INTERNETWORK_CONTROL = 0xc0;
/** Neighbours come and go, and a destination is cheap to make again. */
const MOST_DESTINATIONS = 256;

/** `frame` gives what to send, and on which of the sockets. A fault is that of the last destination. */
function portOf(
  sockets: readonly Socket[],
  spec: Pick<DestinationSpec, 'source'> & { statusChanged(): void },
  frame: (bytes: Uint8Array) => [socket: number, frame: Uint8Array],
): Port {
  const destinations = new Map<string, SocketDestination[]>();
  let last: SocketDestination | undefined;
  return {
    get fault() {
      return sockets.find(({ fault }) => fault !== undefined)?.fault ?? last?.fault;
    },
    get overruns() {
      return sockets.reduce((sum, { overruns }) => sum + overruns, 0);
    },
    send(bytes, address) {
      if (!destinations.has(address)) {
        if (destinations.size >= MOST_DESTINATIONS) destinations.clear();
        const onEach = sockets.map((socket) => socket.to({ ...spec, address }));
        destinations.set(address, onEach);
      }
      const [before, [socket, framed]] = [last, frame(bytes)];
      last = destinations.get(address)![socket]!;
      last.send(framed);
      if (last.fault !== before?.fault) spec.statusChanged();
    },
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
    sockets.open({ kind: 'ethernet', interface: name, protocol, multicast: ISIS_GROUPS }, { statusChanged, receive }),
  );
  return portOf(opened, { statusChanged }, (bytes) => {
    const frame = Buffer.concat([ISIS_LLC, bytes]);
    return [frame.length > LONGEST_802_3_PAYLOAD ? 1 : 0, frame];
  });
}

/** In OSPFv3 the kernel is not asked for the checksum: it would drop a wrong one uncounted, and a signed packet has none. */
export function openOspf(
  sockets: Sockets,
  name: string,
  source: string | undefined,
  listener: PortListener,
  protocol: Exclude<IgpProtocol, 'isis'> = 'ospf',
): Port {
  const statusChanged = (): void => listener.faultChanged();
  const isV3 = protocol === 'ospfv3';
  const multicast = isV3 ? [ALL_SPF_ROUTERS_V3, ALL_D_ROUTERS_V3] : [ALL_SPF_ROUTERS, ALL_D_ROUTERS];
  const options = { address: isV3 ? '::' : '0.0.0.0', multicast, ttl: 1, tos: INTERNETWORK_CONTROL };
  const socket = sockets.open(
    { kind: 'ip', protocol: OSPF_PROTOCOL, interface: name, ...options },
    {
      statusChanged,
      receive(packet) {
        if (packet.truncated) listener.tooBig();
        // Only a raw IPv4 socket delivers the IP header.
        else if (isV3) listener.receive(packet, 0, packet.source(), packet.destination());
        else listener.receive(packet, (packet.bytes[packet.offset]! & 0x0f) * 4, packet.source());
      },
    },
  );
  return portOf([socket], { source, statusChanged }, (bytes) => [0, bytes]);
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
