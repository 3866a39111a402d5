/** The databases of one OSPF instance of either version, from its packets. */
import { checkedHeader, compareLsas, doesNotAge, lsasIn } from '../../igp/unattached.js';
import { MAX_AGE, MAX_SEQUENCE, orRejection } from '../../igp/unattached.js';
import type { LsaHeader, OspfPacket, OspfVersion, Rejection } from '../../igp/unattached.js';
import type { Budget } from './budget.js';
import { Copies, type Succession } from './copies.js';
import { assembleAreas, type AreaRecord } from './ospf-areas.js';
import { Hellos, type CapturedScope, type EndOf } from './scope.js';

/** RFC 2328 appendix B. */
const MIN_LS_INTERVAL_SECONDS = 5;

const SUCCESSION: Succession<LsaHeader> = {
  // Ages that are far apart tell two instances apart only at one moment. Here the later expiry stands for that.
  compare: (a, b) => compareLsas(a, a.age === MAX_AGE || b.age === MAX_AGE ? b : { ...b, age: a.age }),
  // §14: a flushed LSA goes once it is acknowledged. What comes sooner is new only if its age says so, or after a wrap.
  forgets: (flushed, since, next, time) =>
    time >= since + MIN_LS_INTERVAL_SECONDS ||
    (next.expires < Infinity && next.expires - MAX_AGE > since) ||
    (flushed.header.sequence === MAX_SEQUENCE && next.header.sequence < 0 && next.first >= since),
};

export class OspfDatabases {
  readonly protocol: OspfVersion['protocol'];
  private readonly areas = new Map<string, AreaRecord>();
  private readonly external: Copies<LsaHeader>;

  constructor(
    readonly version: OspfVersion,
    private readonly budget: Budget,
  ) {
    this.protocol = version.protocol;
    this.external = new Copies(SUCCESSION, budget);
  }

  /** Of any packet but an update. Throws a Rejection, or Malformed. */
  receive(packet: OspfPacket, bytes: Buffer, time: number): void {
    const [{ packets, lsas, options }, area] = [this.version, this.areaOf(packet)];
    if (!area) return;
    if (packet.kind === 'hello') {
      const hello = packets.readHello(packet.body);
      area.hellos.note(packet.routerId, hello.neighbors.length > 0, time, hello.deadInterval);
      for (const neighbor of hello.neighbors) area.hellos.note(neighbor, true);
      area.seesAs ||= options.agree(hello.options, 'normal');
    } else if (packet.kind !== 'link-state-request') {
      const isAck = packet.kind === 'link-state-ack';
      for (const header of isAck ? packet.body.all(lsas.readHeader) : packets.readDescription(packet, bytes).headers)
        if (lsas.scopeOf(header.type) !== 'link') this.sight(area, header, time, undefined, isAck);
    }
  }

  /** Each LSA has a checksum of its own, so those within the first `length` bytes count whatever else is wrong. */
  receiveUpdate(packet: OspfPacket, length: number, time: number): Rejection | undefined {
    const [{ lsas }, area] = [this.version, this.areaOf(packet)];
    if (!area) return undefined;
    let fault: Rejection | undefined;
    const overrun = orRejection(() => {
      for (const bytes of lsasIn(packet.body)) {
        if (packet.body.offset > length) return;
        const rejection = orRejection(() => this.sight(area, checkedHeader(lsas, bytes), time, bytes));
        fault ??= rejection;
      }
    });
    return fault ?? overrun;
  }

  scopes(endOf: EndOf): CapturedScope[] {
    return assembleAreas(this.version, this.areas, this.external.outcomes(), endOf);
  }

  private areaOf({ areaId }: OspfPacket): AreaRecord | undefined {
    const { budget } = this;
    const make = (): AreaRecord => ({
      lsas: new Copies(SUCCESSION, budget),
      hellos: new Hellos(budget),
      seesAs: false,
    });
    return budget.entryOf(this.areas, areaId, make);
  }

  private sight(area: AreaRecord, header: LsaHeader, time: number, bytes?: Buffer, isEcho = false): void {
    const { lsas } = this.version;
    const isExternal = lsas.scopeOf(header.type) === 'as';
    const expires = bytes && doesNotAge(bytes) ? Infinity : time + MAX_AGE - header.age;
    const sighting = { header, time, expires, withdrawn: header.age === MAX_AGE, bytes, isEcho };
    (isExternal ? this.external : area.lsas).add(lsas.keyOf(header), sighting);
    area.seesAs ||= isExternal;
  }
}
