/** A point-to-point circuit, and the handshake with its one neighbour (ISO 10589 §8.2, RFC 5303, RFC 5309). */
import { familyOf, type Family } from '../../common/address.js';
import type { Key } from '../../common/key-chain.js';
import type { Received } from '../environment.js';
import { ALL_ISS } from '../groups.js';
import type { AdvertisedLinks } from '../network-type.js';
import { reject, Rejection } from '../rejection.js';
import { IsisAdjacency } from './adjacency.js';
import { decodeHello, encodeHello, topologiesOffered, type IsisHello, type ThreeWayState } from './hello.js';
import { FAMILIES, LONGEST_USUAL_PDU, type IsisInterface } from './interface.js';
import type { IsisNetworkType } from './network-type.js';
import { LAN_HELLO_TYPES, NLPID, type Level, type Pdu } from './pdu.js';

/** RFC 5303 §3.2: our next state, by our present state and the neighbour's. */
const HANDSHAKE: Record<ThreeWayState, Record<ThreeWayState, ThreeWayState>> = {
  down: { down: 'init', init: 'up', up: 'down' },
  init: { down: 'init', init: 'up', up: 'up' },
  up: { down: 'init', init: 'up', up: 'up' },
};

const nlpidOf = (family: Family): number => (family === 4 ? NLPID.ipv4 : NLPID.ipv6);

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
    return adjacency?.isUpIn(level) ? [[this.farEnd(), adjacency.link(iface.config.metrics[level])]] : [];
  }

  checkPduType(type: number): void {
    if (!LAN_HELLO_TYPES.includes(type)) return;
    reject('not-point-to-point', "a LAN hello, as on a broadcast network; make the neighbor's end point-to-point");
  }

  sendHellos(key: Key | undefined): void {
    const { iface, adjacency } = this;
    const { levels, holdTime, padHellos } = iface.config;
    const [systemId, { areas }] = [iface.process.id, iface.process.config];
    const { state = 'down', id: neighborId, circuitId: neighborCircuitId } = adjacency ?? {};
    const [addresses, protocols] = [iface.helloAddresses, iface.families.map(nlpidOf)];
    const threeWay = { state, circuitId: iface.id, neighborId, neighborCircuitId };
    const hello = {
      levels,
      systemId,
      holdTime,
      areas,
      protocols,
      addresses,
      topologies: iface.helloTopologies,
      threeWay,
    };
    // Jumbo frames only for a neighbour that sends them, and no longer than its own.
    const paddedLength = Math.min(iface.longestPdu, Math.max(LONGEST_USUAL_PDU, adjacency?.helloLength ?? 0));
    iface.send('iih', 1, encodeHello(hello, key, padHellos ? paddedLength : 0));
  }

  receiveHello(pdu: Pdu, packet: Received): void {
    const { iface } = this;
    const { hello, malformed, threeWayLost } = decodeHello(pdu);
    if (malformed) iface.drop(new Rejection('malformed-tlv', `a TLV of a hello has ${malformed.message}`), packet);
    this.checkSender(hello);
    const known = this.adjacency?.id === hello.systemId ? this.adjacency : undefined;
    // What is missing from a damaged hello may be what the adjacency rests on, so it only shows that the sender lives.
    // One that says Down must be heeded all the same: a neighbour that has restarted waits for us to start over.
    if (malformed && known?.up && hello.threeWay?.state !== 'down') return known.holdFor(hello.holdTime);
    // To take its sender for a router without the option would be to come up without a handshake.
    if (threeWayLost) return;
    const routed = FAMILIES.filter((family) => hello.protocols.includes(nlpidOf(family)));
    if (routed.length === 0) reject('protocols-mismatch', `${hello.systemId} routes neither IPv4 nor IPv6`);
    const levels = this.sharedLevels(hello);
    const offeredTopologies = topologiesOffered(hello);
    this.checkTopologies(hello.systemId, offeredTopologies, routed);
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
    adjacency.holdFor(hello.holdTime);
    const numbered = FAMILIES.filter((family) => iface.config.addresses.some((each) => familyOf(each) === family));
    const addresses = numbered.flatMap((family) => hello.addresses.find((each) => familyOf(each) === family) ?? []);
    const heard = {
      offered: hello.levels,
      addresses,
      routed,
      offeredTopologies,
      snpa: packet.source,
      helloLength: pdu.bytes.length,
    };
    adjacency.hear(heard, state, state === 'up' ? 'the handshake is complete' : 'the neighbor does not hear us yet');
  }

  private get adjacency(): IsisAdjacency | undefined {
    return this.iface.adjacencies.values().next().value;
  }

  private checkSender({ systemId, threeWay }: IsisHello): void {
    const own = this.iface.process.id;
    if (systemId === own || systemId === this.iface.process.config.systemId) {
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
    const advice = iface.helloTopologies
      ? "compare the link's address families, and the instance's topologies"
      : "for IPv6 in topology 2, add IPv6 to the instance's topologies";
    const ours = topologiesOffered({ topologies: iface.helloTopologies }).join(' and ');
    reject(
      'protocols-mismatch',
      `topology mismatch: ${systemId} runs topology ${offered.join(' and ')} here, and we run ${ours}; ${advice}`,
    );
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
