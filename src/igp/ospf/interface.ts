/** A point-to-point interface: which packets it accepts (RFC 2328 §8.2), and its hellos (§9.5, §10.5). */
import { familyOf, type Family } from '../../common/address.js';
import { lengthOf, maskOf } from '../../common/prefix.js';
import { SECOND } from '../countdown.js';
import type { Received } from '../environment.js';
import { LONGEST_DIGEST, usableSendKey } from '../hmac.js';
import { IgpInterface } from '../interface.js';
import { reject } from '../rejection.js';
import type { OspfInterfaceConfig } from './config.js';
import { readLsaHeader } from './lsa.js';
import { Neighbor } from './neighbor.js';
import type { OspfProcess } from './process.js';
import { verify } from './v2/authentication.js';
import {
  decodePacket,
  encodePacket,
  HEADER_LENGTH,
  helloBytes,
  OPTION,
  readDescription,
  readHello,
} from './v2/packet.js';
import { readRequests, readUpdate, type Hello, type Packet, type PacketKind } from './v2/packet.js';

const IP_HEADER_LENGTH = 20;
/** Every IPv4 host can put a datagram of this size together. */
const LEAST_MTU = 576;
const GREATEST_MTU = 9000;
/** The source of the packets of a host that has no IPv4 address left. */
const UNSPECIFIED = '0.0.0.0';

export class OspfInterface extends IgpInterface<OspfInterfaceConfig> {
  private peer: Neighbor | undefined;
  private cryptographicSequence = 0;
  /** The interface has had an address during this adjacency. */
  private wasNumbered = false;

  constructor(
    private readonly process: OspfProcess,
    id: number,
    config: OspfInterfaceConfig,
  ) {
    super(process.environment, 'ospf', id, config);
  }

  get neighbor(): Neighbor | undefined {
    return this.peer;
  }

  get adjacent(): boolean {
    return this.peer?.state === 'full';
  }

  get scopes(): string[] {
    return [this.process.config.areaId];
  }

  /** A numbered link that loses its address is gone (RFC 2328 §9.2); it does not turn into an unnumbered one. */
  protected get families(): Family[] {
    return this.wasNumbered && this.ipv4Address === undefined ? [] : [4];
  }

  protected get stall(): string {
    const { state, mtu = 0 } = this.peer!;
    if (state === 'init') return 'does not accept our hellos; compare the keys and the subnets of both ends';
    const stall = 'has not finished the exchange of databases';
    if (mtu > 0 && mtu < this.config.mtu) return `${stall}; it has MTU ${mtu}, and we have ${this.config.mtu}`;
    return state === 'exstart' ? `${stall}; if its end is a broadcast network, make it point-to-point` : stall;
  }

  /** As the neighbour knows it. */
  get routerId(): string {
    return this.process.id;
  }

  get capacity(): number {
    return this.environment.capacity;
  }

  /** For the body of a packet. */
  get room(): number {
    // A neighbour with a smaller MTU may have been told to ignore ours.
    const mtu = Math.max(Math.min(this.config.mtu, this.peer?.mtu || GREATEST_MTU, GREATEST_MTU), LEAST_MTU);
    return mtu - IP_HEADER_LENGTH - HEADER_LENGTH - (this.config.keys ? LONGEST_DIGEST : 0);
  }

  receive(received: Received): void {
    const packet = decodePacket(received.bytes);
    const { kind, routerId, areaId } = packet;
    if (areaId !== this.process.config.areaId) reject('area-mismatch', `${routerId} is in area ${areaId}`);
    const sequence = verify(received.bytes, packet.length, this.config.keys, this.environment.clock.wallTime());
    if (routerId === this.routerId || routerId === this.process.config.routerId)
      reject('duplicate-id', `duplicate router id: the neighbor has ours, ${routerId}`);
    if (sequence !== undefined && this.peer?.id === routerId && sequence < this.peer.cryptographicSequence) {
      reject('authentication-failure', `a replayed packet from ${routerId}`);
    }
    if (kind === 'hello') this.receiveHello(routerId, readHello(packet.body), received.source);
    else if (this.peer?.id === routerId) this.receiveFrom(this.peer, packet, received);
    else reject('no-adjacency', `a ${kind} packet from ${routerId}, which is no neighbor`);
    if (this.peer && sequence !== undefined) this.peer.cryptographicSequence = sequence;
  }

  send(kind: PacketKind, body: Buffer): void {
    const { keys } = this.config;
    const time = this.environment.clock.wallTime();
    const key = keys && usableSendKey(keys, time);
    if (keys && !key) return;
    // RFC 2328 D.3: the time of day does not go back, even over a restart.
    this.cryptographicSequence = Math.max(this.cryptographicSequence, Math.floor(time / 1000));
    const [routerId, { areaId }] = [this.routerId, this.process.config];
    this.environment.send(
      this.name,
      encodePacket(kind, body, { routerId, areaId, key, sequence: this.cryptographicSequence }),
    );
  }

  reset(reason: string): void {
    const { peer } = this;
    this.hold.cancel();
    this.peer = undefined;
    this.wasNumbered = false;
    peer?.move('down', reason);
    if (peer) this.helloSoon();
  }

  neighborMoved(neighbor: Neighbor, wasFull: boolean, reason: string): void {
    if (this.adjacent && !neighbor.elects) this.diagnosis.forgetMismatch();
    this.announce(neighbor, wasFull, reason);
    if (wasFull !== this.adjacent) this.process.changed();
  }

  protected sendHello(): void {
    const { addresses, helloInterval, holdTime: deadInterval } = this.config;
    const address = addresses.find((each) => familyOf(each) === 4);
    const mask = address === undefined ? 0 : maskOf(lengthOf(address));
    const neighbors = this.peer ? [this.peer.id] : [];
    this.send(
      'hello',
      helloBytes({ mask, helloInterval, deadInterval, options: this.process.area.options, neighbors }),
    );
  }

  private receiveHello(routerId: string, hello: Hello, source: string | undefined): void {
    this.checkAgreement(routerId, hello);
    // A router that changes its id says goodbye under the old one.
    if (this.peer?.state === 'init' && this.peer.id !== routerId) this.reset('another router took its place');
    if (this.peer && this.peer.id !== routerId) {
      reject('not-point-to-point', `a second neighbor, ${routerId}, beside ${this.peer.id}`);
    }
    if (this.guards.failed) return this.reset('its BFD session is down');
    const peer = (this.peer ??= new Neighbor(this, this.process.area, routerId));
    this.hold.start(this.config.holdTime * SECOND);
    this.wasNumbered ||= this.ipv4Address !== undefined;
    this.checkNetworkType(peer, hello);
    const address = source === UNSPECIFIED ? undefined : source;
    if (peer.addresses[0] !== address) {
      peer.addresses = address === undefined ? [] : [address];
      this.updateGuards();
      if (this.adjacent) this.process.changed();
    }
    const hearsUs = hello.neighbors.includes(this.routerId);
    if (peer.state === 'down' || (!hearsUs && peer.state !== 'init')) {
      peer.move('init', peer.state === 'down' ? 'its hello arrived' : 'it no longer hears us');
      // Before a database description, which a router ignores from one that it has not heard.
      this.sendHello();
    }
    if (hearsUs && peer.state === 'init') peer.restart('it hears us');
  }

  /** Such a neighbour becomes full, but advertises a LAN where we advertise a link to it, so the two never meet. */
  private checkNetworkType(peer: Neighbor, { elects = false }: Hello): void {
    if (elects && !this.works) {
      const message = `network type mismatch: ${peer.id} elects a designated router, as on a broadcast network; make its end point-to-point`;
      this.diagnosis.noteMismatch(message);
    } else if (peer.elects) this.diagnosis.forgetMismatch();
    peer.elects = elects;
  }

  private checkAgreement(routerId: string, { helloInterval, deadInterval, options }: Hello): void {
    const { config, process } = this;
    if (helloInterval !== config.helloInterval) {
      reject('hello-interval-mismatch', `${routerId} has hello-interval ${helloInterval}, not ${config.helloInterval}`);
    }
    if (deadInterval !== config.holdTime) {
      reject('dead-interval-mismatch', `${routerId} has dead-interval ${deadInterval}, not ${config.holdTime}`);
    }
    if ((options & (OPTION.E | OPTION.N)) !== process.area.options) {
      reject('option-mismatch', `${routerId} does not take this for a ${process.config.areaType} area`);
    }
  }

  private receiveFrom(peer: Neighbor, { kind, body }: Packet, received: Received): void {
    if (kind === 'database-description') {
      const description = readDescription(body);
      peer.mtu = description.mtu;
      this.diagnose();
      if (description.mtu > this.config.mtu && !this.config.ignoreMtu) {
        reject('mtu-mismatch', `${peer.id} has MTU ${description.mtu}, and we have ${this.config.mtu}`);
      }
      return peer.receiveDescription(description);
    }
    if (!peer.floods) reject('no-adjacency', `a ${kind} packet from a neighbor in state ${peer.state}`);
    if (kind === 'link-state-request') peer.receiveRequests(readRequests(body));
    else if (kind === 'link-state-update') this.process.area.receiveUpdate(peer, readUpdate(body), received);
    else peer.receiveAcknowledgements(body.all(readLsaHeader));
  }
}
