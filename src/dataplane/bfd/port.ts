/** Where Control packets arrive: one UDP port, at the local addresses that sessions have in one family. */
import {
  SINGLE_HOP_PORT,
  type Demultiplexer,
  type Encapsulation,
  type Session,
  type SessionTable,
} from '../../bfd/index.js';
import { addressToBytes, type Family } from '../../common/address.js';
import type { Packet, Socket, Sockets } from '../io/socket.js';
import { int32s } from '../io/structs.js';
import { Shared, type User } from './shared.js';

/**
 * Each address has a socket of its own, so that many agents can run on one host. A node with more addresses than this,
 * those of loopback aside, is the host's router: it takes the port on all of them, and reads many packets at a time.
 */
const MOST_SEPARATE_SOCKETS = 32;

export const anyAddress = (family: Family): string => (family === 4 ? '0.0.0.0' : '::');

function keyOf(local: Uint8Array, peer: Uint8Array | undefined, ifindex: number): string {
  return Buffer.concat([local, ...(peer ? [peer] : []), ...(ifindex ? [int32s(ifindex)] : [])]).toString('latin1');
}

/**
 * Names a session at a port. On a point-to-point interface there is no peer; over many hops the index is 0. A string of
 * bytes takes a sixth of the memory of a Uint8Array, and one cache line.
 */
export const peerKey = (local: string, peer: string | undefined, ifindex: number): string =>
  keyOf(addressToBytes(local), peer === undefined ? undefined : addressToBytes(peer), ifindex);

const zoned = (address: string, zone: string | undefined): string => (zone ? `${address}%${zone}` : address);

export interface LocalAddress {
  readonly address: string;
  /** For a link-local address. */
  readonly interface?: string;
}

/** One local address of a port. */
export class BfdListener extends Shared {
  /** Its own, or the port's. */
  socket: Socket | undefined = undefined;

  constructor(
    readonly port: BfdPort,
    readonly address: string,
    readonly zone: string | undefined,
  ) {
    super();
  }

  get fault(): string | undefined {
    return this.socket?.fault;
  }

  get isRoutable(): boolean {
    return !this.address.startsWith('127.');
  }

  protected close(): void {
    this.port.remove(this);
  }
}

export class BfdPort implements Demultiplexer {
  /** The sessions that take packets with a zero Your Discriminator, by `peerKey`. */
  readonly peers = new Map<string, Session>();
  readonly channel: Encapsulation;
  ttl = 0;
  interfaceIndex = 0;
  /** The one socket for all addresses. */
  wildcard: Socket | undefined = undefined;
  private packet: Packet | undefined = undefined;
  private readonly listeners = new Map<string, BfdListener>();
  private routable = 0;

  constructor(
    private readonly sockets: Sockets,
    private readonly table: SessionTable,
    private readonly family: Family,
    private readonly number: number,
  ) {
    this.channel = number === SINGLE_HOP_PORT ? 'single-hop' : 'multihop';
  }

  listen(at: LocalAddress, user: User): BfdListener {
    const key = zoned(at.address, at.interface);
    const listener = this.listeners.get(key) ?? new BfdListener(this, at.address, at.interface);
    if (!listener.socket) {
      this.listeners.set(key, listener);
      this.bind(listener);
      if (listener.isRoutable && ++this.routable === MOST_SEPARATE_SOCKETS + 1) this.rebind();
    }
    return listener.hold(user);
  }

  remove(listener: BfdListener): void {
    this.listeners.delete(zoned(listener.address, listener.zone));
    if (!this.wildcard) listener.socket?.close();
    if (listener.isRoutable && --this.routable === MOST_SEPARATE_SOCKETS && this.wildcard) this.rebind();
  }

  /**
   * Whether the packet is to the local address of this `peerKey` and, over many hops, from its peer. On one hop, the
   * interface and the TTL vouch for a packet (RFC 5881 §6).
   */
  matches(key: string): boolean {
    const { bytes, destinationOffset, sourceOffset } = this.packet!;
    const { addressSize } = this;
    for (let i = 0; i < addressSize; i++) if (bytes[destinationOffset + i] !== key.charCodeAt(i)) return false;
    if (this.channel !== 'multihop') return true;
    for (let i = 0; i < addressSize; i++) if (bytes[sourceOffset + i] !== key.charCodeAt(addressSize + i)) return false;
    return true;
  }

  isFrom(address: Uint8Array): boolean {
    return this.packet!.sourceIs(address);
  }

  source(): string {
    return this.packet!.source();
  }

  select(): Session | undefined {
    const { peers, interfaceIndex } = this;
    const { bytes, destinationOffset, sourceOffset } = this.packet!;
    const local = bytes.subarray(destinationOffset, destinationOffset + this.addressSize);
    const peer = bytes.subarray(sourceOffset, sourceOffset + this.addressSize);
    if (this.channel === 'multihop') return peers.get(keyOf(local, peer, 0));
    return peers.get(keyOf(local, peer, interfaceIndex)) ?? peers.get(keyOf(local, undefined, interfaceIndex));
  }

  private get addressSize(): number {
    return this.family === 4 ? 4 : 16;
  }

  private readonly receive = (packet: Packet): void => {
    this.packet = packet;
    this.ttl = packet.ttl;
    this.interfaceIndex = packet.ifindex;
    this.table.receive(packet.bytes, packet.offset, packet.length, this);
  };

  private open(address: string, zone?: string, statusChanged?: () => void): Socket {
    const spec = { kind: 'udp', port: this.number, address, interface: zone } as const;
    return this.sockets.open(spec, { receive: this.receive, statusChanged, patient: true });
  }

  private bind(listener: BfdListener): void {
    listener.socket = this.wildcard ?? this.open(listener.address, listener.zone, () => listener.tellUsers());
  }

  /** The two kinds of socket exclude each other. If another program has the port on some address, ours stay apart. */
  private rebind(): void {
    const listeners = [...this.listeners.values()];
    if (this.wildcard) this.wildcard.close();
    else for (const { socket } of listeners) socket?.close();
    this.wildcard = this.routable > MOST_SEPARATE_SOCKETS ? this.open(anyAddress(this.family)) : undefined;
    if (this.wildcard?.fault !== undefined) {
      this.wildcard.close();
      this.wildcard = undefined;
    }
    for (const listener of listeners) this.bind(listener);
    for (const listener of listeners) listener.tellUsers();
  }
}
