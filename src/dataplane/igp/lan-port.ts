/**
 * An IGP on a LAN of MPLS-in-UDP. Each packet starts with the source and the destination that it would have on Ethernet:
 * MAC addresses in IS-IS, and IP addresses in OSPF. As a switch does, the port learns which far end has a source.
 */
import { addressFromBytes, addressToBytes } from '../../common/address.js';
import { CHANNEL_TYPES } from '../../igp/groups.js';
import { macFromBytes, macToBytes } from '../io/mac.js';
import type { Delivery, Forwarding } from '../mpls/api.js';
import type { IgpProtocol, PortName } from './messages.js';
import { type Port, type PortListener } from './ports.js';

interface Addressing {
  readonly size: number;
  readonly isGroup: (firstByte: number) => boolean;
  readonly toBytes: (address: string) => Buffer;
  readonly fromBytes: (bytes: Uint8Array) => string;
}

const IP = { toBytes: addressToBytes, fromBytes: addressFromBytes };
const ADDRESSING: Record<IgpProtocol, Addressing> = {
  isis: { size: 6, isGroup: (first) => (first & 1) === 1, toBytes: macToBytes, fromBytes: macFromBytes },
  ospf: { size: 4, isGroup: (first) => first >> 4 === 0xe, ...IP },
  ospfv3: { size: 16, isGroup: (first) => first === 0xff, ...IP },
};

export class LanPort implements Port {
  readonly overruns = 0;
  readonly fault: string | undefined;
  private readonly addressing: Addressing;
  /** What each far end last sent from. */
  private readonly sources = new Map<string, string>();

  constructor(
    private readonly forwarding: Forwarding,
    private readonly name: PortName,
    private readonly source: string | undefined,
    private readonly listener: PortListener,
  ) {
    this.addressing = ADDRESSING[name.protocol];
    const needed = name.protocol === 'ospf' ? 'an IPv4 address' : 'an IPv6 link-local address';
    this.fault = source === undefined ? `on a LAN, the interface needs ${needed}` : undefined;
  }

  send(bytes: Uint8Array, destination: string): void {
    const { forwarding, name, source, addressing } = this;
    if (source === undefined) return;
    const framed = Buffer.concat([addressing.toBytes(source), addressing.toBytes(destination), bytes]);
    const all = forwarding.farEndsOf(name.interface);
    const known = all.filter((farEnd) => this.sources.get(farEnd) === destination);
    const isFlooded = known.length === 0 || addressing.isGroup(framed[addressing.size]!);
    for (const farEnd of isFlooded ? all : known)
      forwarding.sendOnLink(name.interface, CHANNEL_TYPES[name.protocol], framed, 0, framed.length, farEnd);
  }

  /** False if it has no room for the addresses. */
  receive(packet: Delivery): boolean {
    const { size, isGroup, fromBytes } = this.addressing;
    if (packet.length <= 2 * size) return false;
    const addressAt = (at: number): string => fromBytes(packet.bytes.subarray(at, at + size));
    const [source, destination] = [addressAt(packet.offset), addressAt(packet.offset + size)];
    this.sources.set(packet.farEnd, source);
    if (destination === this.source || isGroup(packet.bytes[packet.offset + size]!))
      this.listener.receive(packet, 2 * size, source, destination, packet.farEnd);
    return true;
  }

  close(): void {
    this.sources.clear();
  }
}
