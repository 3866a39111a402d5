/** The exchange of database descriptions with one neighbour (RFC 2328 §10.6, §10.8). */
import { ipv4ToNumber } from '../../common/address.js';
import { flag } from '../../common/bytes.js';
import { Countdown, SECOND } from '../countdown.js';
import type { Area } from './area.js';
import { LSA_HEADER_LENGTH } from './lsa.js';
import type { Neighbor } from './neighbor.js';
import { DESCRIPTION_FLAG, descriptionBytes, OPTION, type Description } from './v2/packet.js';

const { init: INIT, more: MORE, master: MASTER } = DESCRIPTION_FLAG;
const ALL_FLAGS = INIT | MORE | MASTER;
const FIXED_LENGTH = 8;

export class Exchange {
  /** The neighbour's, once the exchange has begun. */
  options = 0;
  /** The sequence number of the proposal that made us the slave. */
  proposal: number | undefined;
  private master = true;
  /** The keys of the LSAs that we have yet to describe. */
  private summaries: string[] = [];
  private lastReceived: Description | undefined;
  private lastSent: Buffer = Buffer.alloc(0);
  private sentAll = false;
  private readonly retransmission: Countdown;

  constructor(
    private readonly neighbor: Neighbor,
    private readonly area: Area,
    public sequence: number,
  ) {
    this.retransmission = new Countdown(area.clock, () => this.transmit());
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
    const theirs = ipv4ToNumber(this.neighbor.id) > ipv4ToNumber(this.neighbor.iface.routerId);
    const proposal = (flags & ALL_FLAGS) === ALL_FLAGS && headers.length === 0;
    // It is ready now, and may have ignored our proposal when it was not.
    if (proposal && !theirs) return this.transmit();
    if (theirs ? !proposal : flags & (INIT | MASTER) || sequence !== this.sequence) return;
    if (theirs && this.neighbor.isStale(sequence)) return;
    [this.master, this.options, this.proposal] = [!theirs, options, theirs ? sequence : undefined];
    this.retransmission.cancel();
    this.neighbor.move('exchange', 'a master was chosen');
    for (const lsa of this.area.database.all().filter((each) => this.neighbor.takes(each))) {
      if (lsa.flushed) this.neighbor.queue.add(lsa.key);
      else this.summaries.push(lsa.key);
    }
    this.accept(description);
  }

  private accept(description: Description): void {
    this.lastReceived = description;
    if (description.headers.some(({ type }) => !this.area.allows(type))) {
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
    const count = Math.floor((this.neighbor.iface.room - FIXED_LENGTH) / LSA_HEADER_LENGTH);
    const { database, clock } = this.area;
    const headers = this.summaries
      .splice(-count)
      .flatMap((key) => database.get(key)?.bytesAt(clock.now(), LSA_HEADER_LENGTH) ?? []);
    this.sentAll = this.summaries.length === 0;
    this.send(flag(MORE, !this.sentAll) | flag(MASTER, this.master), headers);
  }

  private send(flags: number, headers: Buffer[]): void {
    const mtu = Math.min(this.neighbor.iface.config.mtu, 0xffff);
    const options = (this.area.options & OPTION.E) | OPTION.O;
    this.lastSent = descriptionBytes({ mtu, options, flags, sequence: this.sequence }, headers);
    this.transmit();
  }

  /** Only the master repeats itself unasked. */
  private transmit(): void {
    const { iface } = this.neighbor;
    iface.send('database-description', this.lastSent);
    if (this.master) this.retransmission.start(iface.config.retransmitInterval * SECOND);
  }
}
