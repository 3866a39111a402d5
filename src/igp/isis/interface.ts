/** An IS-IS circuit: it sorts the PDUs that arrive, and keeps the levels in step with its adjacencies. */
import { familyOf, isLinkLocal, type Family } from '../../common/address.js';
import { addressOf } from '../../common/prefix.js';
import type { Received } from '../environment.js';
import { usableSendKey } from '../hmac.js';
import { IgpInterface } from '../interface.js';
import type { AdvertisedLinks } from '../network-type.js';
import type { IgpProcess } from '../process.js';
import { reject } from '../rejection.js';
import type { IsisAdjacency } from './adjacency.js';
import { verify } from './authentication.js';
import { metricIn, type IsisConfig, type IsisInterfaceConfig } from './config.js';
import type { IsisNetworkType } from './network-type.js';
import { decodePdu, pduTypeOf, type Level, type Pdu, type PduKind } from './pdu.js';
import { sharedTopologies, topologyFor } from './topologies.js';

/** ISO 10589 §7.3: what takes the LSPs and sequence number PDUs of one level. */
interface UpdateProcess {
  receive(iface: IsisInterface, pdu: Pdu, packet: Received): void;
  setAdjacent(iface: IsisInterface, adjacent: boolean): void;
}

type Process = IgpProcess<IsisConfig> & { readonly levels: ReadonlyMap<Level, UpdateProcess> };

const LLC_LENGTH = 3;
/** What an 802.3 frame holds. Not every router takes the jumbo frames that a longer PDU needs. */
export const LONGEST_USUAL_PDU = 1500 - LLC_LENGTH;
export const FAMILIES: readonly Family[] = [4, 6];

type Counts = Record<PduKind, { in: number; out: number }>;
const noCounts = (): Counts => ({
  iih: { in: 0, out: 0 },
  lsp: { in: 0, out: 0 },
  csnp: { in: 0, out: 0 },
  psnp: { in: 0, out: 0 },
});

export class IsisInterface extends IgpInterface<IsisInterfaceConfig, IsisAdjacency> {
  readonly network: IsisNetworkType;
  readonly counts: Record<Level, Counts> = { 1: noCounts(), 2: noCounts() };

  constructor(
    readonly process: Process,
    id: number,
    config: IsisInterfaceConfig,
    networkOf: (iface: IsisInterface) => IsisNetworkType,
  ) {
    super(process.environment, 'isis', id, config);
    this.network = networkOf(this);
  }

  /** For an LSP, whose length its originator chose. */
  get longestPdu(): number {
    return this.config.mtu - LLC_LENGTH;
  }

  /** For a PDU whose length is ours to choose. */
  get usualPdu(): number {
    return Math.min(this.longestPdu, LONGEST_USUAL_PDU);
  }

  /** RFC 5308 §3: of IPv6, only link-local addresses. */
  get helloAddresses(): string[] {
    return this.config.addresses.map(addressOf).filter((each) => familyOf(each) === 4 || isLinkLocal(each));
  }

  /** An unnumbered link carries both. */
  get families(): readonly Family[] {
    const families = this.helloAddresses.map(familyOf);
    return families.length > 0 ? FAMILIES.filter((family) => families.includes(family)) : FAMILIES;
  }

  /** For our hellos. Left out, they offer the standard topology alone (RFC 5120 §2). */
  get helloTopologies(): number[] | undefined {
    const { config } = this.process;
    return config.ipv6Topology ? this.families.map((family) => topologyFor(config, family)) : undefined;
  }

  /** Those that we share with a neighbour that offers these topologies and routes these families. */
  topologiesWith(offered: readonly number[], routed: readonly Family[]): number[] {
    const families = this.families.filter((family) => routed.includes(family));
    return sharedTopologies(this.process.config, offered, families);
  }

  /** RFC 5120 §3: the circuit is in a topology while one of its adjacencies is, and has SIDs for those alone. */
  linksIn(level: Level, topology: number): AdvertisedLinks {
    const members = [...this.adjacencies].filter((each) => each.isUpIn(level) && each.topologies.includes(topology));
    if (members.length === 0) return [];
    const [ids, metric] = [new Set(members.map(({ id }) => id)), metricIn(this.config, level, topology)];
    return this.network.links(level).map(([farEnd, link]) => {
      const adjacencySids = link.adjacencySids?.filter(({ lanNeighbor }) => !lanNeighbor || ids.has(lanNeighbor));
      return [farEnd, { ...link, metric, adjacencySids }];
    });
  }

  override configure(config: IsisInterfaceConfig): void {
    if (config.levels.join() !== this.config.levels.join()) this.reset('the levels of the interface changed');
    super.configure(config);
  }

  receive(packet: Received): void {
    const type = pduTypeOf(packet.bytes);
    this.network.checkPduType(type);
    const pdu = decodePdu(packet.bytes, type);
    this.count(pdu.kind, pdu.level, 'in');
    if (pdu.kind === 'iih') {
      verify(pdu, this.config.keys, this.environment.clock.wallTime());
      return this.network.receiveHello(pdu, packet);
    }
    const level = this.process.levels.get(pdu.level);
    if (!level) reject('level-mismatch', `a PDU of level ${pdu.level}, which this instance does not run`);
    level.receive(this, pdu, packet);
  }

  send(kind: PduKind, level: Level, bytes: Buffer): void {
    this.count(kind, level, 'out');
    this.environment.send(this.name, bytes, this.network.destination(level));
  }

  adjacencyMoved(adjacency: IsisAdjacency, wasUp: boolean, reason: string): void {
    if (adjacency.up) this.diagnosis.forgetMismatch();
    this.announce(adjacency, wasUp, reason);
    this.helloSoon();
    for (const [number, level] of this.process.levels) {
      const adjacent = [...this.adjacencies].some((each) => each.isUpIn(number));
      level.setAdjacent(this, adjacent);
    }
    this.process.changed();
  }

  adjacencyRenumbered(adjacency: IsisAdjacency): void {
    this.updateGuards(adjacency);
    this.process.changed();
  }

  protected sendHello(): void {
    const { keys } = this.config;
    const key = keys && usableSendKey(keys, this.environment.clock.wallTime());
    // RFC 5310 §3.4: without a valid key, nothing is sent.
    if (!keys || key) this.network.sendHellos(key);
  }

  private count(kind: PduKind, level: Level, direction: 'in' | 'out'): void {
    for (const each of kind === 'iih' ? this.config.levels : [level]) this.counts[each][kind][direction]++;
  }
}
