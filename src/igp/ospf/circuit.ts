/** A point-to-point interface: which packets it accepts (RFC 2328 §8.2), and its hellos (§9.5, §10.5). */
import { familyOf } from '../../common/address.js';
import { SECOND } from '../alarm.js';
import { lengthOf, maskOf } from '../bytes.js';
import { Circuit } from '../circuit.js';
import type { Received } from '../environment.js';
import { LONGEST_DIGEST, usableSendKey } from '../hmac.js';
import { reject } from '../rejection.js';
import { verify } from './authentication.js';
import type { OspfCircuitConfig } from './config.js';
import { readLsaHeader } from './lsa.js';
import { Neighbor } from './neighbor.js';
import { decodePacket, encodePacket, HEADER_LENGTH, helloBytes, OPTION, readDescription, readHello } from './packet.js';
import { readRequests, readUpdate, type Hello, type Packet, type PacketKind } from './packet.js';
import type { OspfSpeaker } from './speaker.js';

const IP_HEADER_LENGTH = 20;
/** Every IPv4 host can put a datagram of this size together. */
const LEAST_MTU = 576;
const GREATEST_MTU = 9000;

export class OspfCircuit extends Circuit<OspfCircuitConfig> {
  private peer: Neighbor | undefined;
  private cryptographicSequence = 0;

  constructor(
    private readonly speaker: OspfSpeaker,
    id: number,
    config: OspfCircuitConfig,
  ) {
    super(speaker.environment, 'ospf', id, config);
  }

  get neighbor(): Neighbor | undefined {
    return this.peer;
  }

  get adjacent(): boolean {
    return this.peer?.state === 'full';
  }

  get routerId(): string {
    return this.speaker.config.routerId;
  }

  get capacity(): number {
    return this.environment.capacity;
  }

  /** For the body of a packet. */
  get room(): number {
    const mtu = Math.min(Math.max(this.config.mtu, LEAST_MTU), GREATEST_MTU);
    return mtu - IP_HEADER_LENGTH - HEADER_LENGTH - (this.config.keys ? LONGEST_DIGEST : 0);
  }

  receive(received: Received): void {
    const packet = decodePacket(received.bytes);
    const { kind, routerId, areaId } = packet;
    if (areaId !== this.speaker.config.areaId) reject('area-mismatch', `${routerId} is in area ${areaId}`);
    const sequence = verify(received.bytes, packet.length, this.config.keys, this.environment.clock.wallTime());
    if (routerId === this.routerId) reject('duplicate-id', `a packet from our own router id, ${routerId}`);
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
    const { routerId, areaId } = this.speaker.config;
    this.environment.send(
      this.name,
      encodePacket(kind, body, { routerId, areaId, key, sequence: this.cryptographicSequence }),
    );
  }

  reset(reason: string): void {
    const { peer } = this;
    this.hold.cancel();
    this.peer = undefined;
    peer?.move('down', reason);
    if (peer) this.helloSoon();
  }

  neighborMoved(neighbor: Neighbor, wasFull: boolean, reason: string): void {
    this.announce(neighbor, wasFull, reason);
    if (wasFull !== this.adjacent) this.speaker.changed();
  }

  protected sendHello(): void {
    const { addresses, helloInterval, holdTime: deadInterval } = this.config;
    const address = addresses.find((each) => familyOf(each) === 4);
    const mask = address === undefined ? 0 : maskOf(lengthOf(address));
    const neighbors = this.peer ? [this.peer.id] : [];
    this.send(
      'hello',
      helloBytes({ mask, helloInterval, deadInterval, options: this.speaker.area.options, neighbors }),
    );
  }

  private receiveHello(routerId: string, hello: Hello, source: string | undefined): void {
    this.checkAgreement(routerId, hello);
    if (this.peer && this.peer.id !== routerId) {
      reject('not-point-to-point', `a second neighbor, ${routerId}, beside ${this.peer.id}`);
    }
    if (this.guards.failed) return this.reset('its BFD session is down');
    const peer = (this.peer ??= new Neighbor(this, this.speaker.area, routerId));
    this.hold.start(this.config.holdTime * SECOND);
    if (peer.addresses[0] !== source) {
      peer.addresses = source === undefined ? [] : [source];
      this.updateGuards();
      if (this.adjacent) this.speaker.changed();
    }
    const hearsUs = hello.neighbors.includes(this.routerId);
    if (peer.state === 'down' || (!hearsUs && peer.state !== 'init')) {
      peer.move('init', peer.state === 'down' ? 'its hello arrived' : 'it no longer hears us');
      // Before a database description, which a router ignores from one that it has not heard.
      this.sendHello();
    }
    if (hearsUs && peer.state === 'init') peer.restart('it hears us');
  }

  private checkAgreement(routerId: string, { helloInterval, deadInterval, options }: Hello): void {
    const { config, speaker } = this;
    if (helloInterval !== config.helloInterval) {
      reject('hello-interval-mismatch', `${routerId} has hello-interval ${helloInterval}, not ${config.helloInterval}`);
    }
    if (deadInterval !== config.holdTime) {
      reject('dead-interval-mismatch', `${routerId} has dead-interval ${deadInterval}, not ${config.holdTime}`);
    }
    if ((options & (OPTION.E | OPTION.N)) !== speaker.area.options) {
      reject('option-mismatch', `${routerId} does not take this for a ${speaker.config.areaType} area`);
    }
  }

  private receiveFrom(peer: Neighbor, { kind, body }: Packet, received: Received): void {
    if (kind === 'database-description') {
      const description = readDescription(body);
      if (description.mtu > this.config.mtu && !this.config.ignoreMtu) {
        reject('mtu-mismatch', `${peer.id} has MTU ${description.mtu}, and we have ${this.config.mtu}`);
      }
      return peer.receiveDescription(description);
    }
    if (!peer.floods) reject('no-adjacency', `a ${kind} packet from a neighbor in state ${peer.state}`);
    if (kind === 'link-state-request') peer.receiveRequests(readRequests(body));
    else if (kind === 'link-state-update') this.speaker.area.receiveUpdate(peer, readUpdate(body), received);
    else peer.receiveAcknowledgements(body.all(readLsaHeader));
  }
}
