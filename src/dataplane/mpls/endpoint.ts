/** What becomes of the packets that end at this node. */
import { uint16At } from '../io/bytes.js';
import type { PacketListener } from './api.js';
import { ACH_FIRST_BYTE, ACH_SIZE, type Frame } from './frame.js';
import type { Gateways } from './gateways.js';
import type { Links } from '../links/index.js';
import type { LinkNeighbor } from '../links/link.js';
import { PROBE_PORT, type Probes } from './probes.js';
import type { Outlets, SwitchVerdict } from './switch.js';
import type { Table } from './table.js';
import { transmit } from './transmit.js';

export class MplsEndpoint implements Outlets {
  readonly counts = true;
  private listeners: readonly PacketListener[] = [];

  constructor(
    private readonly table: Table,
    private readonly links: Links,
    private readonly probes: Probes,
    private readonly gateways: Gateways,
  ) {}

  listen(listener: PacketListener): () => void {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  send(frame: Frame, neighbor: LinkNeighbor): SwitchVerdict {
    return transmit(frame, neighbor);
  }

  /** Returns whether a listener took it. */
  expired(frame: Frame): boolean {
    const { listeners } = this;
    for (let i = 0; i < listeners.length; i++) if (listeners[i]!.ttlExpired?.(frame)) return true;
    return false;
  }

  /** RFC 3032 §2.1 allows none at the bottom, so there it serves only an OAM packet (RFC 8029 §4.4). */
  alert(frame: Frame): boolean {
    if (frame.depth === 0) return false;
    if (frame.height === 1) return frame.readIp() && frame.ip.isToLoopback && this.offer(frame);
    const { listeners } = this;
    for (let i = 0; i < listeners.length; i++) if (listeners[i]!.routerAlert?.(frame)) return true;
    return false;
  }

  /** RFC 5586 §2.1. */
  channel(frame: Frame): SwitchVerdict {
    const { listeners } = this;
    if (frame.length < ACH_SIZE || frame.bytes[frame.offset] !== ACH_FIRST_BYTE) return 'bad-payload';
    const type = uint16At(frame.bytes, frame.offset + 2);
    frame.offset += ACH_SIZE;
    frame.length -= ACH_SIZE;
    for (let i = 0; i < listeners.length; i++) if (listeners[i]!.channel?.(type, frame)) return undefined;
    return 'no-listener';
  }

  intercept(frame: Frame): boolean {
    return this.offer(frame) || (!frame.ip.isToLoopback && !this.isForAgent(frame) && this.links.deliverToHost(frame));
  }

  /** To the other services. Returns whether one took it. */
  offer(frame: Frame): boolean {
    const { listeners } = this;
    for (let i = 0; i < listeners.length; i++) if (listeners[i]!.ip?.(frame)) return true;
    return false;
  }

  /** The host has its own copy of a packet that came over Ethernet without a label. */
  deliver(frame: Frame, hostHasIt = false): SwitchVerdict {
    const { ip } = frame;
    if (!ip.isUdp) return 'no-listener';
    if (!ip.udpChecksumIsRight) return 'bad-payload';
    return this.probes.receive(frame) || this.gateways.deliver(ip, hostHasIt) ? undefined : 'no-listener';
  }

  /** A TUN device may have one of the node's addresses. Its probes and its egress ports stay the agent's. */
  private isForAgent({ ip }: Frame): boolean {
    if (!ip.isUdp || (ip.destinationPort !== PROBE_PORT && !this.gateways.hasEgress(ip.destinationPort))) return false;
    return this.table.endsHere(ip);
  }
}
