/** A point-to-point circuit, and the handshake with its one neighbour (ISO 10589 §8.2, RFC 5303, RFC 5309). */
import type { Family } from '../../common/address.js';
import type { Received } from '../environment.js';
import { ALL_ISS } from '../groups.js';
import type { AdvertisedLinks } from '../network-type.js';
import { reject, Rejection } from '../rejection.js';
import { IsisAdjacency } from './adjacency.js';
import { heardIn, helloSigner, ownHello, restartSignalOf } from './greeting.js';
import { decodeHello, encodeHello, type HeardHello, type IsisHello, type ThreeWayState } from './hello.js';
import { LONGEST_USUAL_PDU, type IsisInterface } from './interface.js';
import type { IsisNetworkType } from './network-type.js';
import { LAN_HELLO_TYPES, type Level, type Pdu } from './pdu.js';

/** RFC 5303 §3.2: our next state, by our present state and the neighbour's. */
const HANDSHAKE: Record<ThreeWayState, Record<ThreeWayState, ThreeWayState>> = {
  down: { down: 'init', init: 'up', up: 'down' },
  init: { down: 'init', init: 'up', up: 'up' },
  up: { down: 'init', init: 'up', up: 'up' },
};

export class IsisPointToPoint implements IsisNetworkType {
  readonly isLan = false;
  readonly acknowledges = true;

  constructor(private readonly iface: IsisInterface) {}

  farEnd(): string {
    return this.iface.name;
  }

  destination(): string {
    return ALL_ISS;
  }

  sendsCsnps(): boolean {
    return true;
  }

  senderOf(): IsisAdjacency | undefined {
    return this.adjacency;
  }

  links(level: Level): AdvertisedLinks {
    const { adjacency, iface } = this;
    if (!adjacency?.isUpIn(level) || adjacency.restart.suppressed) return [];
    return [[this.farEnd(), adjacency.link(iface.config.metrics[level])]];
  }

  checkPduType(type: number): void {
    if (LAN_HELLO_TYPES.every((each) => each !== type)) return;
    reject(
      'not-point-to-point',
      "a LAN hello, as on a broadcast network; make the neighbor's end point-to-point, or set interface-type to broadcast",
    );
  }

  sendHellos(): void {
    const { iface, adjacency } = this;
    const { levels, padHellos } = iface.config;
    const signer = helloSigner(iface, 1);
    if (!signer) return;
    const { state = 'down', id: neighborId, circuitId: neighborCircuitId } = adjacency ?? {};
    const answer = adjacency?.restart.takeAnswer();
    const threeWay = { state, circuitId: iface.id, neighborId, neighborCircuitId };
    const hello = { ...ownHello(iface, 1, answer), threeWay };
    // Jumbo frames only for a neighbour that sends them, and no longer than its own.
    const paddedLength = Math.min(iface.longestPdu, Math.max(LONGEST_USUAL_PDU, adjacency?.helloLength ?? 0));
    iface.send('iih', 1, encodeHello(hello, signer.key, padHellos ? paddedLength : 0));
    // RFC 8706 §3.2.1 c, after the answer.
    if (answer?.flag === 'RA' && adjacency!.restarting)
      for (const level of levels) iface.floodingIn(level)?.resynchronize();
  }

  receiveHello(pdu: Pdu, packet: Received): void {
    const { iface } = this;
    const { hello, malformed, threeWayLost } = decodeHello(pdu);
    if (malformed) iface.drop(new Rejection('malformed-tlv', `a TLV of a hello has ${malformed.message}`), packet);
    const known = this.adjacency?.id === hello.systemId ? this.adjacency : undefined;
    const signal = restartSignalOf(iface, hello);
    // RFC 8706 §3.2.1: whatever its three-way option says, and our answer has its new circuit id.
    if (known?.up && signal?.requested) {
      known.circuitId = hello.threeWay?.circuitId ?? known.circuitId;
      return this.hold(known, hello, true);
    }
    this.checkSender(hello, packet.source);
    // What is missing from a damaged hello may be what the adjacency rests on, so it only shows that the sender lives.
    // One that says Down must be heeded all the same: a neighbour that has restarted waits for us to start over.
    if (malformed && known?.up && hello.threeWay?.state !== 'down') {
      return signal ? this.hold(known, hello, true) : known.holdFor(hello.holdTime);
    }
    // To take its sender for a router without the option would be to come up without a handshake.
    if (threeWayLost) return;
    const heard = heardIn(iface, hello, pdu, packet.source);
    const levels = this.sharedLevels(hello);
    this.checkTopologies(hello.systemId, heard.offeredTopologies, heard.routed);
    if (iface.isBfdDown(hello.systemId)) return iface.reset('its BFD session is down');
    // RFC 5303 §3.1 lets the option end before the circuit id, which then says nothing of a change.
    const circuitId = hello.threeWay?.circuitId ?? known?.circuitId;
    if (!known) iface.reset('another router took its place');
    else if (levels.join() !== known.levels.join()) known.reset('its levels changed');
    else if (circuitId !== known.circuitId) known.reset('its circuit id changed');

    const state = hello.threeWay ? HANDSHAKE[this.adjacency?.state ?? 'down'][hello.threeWay.state] : 'up';
    if (state !== 'up' || hello.threeWay?.state === 'init') iface.helloSoon();
    if (state === 'down') return;
    const adjacency = this.adjacency ?? new IsisAdjacency(iface, hello.systemId, levels, circuitId);
    this.hold(adjacency, hello, adjacency.up && state === 'up');
    adjacency.hear(heard, state, state === 'up' ? 'the handshake is complete' : 'the neighbor does not hear us yet');
  }

  private get adjacency(): IsisAdjacency | undefined {
    return this.iface.adjacencies.values().next().value;
  }

  private hold(adjacency: IsisAdjacency, hello: HeardHello, staysUp: boolean): void {
    adjacency.holdAfter(restartSignalOf(this.iface, hello), hello.holdTime, staysUp);
    if (adjacency.restart.awaitsAnswer) this.iface.helloSoon();
  }

  private checkSender({ systemId, threeWay, holdTime }: IsisHello, source: string | undefined): void {
    const own = this.iface.process.id;
    if (systemId === own || systemId === this.iface.process.config.systemId) {
      const { rivalry, config } = this.iface.process;
      const isEcho = source !== undefined && config.interfaces.some(({ mac }) => mac === source);
      if (!isEcho) rivalry.hearOwnId('neighbor', systemId, holdTime);
      reject('duplicate-id', `duplicate system id: the neighbor has ours, ${systemId}`);
    }
    const { neighborId = own, neighborCircuitId = this.iface.id } = threeWay ?? {};
    if (neighborId !== own || neighborCircuitId !== this.iface.id) {
      reject('wrong-neighbor', `a hello for circuit ${neighborCircuitId} of ${neighborId}`);
    }
  }

  /** RFC 5120 §2.1. */
  private checkTopologies(systemId: string, offered: readonly number[], routed: readonly Family[]): void {
    const { iface } = this;
    if (iface.topologiesWith(offered, routed).length > 0) return;
    if (this.adjacency?.id === systemId) this.adjacency.reset('it no longer shares a topology with us');
    reject('protocols-mismatch', iface.describeTopologyMismatch(systemId, offered));
  }

  /** ISO 10589 §8.2.5.2, tables 5 to 8: level 1 needs an area in common. */
  private sharedLevels({ systemId, levels, areas }: IsisHello): Level[] {
    const common = this.iface.config.levels.filter((level) => levels.includes(level));
    const sameArea = areas.some((area) => this.iface.process.config.areas.includes(area));
    const shared = common.filter((level) => level === 2 || sameArea);
    if (shared.length > 0) return shared;
    if (this.adjacency?.id === systemId) this.adjacency.reset('it no longer shares a level and an area with us');
    if (common.length > 0) reject('area-mismatch', `${systemId} is in no area of ours, which level 1 needs`);
    return reject('level-mismatch', `${systemId} runs level ${levels.join(' and ')} here, and we do not`);
  }
}
