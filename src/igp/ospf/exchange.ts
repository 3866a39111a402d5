/** The exchange of database descriptions with one neighbour (RFC 2328 §10.6, §10.8). */
import { ipv4ToNumber } from '../../common/address.js';
import { flag } from '../../common/bytes.js';
import type { NearEnd } from '../adjacency.js';
import { Countdown } from '../countdown.js';
import type { FloodQueue } from '../flood-queue.js';
import type { AreaConfig, OspfInterfaceConfig } from './config.js';
import type { OspfContext } from './context.js';
import type { LsaView } from './lsa-view.js';
import { LSA_HEADER_LENGTH, type Lsa, type LsaHeader } from './lsa.js';
import { DESCRIPTION_FLAG, type Description } from './packet.js';
import type { Recipient } from './updates.js';

/** RFC 2328 §10.1, without the Attempt of NBMA networks. */
export type NeighborState = 'down' | 'init' | '2-way' | 'exstart' | 'exchange' | 'loading' | 'full';

export interface ExchangeInterface extends NearEnd {
  readonly process: OspfContext;
  readonly config: OspfInterfaceConfig;
  readonly area: AreaConfig;
  readonly databases: LsaView;
}

/** The neighbour, as far as the exchange drives it. */
interface Partner extends Recipient {
  readonly id: string;
  readonly state: NeighborState;
  readonly queue: FloodQueue;
  readonly retransmitDelay: number;
  isStale(proposal: number): boolean;
  takes(lsa: Lsa): boolean;
  consider(headers: readonly LsaHeader[]): void;
  move(state: NeighborState, reason: string): void;
  restart(reason: string): void;
  load(): void;
}

const { init: INIT, more: MORE, master: MASTER } = DESCRIPTION_FLAG;
const ALL_FLAGS = INIT | MORE | MASTER;

export class Exchange {
  /** The neighbour's, once the exchange has begun. */
  options = 0;
  /** The sequence number of the proposal that made us the slave. */
  proposal: number | undefined;
  private master = true;
  /** The keys of the LSAs that we have yet to describe. */
  private summaries: string[] = [];
  private lastReceived: Description | undefined;
  private lastSent = { flags: 0, sequence: 0, headers: [] as Buffer[] };
  private sentAll = false;
  private readonly retransmission: Countdown;

  constructor(
    private readonly iface: ExchangeInterface,
    private readonly neighbor: Partner,
    public sequence: number,
  ) {
    this.retransmission = new Countdown(iface.environment.clock, () => this.transmit());
    this.send(ALL_FLAGS, []);
  }

  receive(description: Description): void {
    const { neighbor, lastReceived: last } = this;
    const { options, sequence } = description;
    const flags = description.flags & ALL_FLAGS;
    if (neighbor.state === 'exstart') return this.negotiate(description);
    if (last && sequence === last.sequence && options === last.options && flags === (last.flags & ALL_FLAGS)) {
      return this.master ? undefined : this.transmit();
    }
    const expected = this.master ? this.sequence : (this.sequence + 1) >>> 0;
    const inStep = sequence === expected && options === this.options && (flags & ~MORE) === flag(MASTER, !this.master);
    if (neighbor.state === 'exchange' && inStep) this.accept(description);
    else neighbor.restart('a database description came out of sequence');
  }

  close(): void {
    this.retransmission.cancel();
  }

  /** The router with the higher id is the master. */
  private negotiate(description: Description): void {
    const { flags, headers, sequence, options } = description;
    const theirs = ipv4ToNumber(this.neighbor.id) > ipv4ToNumber(this.iface.process.id);
    const proposal = (flags & ALL_FLAGS) === ALL_FLAGS && headers.length === 0;
    // It is ready now, and may have ignored our proposal when it was not.
    if (proposal && !theirs) return this.transmit();
    if (theirs ? !proposal : flags & (INIT | MASTER) || sequence !== this.sequence) return;
    if (theirs && this.neighbor.isStale(sequence)) return;
    [this.master, this.options, this.proposal] = [!theirs, options, theirs ? sequence : undefined];
    this.retransmission.cancel();
    this.neighbor.move('exchange', 'a master was chosen');
    for (const lsa of this.iface.databases.all().filter((each) => this.neighbor.takes(each))) {
      if (lsa.flushed) this.neighbor.queue.add(lsa.key);
      else this.summaries.push(lsa.key);
    }
    this.accept(description);
  }

  private accept(description: Description): void {
    this.lastReceived = description;
    const { process, area } = this.iface;
    if (description.headers.some(({ type }) => !process.version.lsas.allows(area.type, type))) {
      return this.neighbor.restart('it described an LSA that has no place in this area');
    }
    this.neighbor.consider(description.headers);
    const heardAll = !(description.flags & MORE);
    this.sequence = this.master ? (this.sequence + 1) >>> 0 : description.sequence;
    const masterIsDone = this.master && this.sentAll && heardAll;
    if (!masterIsDone) this.describe();
    if (masterIsDone || (!this.master && this.sentAll && heardAll)) {
      this.close();
      this.neighbor.load();
    }
  }

  private describe(): void {
    const { databases, process, environment } = this.iface;
    const count = Math.floor((this.neighbor.room - process.version.packets.descriptionLength) / LSA_HEADER_LENGTH);
    const headers = this.summaries
      .splice(-count)
      .flatMap((key) => databases.get(key)?.bytesAt(environment.clock.now(), LSA_HEADER_LENGTH) ?? []);
    this.sentAll = this.summaries.length === 0;
    this.send(flag(MORE, !this.sentAll) | flag(MASTER, this.master), headers);
  }

  private send(flags: number, headers: Buffer[]): void {
    this.lastSent = { flags, sequence: this.sequence, headers };
    this.transmit();
  }

  /** Only the master repeats itself unasked. A repeat has the MTU of now, which may have been mended. */
  private transmit(): void {
    const { config, process, area } = this.iface;
    const { packets, options } = process.version;
    const { headers, ...rest } = this.lastSent;
    const description = { mtu: Math.min(config.mtu, 0xffff), options: options.inDescription(area.type), ...rest };
    this.neighbor.send('database-description', packets.descriptionBytes(description, headers));
    if (this.master) this.retransmission.start(this.neighbor.retransmitDelay);
  }
}
