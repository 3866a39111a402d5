/** The adjacency on a point-to-point interface (ISO 10589 §8.2, RFC 5303). */
import { familyOf, type Family } from '../../common/address.js';
import { addressOf } from '../../common/prefix.js';
import { SECOND } from '../countdown.js';
import type { Received } from '../environment.js';
import { usableSendKey } from '../hmac.js';
import { IgpInterface, type NeighborStatus } from '../interface.js';
import { isLinkLocal } from '../local-node.js';
import { reject, Rejection } from '../rejection.js';
import { verify } from './authentication.js';
import type { IsisInterfaceConfig } from './config.js';
import { decodeHello, encodeHello, type Hello, type ThreeWayState } from './hello.js';
import { decodePdu, NLPID, scopeOf, type Level, type Pdu, type PduKind } from './pdu.js';
import type { IsisProcess } from './process.js';

export interface Adjacency extends NeighborStatus {
  readonly state: ThreeWayState;
  /** The levels that we share, and those that the neighbour offers. */
  readonly levels: readonly Level[];
  readonly offered: readonly Level[];
  readonly circuitId: number | undefined;
  readonly snpa: string | undefined;
  /** Those that it routes on this link. */
  readonly families: readonly Family[];
  /** Of its last hello. */
  readonly helloLength: number;
}

/** RFC 5303 §3.2: our next state, by our present state and the neighbour's. */
const HANDSHAKE: Record<ThreeWayState, Record<ThreeWayState, ThreeWayState>> = {
  down: { down: 'init', init: 'up', up: 'down' },
  init: { down: 'init', init: 'up', up: 'up' },
  up: { down: 'init', init: 'up', up: 'up' },
};

const LLC_LENGTH = 3;
/** What an 802.3 frame holds. Not every router takes the jumbo frames that a longer PDU needs. */
const LONGEST_USUAL_PDU = 1500 - LLC_LENGTH;
const FAMILIES: readonly Family[] = [4, 6];
const nlpidOf = (family: Family): number => (family === 4 ? NLPID.ipv4 : NLPID.ipv6);

type Counts = Record<PduKind, { in: number; out: number }>;
const noCounts = (): Counts => ({
  iih: { in: 0, out: 0 },
  lsp: { in: 0, out: 0 },
  csnp: { in: 0, out: 0 },
  psnp: { in: 0, out: 0 },
});

export class IsisInterface extends IgpInterface<IsisInterfaceConfig> {
  adjacency: Adjacency | undefined;
  readonly counts: Record<Level, Counts> = { 1: noCounts(), 2: noCounts() };

  constructor(
    private readonly process: IsisProcess,
    id: number,
    config: IsisInterfaceConfig,
  ) {
    super(process.environment, 'isis', id, config);
  }

  get neighbor(): Adjacency | undefined {
    return this.adjacency;
  }

  get adjacent(): boolean {
    return this.adjacency?.state === 'up';
  }

  get scopes(): string[] {
    return this.adjacency?.levels.map(scopeOf) ?? [];
  }

  /** For an LSP, whose length its originator chose. */
  get longestPdu(): number {
    return this.config.mtu - LLC_LENGTH;
  }

  /** For a PDU whose length is ours to choose. */
  get usualPdu(): number {
    return Math.min(this.longestPdu, LONGEST_USUAL_PDU);
  }

  protected get families(): Family[] {
    return this.ownFamilies.filter((family) => this.adjacency?.families.includes(family));
  }

  protected get stall(): string {
    return 'does not accept our hellos; compare the MTU, the keys and the areas of both ends';
  }

  /** RFC 5308 §3: of IPv6, only link-local addresses. */
  private get helloAddresses(): string[] {
    return this.config.addresses.map(addressOf).filter((each) => familyOf(each) === 4 || isLinkLocal(each));
  }

  /** An unnumbered link carries both. */
  private get ownFamilies(): readonly Family[] {
    const families = this.helloAddresses.map(familyOf);
    return families.length > 0 ? FAMILIES.filter((family) => families.includes(family)) : FAMILIES;
  }

  override configure(config: IsisInterfaceConfig): void {
    if (config.levels.join() !== this.config.levels.join()) this.reset('the levels of the interface changed');
    super.configure(config);
  }

  receive(packet: Received): void {
    const pdu = decodePdu(packet.bytes);
    this.count(pdu.kind, pdu.level, 'in');
    if (pdu.kind === 'iih') return this.receiveHello(pdu, packet);
    const level = this.process.levels.get(pdu.level);
    if (!level) reject('level-mismatch', `a PDU of level ${pdu.level}, which this instance does not run`);
    level.receive(this, pdu, packet);
  }

  send(kind: PduKind, level: Level, bytes: Buffer): void {
    this.count(kind, level, 'out');
    this.environment.send(this.name, bytes);
  }

  reset(reason: string): void {
    this.hold.cancel();
    if (this.adjacency) this.move({ ...this.adjacency, state: 'down' }, reason);
  }

  protected sendHello(): void {
    const { keys, levels, holdTime, padHellos } = this.config;
    const key = keys && usableSendKey(keys, this.environment.clock.wallTime());
    // RFC 5310 §3.4: without a valid key, nothing is sent.
    if (keys && !key) return;
    const [systemId, { areas }] = [this.process.id, this.process.config];
    const { state = 'down', id: neighborId, circuitId: neighborCircuitId } = this.adjacency ?? {};
    const [addresses, protocols] = [this.helloAddresses, this.ownFamilies.map(nlpidOf)];
    const threeWay = { state, circuitId: this.id, neighborId, neighborCircuitId };
    const hello = { levels, systemId, holdTime, areas, protocols, addresses, threeWay };
    // Jumbo frames only for a neighbour that sends them, and no longer than its own.
    const paddedLength = Math.min(this.longestPdu, Math.max(LONGEST_USUAL_PDU, this.adjacency?.helloLength ?? 0));
    this.send('iih', 1, encodeHello(hello, key, padHellos ? paddedLength : 0));
  }

  private receiveHello(pdu: Pdu, packet: Received): void {
    verify(pdu, this.config.keys, this.environment.clock.wallTime());
    const { hello, malformed, threeWayLost } = decodeHello(pdu);
    if (malformed) this.drop(new Rejection('malformed-tlv', `a TLV of a hello has ${malformed.message}`), packet);
    this.checkSender(hello);
    const known = this.adjacency?.id === hello.systemId;
    // What is missing from a damaged hello may be what the adjacency rests on, so it only shows that the sender lives.
    // One that says Down must be heeded all the same: a neighbour that has restarted waits for us to start over.
    const onlyAlive = malformed && known && this.adjacent && hello.threeWay?.state !== 'down';
    if (onlyAlive) return this.hold.start(hello.holdTime * SECOND);
    // To take its sender for a router without the option would be to come up without a handshake.
    if (threeWayLost) return;
    const families = FAMILIES.filter((family) => hello.protocols.includes(nlpidOf(family)));
    if (families.length === 0) reject('protocols-mismatch', `${hello.systemId} routes neither IPv4 nor IPv6`);
    const levels = this.sharedLevels(hello);
    if (this.guards.failed) return this.reset('its BFD session is down');
    // RFC 5303 §3.1 lets the option end before the circuit id, which then says nothing of a change.
    const circuitId = hello.threeWay?.circuitId ?? (known ? this.adjacency?.circuitId : undefined);
    if (!known) this.reset('another router took its place');
    else if (levels.join() !== this.adjacency?.levels.join()) this.reset('its levels changed');
    else if (circuitId !== this.adjacency.circuitId) this.reset('its circuit id changed');

    const state = hello.threeWay ? HANDSHAKE[this.adjacency?.state ?? 'down'][hello.threeWay.state] : 'up';
    if (state !== 'up' || hello.threeWay?.state === 'init') this.helloSoon();
    if (state === 'down') return;
    this.hold.start(hello.holdTime * SECOND);
    const { systemId: id, levels: offered } = hello;
    const numbered = FAMILIES.filter((family) => this.config.addresses.some((each) => familyOf(each) === family));
    const addresses = numbered.flatMap((family) => hello.addresses.find((each) => familyOf(each) === family) ?? []);
    const heard = { snpa: packet.source, helloLength: pdu.bytes.length };
    const adjacency = { id, state, levels, offered, addresses, families, circuitId, ...heard };
    this.move(adjacency, state === 'up' ? 'the handshake is complete' : 'the neighbor does not hear us yet');
  }

  private checkSender({ systemId, threeWay }: Hello): void {
    const own = this.process.id;
    if (systemId === own || systemId === this.process.config.systemId) {
      reject('duplicate-id', `duplicate system id: the neighbor has ours, ${systemId}`);
    }
    const { neighborId = own, neighborCircuitId = this.id } = threeWay ?? {};
    if (neighborId !== own || neighborCircuitId !== this.id) {
      reject('wrong-neighbor', `a hello for circuit ${neighborCircuitId} of ${neighborId}`);
    }
  }

  /** ISO 10589 §8.2.5.2, tables 5 to 8: level 1 needs an area in common. */
  private sharedLevels({ systemId, levels, areas }: Hello): Level[] {
    const common = this.config.levels.filter((level) => levels.includes(level));
    const sameArea = areas.some((area) => this.process.config.areas.includes(area));
    const shared = common.filter((level) => level === 2 || sameArea);
    if (shared.length > 0) return shared;
    if (this.adjacency?.id === systemId) this.reset('it no longer shares a level and an area with us');
    if (common.length > 0) reject('area-mismatch', `${systemId} is in no area of ours, which level 1 needs`);
    return reject('level-mismatch', `${systemId} runs level ${levels.join(' and ')} here, and we do not`);
  }

  private move(next: Adjacency, reason: string): void {
    const [before, wasAdjacent] = [this.adjacency, this.adjacent];
    this.adjacency = next.state === 'down' ? undefined : next;
    if (before?.state === next.state) {
      if (before.addresses.join() === next.addresses.join() && before.families.join() === next.families.join()) return;
      this.updateGuards();
    } else {
      if (this.adjacent) this.diagnosis.forgetMismatch();
      this.announce(next, wasAdjacent, reason);
      this.helloSoon();
    }
    for (const [number, level] of this.process.levels)
      level.setAdjacent(this, this.adjacent && next.levels.includes(number));
    this.process.changed();
  }

  private count(kind: PduKind, level: Level, direction: 'in' | 'out'): void {
    for (const each of kind === 'iih' ? this.config.levels : [level]) this.counts[each][kind][direction]++;
  }
}
