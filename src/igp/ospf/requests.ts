/** The link state request list of one neighbour (RFC 2328 §10.9). One packet of requests is outstanding at a time. */
import { join } from '../../common/bytes.js';
import type { Clock } from '../../common/clock.js';
import { Countdown } from '../countdown.js';
import type { LsaHeader } from './lsa.js';
import type { Recipient } from './updates.js';
import type { PacketCodec } from './version.js';

const REQUEST_LENGTH = 12;

export class RequestList {
  private readonly wanted = new Map<string, LsaHeader>();
  private readonly asked = new Set<string>();
  private readonly asking: Countdown;

  constructor(
    clock: Clock,
    private readonly packets: PacketCodec,
    private readonly neighbor: Recipient & { readonly retransmitDelay: number },
  ) {
    this.asking = new Countdown(clock, () => this.ask());
  }

  get size(): number {
    return this.wanted.size;
  }

  /** The instance that the neighbour has described. */
  get(key: string): LsaHeader | undefined {
    return this.wanted.get(key);
  }

  add(key: string, header: LsaHeader): void {
    this.wanted.set(key, header);
  }

  askSoon(): void {
    if (this.asked.size === 0) this.asking.within(0);
  }

  remove(key: string): boolean {
    if (this.asked.delete(key)) this.askSoon();
    return this.wanted.delete(key);
  }

  clear(): void {
    this.wanted.clear();
    this.asked.clear();
    this.asking.cancel();
  }

  private ask(): void {
    const { room, retransmitDelay } = this.neighbor;
    const names = [];
    this.asked.clear();
    for (const [key, header] of this.wanted) {
      if ((names.length + 1) * REQUEST_LENGTH > room) break;
      this.asked.add(key);
      names.push(this.packets.requestBytes(header));
    }
    if (names.length === 0) return;
    this.neighbor.send('link-state-request', join(...names));
    this.asking.start(retransmitDelay);
  }
}
