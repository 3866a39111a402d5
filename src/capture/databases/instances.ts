/** Gives each packet to the databases of its IGP instance. */
import { decodePdu, instanceOfPdu, isAuthenticatedPdu, orRejection, pduTypeOf } from '../../igp/unattached.js';
import { OSPF_V2, ospfv3, wholePartOfHello, type OspfVersion, type Rejection } from '../../igp/unattached.js';
import type { Protocol } from '../../sr/topology/types.js';
import type { Losses } from '../losses.js';
import type { IgpPacket } from '../packets/packet.js';
import type { Budget } from './budget.js';
import { IsisDatabases } from './isis.js';
import { OspfDatabases } from './ospf.js';
import type { CapturedScope, EndOf } from './scope.js';

export interface CapturedInstance {
  readonly name: string;
  readonly protocol: Protocol;
  readonly scopes: readonly CapturedScope[];
}

const OSPF_V3 = { 4: ospfv3(4), 6: ospfv3(6) };
/** In both versions (RFC 5340 A.3.1, RFC 6549 §2). */
const INSTANCE_ID_FIELD = 14;

/** RFC 5838 §2.1: the instance ids from 64 to 127 are IPv4's. */
function versionOf({ 0: version, [INSTANCE_ID_FIELD]: id = 0 }: Buffer): OspfVersion {
  return version === 3 ? OSPF_V3[id >= 64 && id < 128 ? 4 : 6] : OSPF_V2;
}

const nameOf = (protocol: Protocol, id: string | number | undefined): string =>
  id ? `${protocol} instance ${id}` : protocol;

export class InstanceDatabases {
  /** How many packets had a password or a digest. */
  authenticated = 0;
  private readonly isis = new Map<string, IsisDatabases>();
  private readonly ospf = new Map<string, OspfDatabases>();

  constructor(
    private readonly budget: Budget,
    private readonly losses: Losses,
  ) {}

  receive(packet: IgpPacket): void {
    const fault = orRejection(() => (packet.protocol === 'isis' ? this.receiveIsis(packet) : this.receiveOspf(packet)));
    if (fault) this.losses.add(packet.short ?? 'faulty', fault.message);
  }

  assemble(endOf: EndOf): CapturedInstance[] {
    return [...this.isis, ...this.ospf]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, databases]) => ({ name, protocol: databases.protocol, scopes: databases.scopes(endOf) }));
  }

  private receiveIsis({ bytes, time, short }: IgpPacket): void {
    // Only neighbours must agree on the most area addresses.
    const type = pduTypeOf(bytes, true);
    const pdu = decodePdu(short ? wholePartOfHello(bytes, type) : bytes, type);
    if (isAuthenticatedPdu(pdu)) this.authenticated++;
    const name = nameOf('isis', instanceOfPdu(pdu));
    this.budget.entryOf(this.isis, name, () => new IsisDatabases(this.budget))?.receive(pdu, time);
  }

  private receiveOspf(received: IgpPacket): void {
    const { bytes, time } = received;
    const version = versionOf(bytes);
    const { packets, protocol } = version;
    let fault: Rejection | undefined = orRejection(() => {
      if (packets.inspect(received, packets.decode(bytes))) this.authenticated++;
    });
    // What is missing of an update is filled in, so that the LSAs before it can be read.
    const length = bytes.length > INSTANCE_ID_FIELD ? bytes.readUInt16BE(2) : 0;
    const packet = packets.decode(length > bytes.length ? Buffer.concat([bytes], length) : bytes);
    const isUpdate = packet.kind === 'link-state-update';
    if (fault && !isUpdate) throw fault;
    const name = nameOf(protocol, bytes[INSTANCE_ID_FIELD]);
    const databases = this.budget.entryOf(this.ospf, name, () => new OspfDatabases(version, this.budget));
    if (!isUpdate) return databases?.receive(packet, bytes, time);
    const inLsa = databases?.receiveUpdate(packet, bytes.length, time);
    if ((fault ??= inLsa)) throw fault;
  }
}
