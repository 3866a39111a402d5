/** Link state updates and acknowledgements, which every version lays out alike (RFC 2328 A.3.5, A.3.6). */
import { chunks, join, u32, type Reader } from '../../common/bytes.js';
import type { Clock } from '../../common/clock.js';
import { Countdown, SECOND } from '../countdown.js';
import { reject } from '../rejection.js';
import { LSA_HEADER_LENGTH } from './lsa.js';
import type { PacketKind } from './packet.js';

const ACKNOWLEDGEMENT_DELAY = SECOND / 50;
const COUNT_LENGTH = 4;

export interface Recipient {
  /** For the body of a packet. */
  readonly room: number;
  send(kind: PacketKind, body: Buffer): void;
}

/** All or nothing. */
export const readUpdate = (body: Reader): Buffer[] => [...lsasIn(body)];

/** One at a time, so that those before a fault count. */
export function* lsasIn(body: Reader): Iterable<Buffer> {
  for (let left = body.u32(); left > 0; left--) {
    const start = body.offset;
    body.skip(LSA_HEADER_LENGTH - 2);
    const length = body.u16();
    if (length < LSA_HEADER_LENGTH) reject('bad-length', `an LSA of ${length} bytes`);
    body.offset = start;
    yield body.take(length);
  }
}

/** An LSA that is larger than the MTU goes alone, for IP to fragment. */
export function sendUpdates(to: Recipient, lsas: readonly Buffer[]): void {
  const { room } = to;
  const batch: Buffer[] = [];
  let length = COUNT_LENGTH;
  const send = (): void => {
    if (batch.length > 0) to.send('link-state-update', join(u32(batch.length), ...batch.splice(0)));
    length = COUNT_LENGTH;
  };
  for (const lsa of lsas) {
    if (length + lsa.length > room) send();
    batch.push(lsa);
    length += lsa.length;
  }
  send();
}

/** Gathers those of a burst into few packets. */
export class Acknowledgements {
  private readonly headers: Buffer[] = [];
  private readonly delay: Countdown;

  constructor(clock: Clock, to: Recipient) {
    this.delay = new Countdown(clock, () => {
      for (const headers of chunks(this.headers.splice(0), Math.floor(to.room / LSA_HEADER_LENGTH))) {
        to.send('link-state-ack', join(...headers));
      }
    });
  }

  add(lsa: Buffer): void {
    this.headers.push(Buffer.from(lsa.subarray(0, LSA_HEADER_LENGTH)));
    this.delay.within(ACKNOWLEDGEMENT_DELAY);
  }

  clear(): void {
    this.headers.length = 0;
    this.delay.cancel();
  }
}
