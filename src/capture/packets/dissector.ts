/** Finds the packets of IS-IS and OSPF in frames: under a link layer, IP, its fragments and its tunnels. */
import { addressFromBytes } from '../../common/address.js';
import { Malformed, Reader } from '../../common/bytes.js';
import type { CapturedFrame } from '../file/frame.js';
import { Reassembly, type Fragment } from './fragments.js';
import { labPacketIn } from './lab-link.js';
import { ethernet, gre, LINK_LAYERS, type NetworkLayer } from './links.js';
import type { Arrival, PacketSink } from './packet.js';

const PROTOCOL = { ipv4: 4, udp: 17, ipv6: 41, fragment: 44, gre: 47, esp: 50, ah: 51, ospf: 89 };
/** Hop-by-hop options, routing, and destination options (RFC 8200 §4). */
const EXTENSION_HEADERS = [0, 43, 60];
/** Those behind which OSPF or IS-IS may be. */
const FOLLOWED = new Set([...Object.values(PROTOCOL), ...EXTENSION_HEADERS]);
const VXLAN = { port: 4789, length: 8 };
const MOST_TUNNELS = 8;
const IPV4_FRAGMENT = { more: 0x2000, offset: 0x1fff };
const IPV6_FRAGMENT = { more: 0x0001, offset: 0xfff8 };

/** What the payload of an IP packet needs to know of its header. */
interface Envelope extends Arrival {
  /** The source and then the destination. */
  readonly addresses: Buffer;
  readonly depth: number;
}

export class Dissector {
  /** A datagram may end in another file than it began in. */
  ospfFragments = 0;
  /** Two, so that the fragments of other traffic push out none of OSPF's. */
  private readonly fragments = { ospf: new Reassembly(), others: new Reassembly() };

  constructor(private readonly sink: PacketSink) {}

  frame({ time, linkType, bytes, cut }: CapturedFrame): void {
    const link = LINK_LAYERS.get(linkType);
    const reader = new Reader(bytes);
    if (!link) return this.sink.lose('link-type', String(linkType));
    const arrival: Arrival = { time, short: cut ? 'cut' : undefined };
    this.guard(cut, () => this.network(link(reader), reader, arrival, 0));
  }

  /** Gives up on the datagrams that lack a fragment. */
  end(): void {
    this.fragments.others.end();
    this.fragments.ospf.end();
  }

  /** Where the snap length took a header, nobody can say what followed. Other short packets are no IGP's. */
  private guard(isCut: boolean, read: () => void): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      if (isCut) this.sink.lose('cut');
    }
  }

  private network(layer: NetworkLayer, reader: Reader, arrival: Arrival, depth: number): void {
    const { time, short } = arrival;
    if (layer === 'isis') return this.sink.packet({ protocol: 'isis', bytes: reader.take(), time, short });
    if (layer !== 'ip' || depth > MOST_TUNNELS) return;
    const first = reader.u8();
    if (first >> 4 === 4) this.ipv4((first & 15) * 4, reader, arrival, depth);
    else if (first >> 4 === 6) this.ipv6(reader, arrival, depth);
  }

  private ipv4(headerLength: number, reader: Reader, { time, short }: Arrival, depth: number): void {
    const length = (reader.u24() & 0xffff) - headerLength;
    const [id, fragment, protocol] = [reader.u16(), reader.u16(), reader.u16() & 0xff];
    if (!FOLLOWED.has(protocol)) return;
    if (headerLength < 20 || length < 0)
      return protocol === PROTOCOL.ospf ? this.sink.lose('faulty', 'an IPv4 header with a wrong length') : undefined;
    reader.skip(2);
    const envelope = { time, short, depth, addresses: reader.take(8) };
    reader.skip(headerLength - 20);
    const payload = reader.part(Math.min(length, reader.left));
    const [offset, isLast] = [(fragment & IPV4_FRAGMENT.offset) * 8, !(fragment & IPV4_FRAGMENT.more)];
    if (offset === 0 && isLast) return this.payload(protocol, payload, envelope);
    const part = { offset, isLast: isLast && payload.left === length, bytes: payload.take() };
    this.reassemble(protocol, `${id} ${protocol}`, part, envelope);
  }

  private ipv6(reader: Reader, { time, short }: Arrival, depth: number): void {
    reader.skip(3);
    const [length, protocol] = [reader.u16(), reader.u16() >> 8];
    if (!FOLLOWED.has(protocol)) return;
    const addresses = reader.take(32);
    const envelope = { time, short: reader.left < length ? (short ?? 'cut') : undefined, depth, addresses };
    this.payload(protocol, reader.part(Math.min(length, reader.left)), envelope);
  }

  private payload(first: number, reader: Reader, envelope: Envelope): void {
    let protocol = first;
    while (protocol === PROTOCOL.ah || EXTENSION_HEADERS.includes(protocol)) {
      const [next, length] = [reader.u8(), reader.u8()];
      if (!FOLLOWED.has(next)) return;
      // RFC 4302 §2.2: AH counts in words of four bytes.
      reader.skip(length * (protocol === PROTOCOL.ah ? 4 : 8) + 6);
      protocol = next;
    }
    const { time, short, addresses, depth } = envelope;
    switch (protocol) {
      case PROTOCOL.ospf: {
        const [source, destination] =
          addresses.length === 32 ? [0, 16].map((at) => addressFromBytes(addresses.subarray(at, at + 16))) : [];
        return this.sink.packet({ protocol: 'ospf', bytes: reader.take(), time, short, source, destination });
      }
      case PROTOCOL.fragment:
        return this.ipv6Fragment(reader, envelope);
      case PROTOCOL.udp:
        return this.udp(reader, envelope);
      case PROTOCOL.gre:
        return this.network(gre(reader), reader, envelope, depth + 1);
      case PROTOCOL.ipv4:
      case PROTOCOL.ipv6:
        return this.network('ip', reader, envelope, depth + 1);
      case PROTOCOL.esp:
        if (staysOnLink(addresses)) this.sink.lose('encrypted');
    }
  }

  private ipv6Fragment(reader: Reader, envelope: Envelope): void {
    const [protocol, fragment, id] = [reader.u16() >> 8, reader.u16(), reader.u32()];
    if (!FOLLOWED.has(protocol) || envelope.depth > MOST_TUNNELS) return;
    const [offset, isLast] = [fragment & IPV6_FRAGMENT.offset, !(fragment & IPV6_FRAGMENT.more) && !envelope.short];
    this.reassemble(protocol, String(id), { offset, isLast, bytes: reader.take() }, envelope);
  }

  private reassemble(protocol: number, id: string, part: Omit<Fragment, 'key' | 'time'>, envelope: Envelope): void {
    const { time, depth } = envelope;
    const addresses = Buffer.from(envelope.addresses);
    if (protocol === PROTOCOL.ospf) this.ospfFragments++;
    const table = protocol === PROTOCOL.ospf ? this.fragments.ospf : this.fragments.others;
    table.add({ ...part, time, key: `${addresses.toString('hex')} ${id}` }, (bytes, isWhole) => {
      const whole: Envelope = { time, addresses, depth: depth + 1, short: isWhole ? undefined : 'fragments' };
      this.guard(false, () => this.payload(protocol, new Reader(bytes), whole));
    });
  }

  private udp(reader: Reader, envelope: Envelope): void {
    if (reader.left < 8) return;
    const port = reader.u32() & 0xffff;
    reader.skip(4);
    if (port === VXLAN.port && reader.left > VXLAN.length) {
      reader.skip(VXLAN.length);
      return this.network(ethernet(reader), reader, envelope, envelope.depth + 1);
    }
    const packet = labPacketIn(reader);
    if (packet) this.sink.packet({ ...packet, time: envelope.time, short: envelope.short });
  }
}

/** RFC 4552: OSPFv3 under ESP comes from a link-local address. In IPv4 only its groups give OSPF away. */
function staysOnLink(addresses: Buffer): boolean {
  if (addresses.length === 32) return addresses.readUInt16BE() >> 6 === 0xfe80 >> 6;
  return [0xe0000005, 0xe0000006].includes(addresses.readUInt32BE(4));
}
