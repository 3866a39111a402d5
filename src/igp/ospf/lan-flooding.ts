/** How LSAs and their acknowledgements cross a LAN: once, to a group (RFC 2328 §13.3, §13.5). Repeats are unicast. */
import { SECOND } from '../countdown.js';
import { FloodQueue } from '../flood-queue.js';
import type { Office } from './election.js';
import type { OspfInterface } from './interface.js';
import type { Lsa, LsaFaults } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import type { OspfArrival } from './network-type.js';
import type { PacketKind } from './packet.js';
import { Acknowledgements, sendUpdates, type Recipient } from './updates.js';

interface Offices {
  /** Without a neighbour, ours. */
  officeOf(neighbor?: Neighbor): Office | undefined;
}

export class LanFlooding<Content extends LsaFaults> implements Recipient {
  /** Only paces them: each neighbour has its own retransmission list. */
  private readonly unsent: FloodQueue;
  private readonly delayed: Acknowledgements;
  /** The last LSA that went back out of the interface on which it came. That is its acknowledgement. */
  private floodedBack: Lsa | undefined;

  constructor(
    private readonly iface: OspfInterface<Content>,
    private readonly offices: Offices,
  ) {
    const { clock } = iface.environment;
    this.unsent = new FloodQueue(
      clock,
      () => ({ gap: 0, retransmit: 0 }),
      (keys) => this.transmit(keys),
    );
    this.delayed = new Acknowledgements(clock, this);
  }

  get room(): number {
    const { adjacencies, process, config } = this.iface;
    const ours = process.version.packets.room(config.mtu, config.keys !== undefined);
    return Math.min(ours, ...[...adjacencies].flatMap(({ floods, room }) => (floods ? room : [])));
  }

  send(kind: PacketKind, body: Buffer): void {
    const { packets, lans } = this.iface.process.version;
    this.iface.sendTo(this.offices.officeOf() ? packets.allSpfRouters : lans.allDRouters, kind, body);
  }

  flood(lsa: Lsa, lacking: readonly Neighbor[], from: Neighbor | undefined): void {
    for (const { queue } of lacking) queue.expect(lsa.key);
    if (from?.iface === this.iface) {
      // Steps 3 and 4: all have heard it already, or the designated router is about to tell them.
      if (this.offices.officeOf(from) || this.offices.officeOf() === 'bdr') return;
      this.floodedBack = lsa;
    }
    this.unsent.add(lsa.key);
  }

  /** Table 19. */
  acknowledge(lsa: Buffer, from: Neighbor, arrival: OspfArrival): void {
    const wentBack = this.floodedBack?.bytes.equals(lsa);
    this.floodedBack = undefined;
    const isDue = this.offices.officeOf() === 'bdr' ? this.offices.officeOf(from) === 'dr' : arrival === 'newer';
    if (isDue && !wentBack) this.delayed.add(lsa);
  }

  clear(): void {
    this.unsent.clear();
    this.delayed.clear();
  }

  private transmit(keys: readonly string[]): void {
    const { databases, adjacencies, environment, config } = this.iface;
    const now = environment.clock.now();
    const lsas = keys.flatMap((key) => databases.get(key) ?? []);
    for (const key of keys) this.unsent.remove(key);
    for (const lsa of lsas) {
      lsa.lastSent = now;
      for (const { queue } of adjacencies) if (queue.has(lsa.key)) queue.expect(lsa.key);
    }
    const copies = lsas.map((lsa) => lsa.bytesAt(now + config.transmitDelay * SECOND));
    sendUpdates(this, copies);
  }
}
