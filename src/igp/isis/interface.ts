/** An IS-IS circuit: it sorts the PDUs that arrive, and keeps the levels in step with its adjacencies. */
import { familyOf, isLinkLocal, type Family } from '../../common/address.js';
import { addressOf } from '../../common/prefix.js';
import { PATIENCE } from '../diagnosis.js';
import type { Received, RestartOutcome } from '../environment.js';
import { IgpInterface } from '../interface.js';
import { isHost } from '../local-node.js';
import type { AdvertisedLinks, OwnLink } from '../network-type.js';
import type { IgpProcess } from '../process.js';
import { reject, type Rejection } from '../rejection.js';
import type { IsisAdjacency } from './adjacency.js';
import { verify } from './authentication.js';
import { metricIn, type HelloTerms, type IsisConfig, type IsisInterfaceConfig } from './config.js';
import type { IsisNetworkType } from './network-type.js';
import { claimedPdusOf, decodePdu, LLC_LENGTH, nameOfPdus, pduTypeOf, scopeOf, snpaOf, systemOf } from './pdu.js';
import type { Level, Pdu, PduFormat, PduKind } from './pdu.js';
import type { Pseudonodes } from './pseudonodes.js';
import { sharedTopologies, topologiesOf, topologyFor } from './topologies.js';

/** What one level owes one circuit. */
interface Flooding {
  readonly synchronized: boolean;
  disChanged(): void;
  describeSoon(): void;
  resynchronize(): void;
}

/** ISO 10589 §7.3: what takes the LSPs and sequence number PDUs of one level. */
interface UpdateProcess {
  readonly circuits: ReadonlyMap<IsisInterface, Flooding>;
  readonly pseudonodes: Pseudonodes;
  purgeLan(lanId: string): void;
  isStricter(systemId: string): boolean;
  receive(iface: IsisInterface, pdu: Pdu, packet: Received): void;
  setAdjacent(iface: IsisInterface, adjacent: boolean): void;
}

type Process = IgpProcess<IsisConfig> & { readonly levels: ReadonlyMap<Level, UpdateProcess> };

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
  network: IsisNetworkType;
  readonly counts: Record<Level, Counts> = { 1: noCounts(), 2: noCounts() };

  /** Our first hello since any router was heard. */
  private unansweredSince: number | undefined;
  private isSilent = false;

  constructor(
    readonly process: Process,
    id: number,
    config: IsisInterfaceConfig,
    private readonly networkOf: (iface: IsisInterface) => IsisNetworkType,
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

  override get idleReason(): string {
    const { mac, mtu } = this.config;
    const hint = `; one that pads its hellos beyond our MTU of ${mtu} would not be`;
    return super.idleReason + (mac === undefined ? '' : hint);
  }

  /** A switch drops a frame that is too long without a trace, so this is all that shows of a lone neighbour's larger MTU. */
  override get silence(): string | undefined {
    return this.isSilent ? this.idleReason : undefined;
  }

  /** Our address on a LAN. */
  get snpa(): string {
    return this.config.mac ?? snpaOf(this.process.id);
  }

  /** Until the DIS has told us all that there is, some routers may be missing. */
  override get deadEnds(): string[] {
    const behind = this.config.levels.filter(
      (level) => this.floodingIn(level)?.synchronized === false || this.network.isCutOff?.(level),
    );
    return [...new Set([...super.deadEnds, ...behind.map(scopeOf)])];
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

  describeTopologyMismatch(systemId: string, offered: readonly number[]): string {
    const { helloTopologies } = this;
    const advice = helloTopologies
      ? "compare the link's address families, and the instance's topologies"
      : "for IPv6 in topology 2, add IPv6 to the instance's topologies";
    const ours = (helloTopologies ?? topologiesOf({})).join(' and ');
    return `topology mismatch: ${systemId} runs topology ${offered.join(' and ')} here, and we run ${ours}; ${advice}`;
  }

  /** RFC 5120 §3: the circuit is in a topology while one of its adjacencies is, and has SIDs for those alone. */
  linksIn(level: Level, topology: number): AdvertisedLinks {
    const members = [...this.adjacencies].filter((each) => each.isUpIn(level) && each.topologies.includes(topology));
    if (members.length === 0) return [];
    const [ids, metric] = [new Set(members.map(({ id }) => id)), metricIn(this.config, level, topology)];
    return this.network.links(level).map(([farEnd, link]) => {
      const adjacencySids = link.adjacencySids?.filter(({ lanNeighbor }) => !lanNeighbor || ids.has(lanNeighbor));
      const onLan = link.lanAddresses && Object.entries(link.lanAddresses).filter(([id]) => ids.has(id));
      const own = { ...link, metric, adjacencySids, ...(onLan && { lanAddresses: Object.fromEntries(onLan) }) };
      if (!link.te || this.isNumbered(link)) return [farEnd, own];
      return [farEnd, { ...own, ids: [this.id, this.network.isLan ? 0 : (members[0]!.circuitId ?? 0)] }];
    });
  }

  /** A host address may be borrowed, and be the same on parallel links. */
  private isNumbered({ localAddress, remoteAddress }: OwnLink): boolean {
    const isOwn = this.config.addresses.some((each) => addressOf(each) === localAddress && !isHost(each));
    return isOwn && (this.network.isLan || (remoteAddress !== undefined && familyOf(remoteAddress) === 4));
  }

  /** Whether a router here may run the level, though no adjacency is up in it. */
  failsIn(level: Level): boolean {
    const { active, adjacencies, config, diagnosis } = this;
    if (!active || !config.levels.includes(level)) return false;
    if ([...adjacencies].some(({ levels }) => levels.includes(level))) return true;
    if (!this.adjacent) return diagnosis.fault !== undefined;
    return diagnosis.misfits.sources.some((source) => source.endsWith(nameOfPdus('lan-iih', level)));
  }

  termsOf(level: Level): HelloTerms {
    const { lan, helloInterval, holdTime, keys } = this.config;
    return lan?.[level] ?? { helloInterval, holdTime, keys, priority: 0 };
  }

  /** Undefined unless an adjacency is up in the level. */
  floodingIn(level: Level): Flooding | undefined {
    return this.process.levels.get(level)?.circuits.get(this);
  }

  override configure(config: IsisInterfaceConfig): void {
    const before = this.config;
    const isNewType = (config.networkType === 'broadcast') !== (before.networkType === 'broadcast');
    if (isNewType) this.stop('the type of the interface changed');
    else if (config.levels.join() !== before.levels.join()) this.startOver('the levels of the interface changed');
    else if (this.network.isLan && config.mac !== before.mac) this.halt('our MAC address changed');
    super.configure(config);
    if (isNewType) this.network = this.networkOf(this);
  }

  override stop(reason: string): void {
    super.stop(reason);
    // Its last hello has started the network's timers again.
    this.network.halt?.();
  }

  receive(packet: Received): void {
    const { network } = this;
    this.breakSilence();
    const type = pduTypeOf(packet.bytes);
    network.checkPduType(type);
    const pdu = decodePdu(packet.bytes, type);
    if (network.concerns?.(pdu, packet) === false) return;
    this.count(pdu.kind, pdu.level, 'in');
    if (pdu.kind === 'iih' || pdu.kind === 'lan-iih') {
      verify(pdu, this.termsOf(pdu.level).keys, this.environment.clock.wallTime());
      network.receiveHello(pdu, packet);
    } else {
      const level = this.process.levels.get(pdu.level);
      if (!level) reject('level-mismatch', `a PDU of level ${pdu.level}, which this instance does not run`);
      level.receive(this, pdu, packet);
    }
    network.accepted?.(pdu, packet);
  }

  send(kind: PduFormat, level: Level, bytes: Buffer): void {
    this.count(kind, level, 'out');
    this.environment.send(this.name, bytes, this.network.destination(level));
  }

  adjacencyMoved(adjacency: IsisAdjacency, wasUp: boolean, reason: string): void {
    if (adjacency.up) this.diagnosis.forgetMismatch();
    if (wasUp && adjacency.restart.mode !== undefined) this.reportRestart(adjacency, 'timed-out', reason);
    this.announce(adjacency, wasUp, reason);
    this.helloSoon();
    for (const [number, level] of this.process.levels) {
      const adjacent = [...this.adjacencies].some((each) => each.isUpIn(number));
      level.setAdjacent(this, adjacent);
    }
    this.network.adjacencyMoved?.(adjacency);
    this.process.changed();
  }

  adjacencyRenumbered(adjacency: IsisAdjacency): void {
    this.updateGuards(adjacency);
    this.process.changed();
  }

  restartMoved(adjacency: IsisAdjacency, modeChanged: boolean): void {
    this.adjacencyRenumbered(adjacency);
    if (!modeChanged) return;
    const { mode, suppressed } = adjacency.restart;
    if (mode === 'restarting' && !suppressed) this.excuseGuards(adjacency);
    if (mode === undefined) this.reportRestart(adjacency, 'completed', 'its hellos are as usual again');
    else this.reportRestart(adjacency, 'in-progress', mode === 'planned' ? 'it plans a restart' : 'it has restarted');
  }

  elected(level: Level, lanId: string | undefined, byDefault: boolean): void {
    if (lanId !== undefined) this.floodingIn(level)?.disChanged();
    this.helloSoon();
    this.diagnose();
    this.process.changed();
    const designated = lanId && systemOf(lanId);
    this.environment.report({ type: 'election', iface: this, scope: scopeOf(level), designated, byDefault });
  }

  protected sendHello(): void {
    this.network.sendHellos();
    if (!this.active || this.adjacencies.size > 0 || this.config.mac === undefined) return;
    const now = this.environment.clock.now();
    this.setSilent(now - (this.unansweredSince ??= now) >= PATIENCE);
  }

  protected override halt(reason: string): void {
    this.reset(reason);
    this.network.halt?.();
    this.breakSilence();
    super.halt(reason);
  }

  /** A router's hellos may be good in one level and bad in the other. What it floods is its fault only if it cannot be authenticated. */
  protected override misfitOf({ source, bytes }: Received, { reason }: Rejection): string | undefined {
    const pdus = claimedPdusOf(bytes);
    if (source === undefined || pdus === undefined) return source;
    return pdus.endsWith('hellos') || reason.startsWith('authentication') ? `${source} in ${pdus}` : undefined;
  }

  private reportRestart({ id, addresses, state, up }: IsisAdjacency, outcome: RestartOutcome, cause: string): void {
    this.environment.report({ type: 'restart', iface: this, neighbor: { id, addresses, state, up }, outcome, cause });
  }

  private breakSilence(): void {
    this.unansweredSince = undefined;
    this.setSilent(false);
  }

  private setSilent(isSilent: boolean): void {
    if (isSilent === this.isSilent) return;
    this.isSilent = isSilent;
    this.environment.report({ type: 'diagnosis' });
  }

  private startOver(reason: string): void {
    if (this.network.isLan) this.stop(reason);
    else this.reset(reason);
  }

  private count(kind: PduFormat, level: Level, direction: 'in' | 'out'): void {
    for (const each of kind === 'iih' ? this.config.levels : [level])
      this.counts[each][kind === 'lan-iih' ? 'iih' : kind][direction]++;
  }
}
